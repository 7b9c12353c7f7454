// An inlined call of a variadic function reads its real arguments.
#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

//~ sum: not-violated
static long sum(int count, ...) {
    va_list list;
    long total = 0;
    va_start(list, count);
    while (count-- > 0)
        total += va_arg(list, int);
    va_end(list);
    return total;
}

//~ three: proved
void three(int x) { assert(sum(3, x, 2, 'a') == x + 99L); }

//~ three_bad: violated
void three_bad(int x) { assert(sum(2, x, 2, 'a') == x + 99L); }

//~ too_few: violated
long too_few(void) { return sum(3, 1, 2); }

//~ wrong_type: violated
long wrong_type(void) { return sum(2, 1, 2.0); }

struct pair { int low, high; };

static void take(va_list list) {
    struct pair pair = va_arg(list, struct pair);
    *va_arg(list, int *) = pair.high;
}

static void take_twice(int unused, ...) {
    va_list list, copy;
    va_start(list, unused);
    va_copy(copy, list);
    take(list);
    va_arg(copy, struct pair);
    *va_arg(copy, int *) += va_arg(copy, double) > 1;
    va_end(copy);
    va_end(list);
}

static void take_again(int unused, ...) {
    va_list list, copy;
    va_start(list, unused);
    va_copy(copy, list);
    take(list);
    va_arg(copy, struct pair);
    int *out = va_arg(copy, int *);
    *out += va_arg(copy, double) > 1;
    va_end(copy);
    va_end(list);
}

//~ passed_on: proved
void passed_on(void) {
    int out = 0;
    take_again(0, (struct pair){1, 2}, &out, 1.5f);
    assert(out == 3);
}

//~ passed_on_bad: violated
void passed_on_bad(void) { take_again(0, (struct pair){1, 2}, (int *)0, 1.5f); }

// The order of the two reads is open.
//~ unordered: not-proved
void unordered(void) {
    int out = 0;
    take_twice(0, (struct pair){1, 2}, &out, 1.5);
    assert(out == 3);
}

static void hand_out(int unused, ...) {
    void outsider(va_list);
    va_list list;
    va_start(list, unused);
    outsider(list);
    va_end(list);
}

//~ written_out_of_view: unknown
void written_out_of_view(void) {
    int kept = 1;
    hand_out(0, &kept);
    assert(kept == 1);
}

static int last(int depth, ...) {
    va_list list;
    va_start(list, depth);
    int value = va_arg(list, int);
    va_end(list);
    assert(depth > 0 || value == 1);
    return depth > 0 ? last(depth - 1, depth == 1 ? 2 : 1) : value;
}

//~ recursive: not-proved
int recursive(void) { return last(9, 1); }

//~ alone: proved
int alone(int unused, ...) {
    va_list list;
    va_start(list, unused);
    unsigned index = va_arg(list, unsigned);
    va_end(list);
    return "abcd"[index % 4];
}

//~ alone_bad: unknown
int alone_bad(int unused, ...) {
    va_list list;
    va_start(list, unused);
    unsigned index = va_arg(list, unsigned);
    va_end(list);
    return "abcd"[index];
}

//~ through_a_pointer: proved
int through_a_pointer(va_list *list) { return va_arg(*list, int); }

/*@ assigns \nothing; */
int first(int unused, ...) {
    va_list list;
    va_start(list, unused);
    int value = va_arg(list, int);
    va_end(list);
    return value;
}

// The contract does not say how many arguments there must be.
//~ none_given: violated
int none_given(void) { return first(0); }

//~ not_started: violated
int not_started(int unused, ...) {
    va_list list;
    return va_arg(list, int); //~ fails bounds
}

//~ printed_twice: proved
void printed_twice(int unused, ...) {
    va_list list, copy;
    va_start(list, unused);
    va_copy(copy, list);
    vprintf("%d", list);
    vprintf("%d", copy);
    va_end(copy);
    va_end(list);
}

//~ printed_twice_bad: violated
void printed_twice_bad(int unused, ...) {
    va_list list;
    va_start(list, unused);
    vprintf("%d", list);
    vprintf("%d", list); //~ fails bounds
    va_end(list);
}
