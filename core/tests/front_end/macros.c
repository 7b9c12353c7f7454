/* Input for comparing the preprocessor with `cc -E`. Each case ends in a semicolon. */
#define EMPTY
#define ID(x) x
#define STR(x) #x
#define XSTR(x) STR(x)
#define CAT(a, b) a##b
#define XCAT(a, b) CAT(a, b)
#define THREE(a, b, c) [a##b##c]
#define SELF SELF + 1
#define PING PONG ping
#define PONG PING pong
#define TWICE(x) x x
#define CALL(f) f(1)
#define OPEN ID(
#define LATE(x) x EMPTY
#define NONE() none
#define TIMES(x) x * NEXT
#define NEXT(x) TIMES(x)
SELF ID(SELF) PING PONG ID(ID)(2) CALL(ID) CALL(CALL);
TIMES(2)(3) OPEN 4) LATE(ID)(5) ID(LATE(ID)(6)) NONE() NONE ID;
TWICE(TWICE(a)) ID((a, b)) ID() ID(
    spread   /* over */
    lines
);
STR(  a  +b ) STR("q\n" '\'') STR() XSTR(SELF) STR(a/**/b) XSTR(ID(a)ID(b)) XSTR(- ID(-));
CAT(a, b) CAT(1, e) CAT(<, <=) CAT(, b) CAT(a, ) CAT(, ) CAT(SE, LF) CAT(SELF, 1) XCAT(ID(a), ID(b));
THREE(a, b, c) THREE(, b, c) THREE(a, , c) THREE(a, b, ) THREE(, , c) THREE(, , ) THREE(1 2, 3 4, 5 6);
CAT(L, "wide") CAT(I, D)(7);
#define HASHES # ## #
XSTR(a HASHES b);

#define ALL(...) <__VA_ARGS__> #__VA_ARGS__
#define LOG(format, ...) log(format, ##__VA_ARGS__)
#define NAMED(first, rest...) first(rest)
#define MAYBE(a, ...) a __VA_OPT__(, more(__VA_ARGS__))
#define FOURTH(a, b, c, d, ...) d
#define COUNT(...) FOURTH(__VA_ARGS__, 3, 2, 1, 0)
ALL() ALL(a) ALL(a,b ,  c) LOG("x") LOG("x", 1, SELF) NAMED(f, 1, 2) NAMED(f);
MAYBE(1) MAYBE(1, 2, 3) MAYBE(1, EMPTY) COUNT(a) COUNT(a, (b, c), d);

#define SPLI\
CED 1\
2
SPLICED 1e+5 0x1p-3 1..2 .5f a+++++b x->y a<<=b ... u8"s" "//" '"' '\\';

#if defined EMPTY && defined(ID) && !defined NOTHING && NOTHING == 0
a;
#endif
#if -1 < 0u || (1 ? -1 : 0u) < 0 || -1 >> 1 != -1 || 7 / -2 != -3 || 1 << 2 + 1 != 8
wrong;
#elif 0 && 1 / 0 || 'a' == 97 && 0xffffffffffffffff > 0 && (0 ? 1 / 0 : ID(2)) == 2
b;
#else
wrong;
#endif
#if 0
#if garbage (
#error it's skipped
#else
wrong;
#endif
#elif 1
c;
#elif 1 / 0
#endif
  /* before */ # /* within */ ifndef NOTHING // after
d;
#endif
#
ID(
#ifdef EMPTY
    e
#endif
);

#pragma push_macro("SELF")
#undef SELF
SELF;
#pragma pop_macro("SELF")
SELF __COUNTER__ __COUNTER__ __LINE__ ID(__LINE__) XCAT(line, __LINE__);
#line 500
__LINE__;

#define FOURTH(a, b, c, n, ...) n
#define COUNT(x, ...) FOURTH(x, ##__VA_ARGS__, 3, 2, 1, 0)
COUNT(7) COUNT(7, ) COUNT(7, 8, 9);
#define NOTHING
#define SPELL(x) #x
#define SPELL_EXPANDED(x) SPELL(x)
#define AFTER_A(x, y) a x##y
SPELL_EXPANDED(a NOTHING+b) SPELL_EXPANDED(AFTER_A(, b));
#line 600 "other.c"
__FILE__ __INCLUDE_LEVEL__;
#if (4 >> -1) == 8 && (4 << -1) == 2 && (0, 1) && !true
as_in_gcc;
#endif
