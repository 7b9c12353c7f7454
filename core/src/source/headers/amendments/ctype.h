/* The functions, in place of macros that look in the locale's tables. */
#ifdef isalnum
#undef isalnum
#define isalnum isalnum
#endif
#ifdef isalpha
#undef isalpha
#define isalpha isalpha
#endif
#ifdef isascii
#undef isascii
#define isascii isascii
#endif
#ifdef isblank
#undef isblank
#define isblank isblank
#endif
#ifdef iscntrl
#undef iscntrl
#define iscntrl iscntrl
#endif
#ifdef isdigit
#undef isdigit
#define isdigit isdigit
#endif
#ifdef isgraph
#undef isgraph
#define isgraph isgraph
#endif
#ifdef islower
#undef islower
#define islower islower
#endif
#ifdef isprint
#undef isprint
#define isprint isprint
#endif
#ifdef ispunct
#undef ispunct
#define ispunct ispunct
#endif
#ifdef isspace
#undef isspace
#define isspace isspace
#endif
#ifdef isupper
#undef isupper
#define isupper isupper
#endif
#ifdef isxdigit
#undef isxdigit
#define isxdigit isxdigit
#endif
#ifdef toascii
#undef toascii
#define toascii toascii
#endif
#ifdef tolower
#undef tolower
#define tolower tolower
#endif
#ifdef toupper
#undef toupper
#define toupper toupper
#endif
