// In a verification task, no alarm rests on output that fails, and no proof on its success.
#include <stdio.h>

void __VERIFIER_error(void);

//~ counts_what_it_prints: unknown
void counts_what_it_prints(void) { if (printf("ab") != 2) __VERIFIER_error(); }
//~ allows_for_a_failure: proved
void allows_for_a_failure(void) { if (printf("ab") > 2) __VERIFIER_error(); }
//~ miscounts: violated
void miscounts(void) { if (printf("ab") != 3) __VERIFIER_error(); }
