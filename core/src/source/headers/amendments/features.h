/* No wrappers from glibc. The inline ones are only faster, and the fortified ones only abort where
   a check fails here. */
#ifdef __GLIBC__
#undef __USE_EXTERN_INLINES
#undef __va_arg_pack
#undef __USE_FORTIFY_LEVEL
#define __USE_FORTIFY_LEVEL 0
#endif
