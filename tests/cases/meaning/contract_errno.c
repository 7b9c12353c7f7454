// Violated: strtol sets errno to ERANGE, although parse says that it assigns nothing.
//~ caller: not-proved
#include <assert.h>
#include <errno.h>
#include <stdlib.h>

/*@ requires valid_read_string(s);
    assigns \nothing; */
long parse(const char *s) { return strtol(s, 0, 10); }

void caller(void) {
    errno = 0;
    parse("99999999999999999999999");
    assert(errno == 0);
}

//~ parse: unknown
//~ parse_and_say_so: proved
/*@ requires valid_read_string(s);
    assigns errno; */
long parse_and_say_so(const char *s) { return strtol(s, 0, 10); }

//~ first: proved
/*@ requires valid_read_string(s);
    assigns \nothing; */
long first(const char *s) { return *s; }

//~ caller_without_the_library: proved
void caller_without_the_library(void) {
    errno = 0;
    first("9");
    assert(errno == 0);
}
