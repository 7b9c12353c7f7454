/* A copy into part of an array leaves the rest uninitialised, and a counterexample that reads the
   rest must say what it found there. */
#include <assert.h>
#include <string.h>

//~ reads_the_end_of_the_copy: proved
void reads_the_end_of_the_copy(const char *s) {
    char copy[8];
    size_t length = strlen(s);
    if (length > 6)
        return;
    strcpy(copy, s);
    assert(copy[length] != 77);
}

//~ reads_past_the_copy: violated
void reads_past_the_copy(const char *s) {
    char copy[8];
    size_t length = strlen(s);
    if (length > 6)
        return;
    strcpy(copy, s);
    assert(copy[length + 1] != 77); //~ fails assert
}
