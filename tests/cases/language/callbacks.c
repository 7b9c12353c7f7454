#include <stdlib.h>
#include <string.h>

static void *(*get_memory)(size_t) = malloc;
static void (*put_memory)(void *) = free;

void use_allocator(void *(*get)(size_t), void (*put)(void *)) {
    get_memory = get ? get : malloc;
    put_memory = put ? put : free;
}

//~ allocates_through_a_hook: proved
int *allocates_through_a_hook(void) {
    int *pair = get_memory(2 * sizeof *pair);
    if (pair) pair[1] = 0;
    return pair;
}
//~ allocates_too_little: violated
int *allocates_too_little(void) {
    int *pair = get_memory(sizeof *pair);
    if (pair) pair[1] = 0; //~ fails bounds
    return pair;
}
//~ uses_what_a_hook_freed: violated
void uses_what_a_hook_freed(void) {
    int *cell = get_memory(sizeof *cell);
    if (!cell) return;
    put_memory(cell);
    *cell = 0; //~ fails bounds
}

static char pool[4];
static void *from_the_pool(size_t size) { return pool; }
static void *(*get_either)(size_t) = malloc;
void use_the_pool(void) { get_either = from_the_pool; }

//~ a_hook_with_two_meanings: not-proved
char *a_hook_with_two_meanings(void) {
    char *bytes = get_either(8);
    if (bytes) bytes[7] = 0;
    return bytes;
}

//~ copies_the_rest_of_a_line: proved
int copies_the_rest_of_a_line(void (*read_line)(char *, size_t)) {
    char line[200] = "", title[40];
    read_line(line, sizeof line);
    line[sizeof line - 1] = 0;
    const char *rest = line;
    while (*rest == '.') rest++;
    memcpy(title, rest, strnlen(rest, sizeof title));
    return 0;
}
//~ copies_past_the_line: violated
int copies_past_the_line(void (*read_line)(char *, size_t)) {
    char line[200] = "", title[40];
    read_line(line, sizeof line);
    line[sizeof line - 1] = 0;
    const char *rest = line;
    while (*rest == '.') rest++;
    memcpy(title, rest, sizeof title); //~ fails bounds
    return 0;
}

struct arena { void *(*get)(size_t); };
static void set_source(struct arena *a, void *(*get)(size_t)) { a->get = get; }
void arena_on_the_heap(struct arena *a) { a->get = malloc; }
void arena_in_the_pool(struct arena *a) { set_source(a, from_the_pool); }
//~ a_hook_that_a_setter_changes: not-proved
void a_hook_that_a_setter_changes(struct arena *a) { char *bytes = a->get(8); if (bytes) bytes[7] = 0; }

struct task { void (*run)(void *); };
void task_that_frees(struct task *t) { t->run = free; }
//~ any_callback_is_no_hook: not-violated
void any_callback_is_no_hook(struct task *t) { int event = 1; t->run(&event); }

//~ takes_the_count_that_it_is_given: not-violated
int takes_the_count_that_it_is_given(void (*read)(char *, size_t, size_t *)) {
    char bytes[8];
    size_t count;
    read(bytes, sizeof bytes, &count);
    return count ? bytes[count - 1] : 0;
}
