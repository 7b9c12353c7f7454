/* Loops that read inputs. One that only fills an arbitrary array is left out of the proof. */
#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned char __VERIFIER_nondet_uchar(void);

//~ flags: --checks assert

//~ filled_then_summed: squeezer
void filled_then_summed(int n) {
    assert(n > 0 && n < 100000);
    int a[n], up = 0, down = 0;
    for (int i = 0; i < n; i++)
        a[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < n; i++)
        up |= a[i];
    for (int i = n - 1; i >= 0; i--)
        down |= a[i];
    assert(up == down);
}

//~ filled_then_summed_broken: violated
void filled_then_summed_broken(int n) {
    assert(n > 0 && n < 100000);
    int a[n], up = 0, down = 0;
    for (int i = 0; i < n; i++)
        a[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < n; i++)
        up |= a[i];
    for (int i = n - 1; i >= n / 4; i--)
        down |= a[i];
    assert(up == down);
}

//~ narrow_inputs_are_remembered: proved
void narrow_inputs_are_remembered(int *a, int n) {
    for (int i = 0; i < n; i++)
        a[i] = __VERIFIER_nondet_uchar();
    for (int i = 0; i < n; i++)
        assert(a[i] >= 0);
}

//~ narrow_inputs_are_remembered_broken: violated
void narrow_inputs_are_remembered_broken(int *a, int n) {
    for (int i = 0; i < n; i++)
        a[i] = __VERIFIER_nondet_uchar();
    for (int i = 0; i < n; i++)
        assert(a[i] < 255);
}

//~ one_input_in_two_arrays: proved
void one_input_in_two_arrays(int *a, int *b, int n) {
    for (int i = 0; i < n; i++)
        a[i] = b[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < n; i++)
        assert(a[i] == b[i]);
}

//~ one_input_in_two_arrays_broken: violated
void one_input_in_two_arrays_broken(int *a, int *b, int n) {
    for (int i = 0; i < n; i++)
        a[i] = b[i / 2] = __VERIFIER_nondet_int();
    for (int i = 0; i < n; i++)
        assert(a[i] == b[i]);
}

//~ a_copy_is_not_refilled: violated
void a_copy_is_not_refilled(int *a, int n) {
    assert(n > 0);
    int first = a[0];
    for (int i = 0; i < n; i++)
        a[i] = __VERIFIER_nondet_int();
    assert(a[0] == first);
}

//~ a_test_is_not_kept: violated
void a_test_is_not_kept(int *a, int n) {
    if (n > 0 && a[0] == 7) {
        for (int i = 0; i < n; i++)
            a[i] = __VERIFIER_nondet_int();
        assert(a[0] == 7);
    }
}

//~ a_known_array_is_overwritten: violated
void a_known_array_is_overwritten(void) {
    int a[400] = {0};
    for (int i = 0; i < 400; i++)
        a[i] = __VERIFIER_nondet_int();
    assert(a[399] == 0);
}

struct entry {
    int is_named;
    char *name;
};

//~ named_entries_have_names: proved
void named_entries_have_names(void) {
    static struct entry *table[5000];
    for (int i = 0; i < 5000; i++) {
        struct entry *entry = malloc(sizeof *entry);
        entry->is_named = __VERIFIER_nondet_int();
        entry->name = entry->is_named ? malloc(8) : NULL;
        table[i] = entry;
    }
    for (int i = 0; i < 5000; i++)
        if (table[i]->is_named)
            assert(table[i]->name != NULL);
}

//~ named_entries_have_names_broken: violated
void named_entries_have_names_broken(void) {
    static struct entry *table[5000];
    for (int i = 0; i < 5000; i++) {
        struct entry *entry = malloc(sizeof *entry);
        entry->is_named = __VERIFIER_nondet_int();
        entry->name = entry->is_named > 0 ? malloc(8) : NULL;
        table[i] = entry;
    }
    for (int i = 0; i < 5000; i++)
        if (table[i]->is_named)
            assert(table[i]->name != NULL);
}
