// Guessed lengths: a good guess finds faults, and a doubtful one raises no alarm.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

//~ length_before_the_pointer: proved
int length_before_the_pointer(size_t count, const int *items) { return count ? items[count - 1] : 0; }
//~ empty_before_the_pointer: violated
int empty_before_the_pointer(size_t count, const int *items) { return items[count - 1]; }

//~ one_length_for_two: proved
void one_length_for_two(int *to, const int *from, int n) { for (int i = 0; i < n; i++) to[i] = from[i]; }
//~ past_both: violated
void past_both(int *to, const int *from, int n) { for (int i = 0; i <= n; i++) to[i] = from[i]; }

//~ filters_into_an_output: proved
void filters_into_an_output(int *to, const int *from, int n) { for (int i = 0, k = 0; i < n; i++) if (from[i]) to[k++] = from[i]; }
//~ doubles_into_an_output: proved
void doubles_into_an_output(int *to, const int *from, int n) { for (int i = 0, k = 0; i < n; i++) { to[k++] = from[i]; to[k++] = 0; } }

//~ named_lengths: proved
void named_lengths(char *dst, const char *src, size_t src_len, size_t dst_len) { memcpy(dst, src, src_len < dst_len ? src_len : dst_len); }
//~ wrong_named_length: violated
void wrong_named_length(char *dst, const char *src, size_t src_len, size_t dst_len) { memcpy(dst, src, src_len); }

//~ begin_and_end: proved
int begin_and_end(const int *begin, const int *end) { int s = 0; while (begin != end) s ^= *begin++; return s; }
//~ up_to_the_end: violated
int up_to_the_end(const int *begin, const int *end) { int s = 0; for (const int *p = begin; p <= end; p++) s ^= *p; return s; }

//~ flat_matrix: proved
void flat_matrix(int *m, int rows, int cols) { for (int r = 0; r < rows; r++) for (int c = 0; c < cols; c++) m[r * cols + c] = 0; }
//~ past_a_flat_matrix: violated
void past_a_flat_matrix(int *m, int rows, int cols) { for (int r = 0; r <= rows; r++) for (int c = 0; c < cols; c++) m[r * cols + c] = 0; }
//~ a_flat_matrix_in_one_loop: proved
void a_flat_matrix_in_one_loop(int *m, int rows, int cols) { int cells = rows * cols; for (int i = 0; i < cells; i++) m[i] = 0; }
//~ past_a_flat_matrix_in_one_loop: violated
void past_a_flat_matrix_in_one_loop(int *m, int rows, int cols) { int cells = rows * cols; for (int i = 0; i <= cells; i++) m[i] = 0; }
//~ a_product_in_a_test_is_no_length: proved
int a_product_in_a_test_is_no_length(const int *a, int n, int limit) { long s = 0; for (int i = 0; i < n; i++) s += a[i]; return s > (long)n * limit; }
//~ nor_when_counting_down: proved
int nor_when_counting_down(const int *a, int n, int limit) { long s = 0; for (int i = n - 1; i >= 0; i--) s += a[i] - limit; return s > (long)n * limit; }
//~ nor_when_the_factor_comes_first: proved
int nor_when_the_factor_comes_first(const int *a, int limit, int n) { long s = 0; for (int i = 0; i < n; i++) s += a[i]; return s > (long)n * limit; }
//~ past_the_end_beside_a_product: violated
int past_the_end_beside_a_product(const int *a, int n, int limit) { long s = 0; for (int i = 0; i <= n; i++) s += a[i]; return s > (long)n * limit; }
//~ a_length_need_not_come_first: proved
int a_length_need_not_come_first(const int *a, int skip, int n) { int s = 0; for (int i = 0; i < n; i++) if (i != skip) s ^= a[i]; return s; }
//~ past_a_length_that_comes_second: violated
int past_a_length_that_comes_second(const int *a, int skip, int n) { int s = 0; for (int i = 0; i <= n; i++) if (i != skip) s ^= a[i]; return s; }
//~ nor_after_two_arrays: proved
int nor_after_two_arrays(const int *a, const int *b, int quorum, int n) { int c = 0; for (int i = 0; i < n; i++) c += a[i] == b[i]; return c >= quorum && c < n; }
//~ the_only_limit_is_the_length: proved
int the_only_limit_is_the_length(const int *a, int cursor, int entries) { int s = 0; for (int i = 0; i < entries; i++) s ^= i == cursor ? 0 : a[i]; return s; }
//~ past_the_only_limit: not-proved
int past_the_only_limit(const int *a, int cursor, int entries) { int s = 0; for (int i = 0; i <= entries; i++) s ^= i == cursor ? 0 : a[i]; return s; }
//~ a_subscript_is_no_length: proved
int a_subscript_is_no_length(const int *a, int which, int total) { return which < 0 || which >= total ? 0 : a[which]; }
//~ past_the_limit_of_a_subscript: not-proved
int past_the_limit_of_a_subscript(const int *a, int which, int total) { return which < 0 || which > total ? 0 : a[which]; }
//~ a_stride_gives_no_alarm: not-violated
int a_stride_gives_no_alarm(const int *a, int stride, int n) { int s = 0; for (int i = 0; i < n; i++) s ^= a[i * stride]; return s; }

//~ fixed_size: proved
uint32_t fixed_size(const uint8_t *p) { return p[0] | p[1] << 8 | p[2] << 16; }
//~ a_value_is_no_length: proved
void a_value_is_no_length(uint8_t *p, uint16_t n) { p[0] = n >> 8; p[1] = n; }

//~ array_of_strings: proved
int array_of_strings(char **words, int count) { int n = 0; for (int i = 0; i < count; i++) n += words[i][0] == '-' && words[i][1]; return n; }
//~ past_an_empty_word: violated
int past_an_empty_word(char **words, int count) { int n = 0; for (int i = 0; i < count; i++) n += words[i][1]; return n; }

struct buffer { uint8_t *data; size_t size, position; };

//~ sibling_field: proved
int sibling_field(struct buffer *b) { return b->position < b->size ? b->data[b->position++] : -1; }
//~ past_a_sibling_field: violated
int past_a_sibling_field(struct buffer *b) { return b->position <= b->size ? b->data[b->position++] : -1; }
//~ an_invariant_may_hold: unknown
int an_invariant_may_hold(struct buffer *b) { return b->data[b->position]; }
//~ null_only_if_empty: proved
int null_only_if_empty(struct buffer *b) { int has = b->data != NULL; return b->size ? b->data[0] : has; }

struct stack { int *slots; unsigned size, capacity; };

//~ fills_the_capacity: proved
void fills_the_capacity(struct stack *s) { if (s->size < s->capacity) s->slots[s->size++] = 0; }
//~ exceeds_the_capacity: violated
void exceeds_the_capacity(struct stack *s) { if (s->size <= s->capacity) s->slots[s->size++] = 0; }

struct tables { unsigned field_count; int *actions, *states, *field_ids; };

//~ one_count_for_many_tables: unknown
int one_count_for_many_tables(const struct tables *t, unsigned id) { return id <= t->field_count ? t->field_ids[id] : 0; }

//~ an_index_is_no_length: unknown
int an_index_is_no_length(const int *a, int i) { return a[i]; }
//~ output_of_no_stated_size: proved
void output_of_no_stated_size(char *to, const char *from) { while ((*to++ = *from++)) {} }
//~ output_twice_as_long: proved
void output_twice_as_long(const uint8_t *in, char *out, size_t n) { while (n--) { *out++ = *in >> 4; *out++ = *in++ & 15; } }
//~ counts_pairs: proved
int counts_pairs(const int *xy, int n) { int s = 0; for (int i = 0; i < n; i++) s += xy[2 * i + 1]; return s; }
//~ appends_an_element: unknown
int appends_an_element(int *a, int n, int x) { if (n < 0) return 0; a[n] = x; return n + 1; }
//~ appends_to_a_string: unknown
void appends_to_a_string(char *s, char c) { size_t n = strlen(s); s[n] = c; s[n + 1] = 0; }
//~ starts_at_an_offset: proved
int starts_at_an_offset(const int *a, size_t skip, size_t n) { int s = 0; for (size_t i = 0; i < n; i++) s ^= a[skip + i]; return s; }
//~ writes_digits: unknown
void writes_digits(char *out, unsigned n) { do *out++ = '0' + n % 10; while (n /= 10); *out = 0; }

//~ two_lengths: proved
int two_lengths(const int *a, int n, const int *b, int m) { for (int i = 0; i < n && i < m; i++) if (a[i] != b[i]) return 0; return 1; }
//~ forgets_the_second_length: violated
int forgets_the_second_length(const int *a, int n, const int *b, int m) { for (int i = 0; i < n; i++) if (a[i] != b[i]) return 0; return 1; }
//~ a_threshold_is_no_length: proved
int a_threshold_is_no_length(const int *a, int n, const int *b, int least) { for (int i = 0; i < n; i++) if (a[i] && b[i] < least) return 0; return 1; }

//~ checks_a_length_prefix: proved
int checks_a_length_prefix(const uint8_t *p, size_t n) { return n && p[0] < n ? p[p[0]] : -1; }
//~ trusts_a_length_prefix: violated
int trusts_a_length_prefix(const uint8_t *p, size_t n) { return n && p[0] <= n ? p[p[0]] : -1; }

//~ searches_a_buffer: proved
int searches_a_buffer(const char *buf, size_t len) { return memchr(buf, ':', len) != NULL; }
//~ takes_a_buffer_for_a_string: violated
int takes_a_buffer_for_a_string(const char *buf, size_t len) { return strchr(buf, ':') != NULL; }

//~ clears_if_there_is_room: proved
void clears_if_there_is_room(char *out, size_t size) { if (size) *out = 0; }
//~ clears_regardless: violated
void clears_regardless(char *out, size_t size) { *out = 0; }

//~ drops_the_last: proved
void drops_the_last(char *s) { size_t n = strlen(s); if (n) s[n - 1] = 0; }
//~ drops_from_nothing: violated
void drops_from_nothing(char *s) { s[strlen(s) - 1] = 0; }

//~ untyped_with_a_size: proved
int untyped_with_a_size(const void *p, size_t size) { return size >= 4 ? *(const int *)p : 0; }
//~ untyped_and_short: violated
int untyped_and_short(const void *p, size_t size) { return size >= 1 ? *(const int *)p : 0; }

//~ length_by_reference: proved
void length_by_reference(int *a, size_t *count) { for (size_t i = 0; i < *count; i++) a[i] = 0; }
//~ past_a_length_by_reference: violated
void past_a_length_by_reference(int *a, size_t *count) { for (size_t i = 0; i <= *count; i++) a[i] = 0; }

//~ first_of_some: unknown
static int first_of_some(const int *a, int n) { return a[0] + n; }
//~ ensures_some: proved
int ensures_some(const int *a, int n) { return n > 0 ? first_of_some(a, n) : 0; }
//~ ensures_nothing: violated
int ensures_nothing(const int *a, int n) { return first_of_some(a, n); }

struct text { char *data; size_t length; int noalloc; };
//~ a_flag_is_no_capacity: proved
char a_flag_is_no_capacity(const struct text *t) { return t->noalloc && t->length ? t->data[t->length - 1] : 0; }
//~ past_the_length_beside_a_flag: violated
char past_the_length_beside_a_flag(const struct text *t) { return t->noalloc && t->length ? t->data[t->length] : 0; }

//~ reads_a_header: not-violated
int reads_a_header(const char *tagged) { return tagged[-1]; }
//~ steps_back_before_a_string: violated
int steps_back_before_a_string(const char *s) { while (*s == ' ') s++; return s[-1]; }

struct reader { const uint8_t *data; size_t len, at; };
//~ reads_what_is_left: proved
int reads_what_is_left(const struct reader *r) { return r->len - r->at >= 2 ? r->data[r->at + 1] : -1; }
//~ reads_more_than_is_left: violated
int reads_more_than_is_left(const struct reader *r) { return r->len - r->at >= 1 ? r->data[r->at + 1] : -1; }

//~ cuts_to_fit: proved
void cuts_to_fit(char *to, const char *text, size_t size) { if (size) { size_t n = strnlen(text, size - 1); memcpy(to, text, n); to[n] = 0; } }
//~ copies_as_much_as_fits: not-proved
void copies_as_much_as_fits(char *to, const char *text, size_t size) { if (size) { memcpy(to, text, size - 1); to[size - 1] = 0; } }

//~ copies_its_length_first: proved
int copies_its_length_first(char *buf, size_t *bufsz) { size_t n = *bufsz, i = 0; while (i != n && buf[i]) i++; *bufsz = i; return 0; }
//~ passes_the_copy_of_its_length: violated
int passes_the_copy_of_its_length(char *buf, size_t *bufsz) { size_t n = *bufsz, i = 0; while (buf[i] && i != n) i++; *bufsz = i; return 0; }
