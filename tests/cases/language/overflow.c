// The `overflow` check, which is off by default.
//~ flags: --checks overflow,division

//~ midpoint: proved
int midpoint(int lo, int hi) { return 0 <= lo && lo <= hi ? lo + (hi - lo) / 2 : 0; }
//~ naive_midpoint: violated
int naive_midpoint(int lo, int hi) { return 0 <= lo && lo <= hi ? (lo + hi) / 2 : 0; } //~ fails overflow

//~ safe_quotient: proved
int safe_quotient(int a, int b) { return b > 0 ? a / b : 0; }
//~ least_by_minus_one: violated
int least_by_minus_one(int a, int b) { return b != 0 ? a % b : 0; } //~ fails overflow

//~ masked_shift: proved
unsigned masked_shift(unsigned x, int k) { return x << (k & 31); }
//~ free_shift: violated
unsigned free_shift(unsigned x, int k) { return x << (k & 63); } //~ fails overflow

//~ negated_positive: proved
int negated_positive(int x) { return x > 0 ? -x : x; }
//~ negated_negative: violated
int negated_negative(int x) { return x < 0 ? -x : x; } //~ fails overflow
