/* Of glibc's headers for x86, only this list of functions that always fail needs a package of its
   own. Without it, the list for x86-64 serves. */
#if __has_include_next(<gnu/stubs-x32.h>)
#include_next <gnu/stubs-x32.h>
#else
#include <gnu/stubs-64.h>
#endif
