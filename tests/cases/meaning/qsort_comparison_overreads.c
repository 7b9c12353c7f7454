// The library's calls of a comparison are checked, and a sort only moves the elements.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

static int calls;
static int by_first(const void *a, const void *b) { return *(const int *)a < *(const int *)b ? -1 : *(const int *)a > *(const int *)b; }
static int by_second(const void *a, const void *b) { return ((const int *)a)[1] - ((const int *)b)[1]; }
static int by_letter(const void *a, const void *b) { return **(char *const *)a - **(char *const *)b; }
static int counting(const void *a, const void *b) { calls++; return by_first(a, b); }

//~ sort: violated
void sort(void) { int a[2] = {2, 1}; qsort(a, 2, sizeof a[0], by_second); }
//~ sort_in_bounds: proved
void sort_in_bounds(int *a, size_t n) { qsort(a, n, sizeof a[0], by_first); }
//~ sort_one: proved
void sort_one(void) { int a[1] = {2}; qsort(a, 1, sizeof a[0], by_second); assert(a[0] == 2); }
//~ sort_by_nothing: violated
void sort_by_nothing(void) { int a[2] = {2, 1}; qsort(a, 2, sizeof a[0], NULL); }

//~ sort_with_null: violated
void sort_with_null(void) { char *a[3] = {"b", NULL, "a"}; qsort(a, 3, sizeof a[0], by_letter); }
//~ sort_strings: proved
char sort_strings(void) { char *a[3] = {"b", "c", "a"}; qsort(a, 3, sizeof a[0], by_letter); return a[0][1]; }

//~ keeps_the_values: proved
void keeps_the_values(void) { int a[3] = {2, 1, 7}; qsort(a, 2, sizeof a[0], by_first); assert(a[0] < 3 && a[2] == 7); }
//~ keeps_the_order: not-proved
void keeps_the_order(void) { int a[2] = {2, 1}; qsort(a, 2, sizeof a[0], by_first); assert(a[0] == 2); }
//~ compares_once: not-proved
void compares_once(void) { int a[3] = {2, 1, 3}; calls = 0; qsort(a, 3, sizeof a[0], counting); assert(calls <= 1); }

//~ search: violated
void search(void) { int a[2] = {1, 2}, key[2] = {0}; bsearch(key, a, 2, sizeof a[0], by_second); }
//~ search_too_far: violated
void search_too_far(void) { int a[2] = {1, 2}, key = 2; bsearch(&key, a, 3, sizeof a[0], by_first); }
//~ search_and_test: proved
int search_and_test(int key) { int a[2] = {1, 2}, *p = bsearch(&key, a, 2, sizeof a[0], by_first); return p ? *p : 0; }
//~ search_and_trust: not-proved
int search_and_trust(int key) { int a[2] = {1, 2}; return *(int *)bsearch(&key, a, 2, sizeof a[0], by_first); }

static int by_text(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }
//~ sort_given_strings: proved
void sort_given_strings(char **names, size_t n) { qsort(names, n, sizeof *names, by_text); }
//~ search_for_a_given_key: not-violated
void *search_for_a_given_key(const void *key, const int *a, size_t n) { return bsearch(key, a, n, sizeof *a, by_first); }
