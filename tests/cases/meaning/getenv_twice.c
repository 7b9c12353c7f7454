// A variable keeps its value until something changes the environment.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

void configure(void);

//~ home_length: proved
size_t home_length(void) { return getenv("HOME") ? strlen(getenv("HOME")) : 0; }
//~ other_length: violated
size_t other_length(void) { return getenv("HOME") ? strlen(getenv("USER")) : 0; }

//~ after_unsetenv: not-proved
char after_unsetenv(void) { if (!getenv("A")) return 0; unsetenv("A"); return *getenv("A"); }
//~ after_other_code: not-proved
char after_other_code(void) { if (!getenv("A")) return 0; configure(); return *getenv("A"); }
//~ tested_after_other_code: proved
char tested_after_other_code(void) { getenv("A"); configure(); char *a = getenv("A"); return a ? *a : 0; }

//~ after_setenv: not-violated
char after_setenv(void) { return setenv("A", "b", 1) == 0 ? *getenv("A") : 0; }
//~ by_a_name: not-violated
char by_a_name(const char *name) { return getenv(name) ? *getenv(name) : 0; }
//~ by_a_name_untested: violated
char by_a_name_untested(const char *name) { return *getenv(name); }
