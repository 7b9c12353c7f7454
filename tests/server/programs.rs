//! The C that the tests share.

/// Only a squeezer proves it.
pub const SUM: &str = include_str!("../../examples/sum_bidi.c");

/// An edit that breaks the assertion of [`SUM`], from length 3 on.
pub const SUM_BUG: (&str, &str) = ("a[n - i - 1]", "a[n - i - 1 + (i == 2)]");

pub const CLEAR: &str = "\
void clear(int a[], int n) {
    for (int i = 0; i < n; i++)
        a[i] = 0;
}
";

/// Fails on the empty array, whose length is stated.
pub const LAST: &str = "\
int last(int n, const int a[n]) {
    return a[n - 1];
}
";

/// Neither proved nor refuted, since `long double` is not modelled.
pub const ROUNDING: &str = "\
#include <assert.h>
void rounding(long double x) {
    long double half = x * 0.5;
    assert(half + half == x);
}
";

pub const HALF_TYPED: &str = "\
int half_typed(int a[], int n) {
    return a[0] + ;
}
";

pub fn broken_sum() -> String {
    SUM.replace(SUM_BUG.0, SUM_BUG.1)
}

/// Keeps the solver busy: its smallest counterexample has sixteen digits.
pub const HARD: &str = "\
//@ ensures x * x * x + y * y * y + z * z * z != 33;
void cubes(long x, long y, long z) {}
";
