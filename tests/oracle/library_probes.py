"""Writes random calls of the C library, each with what can be observed after it."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Optional

# The text of standard input and of the variable PROBE. With none, streams fail.
World = Optional[bytes]


def literal(text: bytes) -> str:
    plain = (chr(c) if 32 <= c < 127 and c not in b'"\\?' else f"\\{c:03o}" for c in text)
    return f'"{"".join(plain)}"'


def texts_over(alphabet: bytes, longest: int) -> list[World]:
    products = (itertools.product(alphabet, repeat=length) for length in range(longest + 1))
    return [None, *(bytes(each) for product in products for each in product)]


@dataclass
class Probe:
    chance: random.Random
    function: str = ""
    statements: list[str] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)
    # Together they give every outcome that the probe can have.
    worlds: list[World] = field(default_factory=lambda: [b""])
    # C may leave the call undefined even if it passes natively, so an alarm is not false.
    is_suspect: bool = False
    is_wide: bool = False

    def choose(self, names: str) -> str:
        self.function = self.chance.choice(names.split())
        self.is_wide = self.function.startswith(("wcs", "wmem"))
        return self.function

    def maybe(self, odds: float) -> bool:
        return self.chance.random() < odds

    def do(self, statement: str, *observed: str) -> None:
        self.statements.append(statement)
        self.observed += observed

    def array(self, cells: Sequence[int], is_observed: bool = False, kind: str = "") -> str:
        name = f"a{len(self.statements)}"
        kind = kind or ("wchar_t" if self.is_wide else "char")
        self.do(f"ARRAY({kind}, {name}, {', '.join(map(str, cells))});")
        self.observed += [f"{name}[{k}]" for k in range(len(cells)) if is_observed]
        return name

    def word(self, alphabet: bytes = b"aabB, \xe9", longest: int = 4) -> bytes:
        return bytes(self.chance.choices(alphabet, k=self.chance.randint(0, longest)))

    def string(self, text: bytes, is_observed: bool = False) -> str:
        """An array that holds the text, but now and then lacks its NUL or is null."""
        if text and self.maybe(0.08):
            self.is_suspect = True
            return self.array(text, is_observed)
        if not is_observed and self.maybe(0.03):
            self.is_suspect = True
            name = f"a{len(self.statements)}"
            self.do(f"{'wchar_t' if self.is_wide else 'char'} *{name} = 0;")
            return name
        return self.array([*text, 0], is_observed)

    def constant_string(self, text: bytes) -> str:
        return "L" * self.is_wide + literal(text) if self.maybe(0.3) else self.string(text)

    def number(self, value: int, kind: str = "int") -> str:
        """The value as a constant, or in a variable, where Squeeze does not fold it."""
        text = f"({kind}){value % 2**64}ULL"
        if self.maybe(0.4):
            return text
        name = f"n{len(self.statements)}"
        self.do(f"{kind} {name} = {text};")
        return name

    def size(self, most: int = 6) -> str:
        return self.number(self.chance.randint(0, most), "size_t")

    def stream(self, name: str) -> str:
        if self.maybe(0.08):
            self.do("FILE *stream = 0;")
            self.is_suspect = True
            return "stream"
        return name

    def integer(self, *arguments: str, kind: str = "long long") -> None:
        self.do(f"{kind} r = {self.function}({', '.join(arguments)});", "r")

    def pointer(self, base: str, *arguments: str) -> None:
        kind = "wchar_t" if self.is_wide else "char"
        self.do(f"{kind} *r = {self.function}({', '.join(arguments)});", f"r ? r - {base} : -1")


def measure(p: Probe) -> None:
    name = p.choose("strlen strnlen wcslen wcsnlen strspn strcspn wcsspn wcscspn")
    rest = [p.constant_string(p.word())] if "spn" in name else [p.size()] * ("nlen" in name)
    p.integer(p.constant_string(p.word()), *rest)


def compare(p: Probe) -> None:
    name = p.choose("strcmp strncmp strcasecmp strncasecmp strcoll memcmp wcscmp wcsncmp wmemcmp")
    first = p.word()
    second = first[: p.chance.randint(0, 4)].swapcase() if p.maybe(0.3) else first + p.word()[:1]
    arguments = [p.constant_string(each) for each in p.chance.sample([first, second], 2)]
    if "mem" in name or name[3] == "n":
        arguments.append(p.size())
        p.is_suspect |= "mem" in name
    p.do(f"int r = {name}({', '.join(arguments)});", "r < 0", "r > 0")


def find(p: Probe) -> None:
    name = p.choose("strchr strrchr strchrnul memchr memrchr wcschr wcsrchr wmemchr")
    text, wanted = p.string(p.word()), p.number(p.chance.choice([97, 98, 0, 0xE9, -23, 256 + 97]))
    p.is_suspect |= name == "memrchr"
    p.pointer(text, text, wanted, *([p.size()] if "mem" in name else []))


def find_text(p: Probe) -> None:
    p.choose("strstr strcasestr strpbrk wcsstr wcspbrk")
    text = p.string(p.word(b"aAb", 5))
    p.pointer(text, text, p.constant_string(p.word(b"aab", 2)))


def copy(p: Probe) -> None:
    name = p.choose(
        "strcpy stpcpy strncpy stpncpy strcat strncat wcscpy wcsncpy wcscat wcsncat "
        "memcpy mempcpy memmove memccpy wmemcpy wmemmove"
    )
    cells = [*p.word(longest=2), 0, *b"z" * p.chance.randint(0, 5)]
    target = p.array(cells, is_observed=True)
    if p.maybe(0.15):
        source, p.is_suspect = f"{target} + {p.chance.randrange(len(cells))}", True
    else:
        source = p.constant_string(p.word())
    is_sized = "mem" in name or name[3] == "n"
    stop = ["'b'"] * (name == "memccpy")
    p.pointer(target, target, source, *stop, *([p.size()] if is_sized else []))


def fill(p: Probe) -> None:
    p.choose("memset")
    target = p.array([1, 2, 3], is_observed=True, kind=p.chance.choice(["char", "short", "int"]))
    p.do(f"memset({target}, {p.number(p.chance.choice([0, 1, -1, 300]))}, {p.size(8)});")


def duplicate(p: Probe) -> None:
    name = p.choose("strdup strndup")
    size = f", {p.size()}" if name == "strndup" else ""
    p.do(f"char *r = {name}({p.constant_string(p.word())}{size});")
    p.do("if (!r) return;", "strlen(r)", "r[0]")


def split(p: Probe) -> None:
    name = p.choose("strtok strtok_r strsep")
    text, separators = p.string(p.word(b"ab, ", 5), is_observed=True), p.constant_string(b", ")
    p.do(f"char *rest = {text};")
    for turn in range(3):
        start = "&rest" if name == "strsep" else "0" if turn else text
        call = f"{name}({start}, {separators}{', &rest' * (name == 'strtok_r')})"
        p.do(f"char *t{turn} = {call};", f"t{turn} ? t{turn} - {text} : -1")


def classify(p: Probe) -> None:
    name = p.choose(
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper "
        "isxdigit isascii toascii tolower toupper"
    )
    character = p.chance.choice([p.chance.randint(0, 127), p.chance.randint(-128, 255), -1, 2**30])
    p.is_suspect = character == 2**30 and "ascii" not in name
    p.do(f"int r = ({name})({p.number(character)});", "r" if name.startswith("to") else "r != 0")


def calculate(p: Probe) -> None:
    name = p.choose("abs labs div ldiv htons ntohl ffs __builtin_bswap64 __builtin_popcount")
    value = p.number(p.chance.choice([0, -7, 7, 0x1234, -(2**31) + 1, 2**31 - 1]))
    if "div" in name:
        divisor = p.number(p.chance.choice([0, 2, -2, 5]))
        p.do(f"{name}_t r = {name}({value}, {divisor});", "r.quot", "r.rem")
    else:
        p.integer(value)


def numeral(p: Probe) -> bytes:
    large = [2**31, 2**63 - 1, 2**63, 2**64 - 1, 2**64]
    digits = b"%d" % p.chance.choice(large) if p.maybe(0.15) else p.word(b"00179af", 3)
    start = p.chance.choice([b"", b"", b"", b"-", b"+", b" ", b"\t-", b"0x", b"-0X", b"0"])
    return start + digits + p.chance.choice([b"", b"", b" ", b"x"])


def convert(p: Probe) -> None:
    name = p.choose("strtol strtoul strtoll strtoull atoi atol")
    text = p.string(numeral(p))
    if name.startswith("ato"):
        return p.integer(text)
    p.do(f"char *end = {text}; errno = 0;", f"end - {text}", "errno == ERANGE")
    p.integer(text, "&end", p.chance.choice(["10", "10", "16", "8", "0", "36", "2"]))


def print_conversion(p: Probe) -> tuple[str, list[str]]:
    """One conversion of `printf`, and its arguments."""
    letter, stars = p.chance.choice("ddiuxXoccsss"), []
    flags = "-+ #0" if letter in "xXo" else "-+ 0" if letter in "diu" else "-"
    options = "".join(flag for flag in flags if p.maybe(0.15))
    options += p.chance.choice(["", "", "", "3", "6", "*"])
    options += p.chance.choice(["", "", "", ".", ".2", ".*"]) if letter != "c" else ""
    for _ in range(options.count("*")):
        stars.append(p.number(p.chance.randint(-4, 4)))
    if letter == "s":
        return f"%{options}s", [*stars, p.constant_string(p.word())]
    if letter == "c":
        character = p.number(p.chance.choice([97, 97, 0xE9, 0x20AC]))
        return f"%{options}{'l' * p.maybe(0.3)}c", [*stars, character]
    size = p.chance.choice(["", "", "", "h", "hh", "l", "ll", "L", "z", "j"])
    value = p.chance.choice([0, 0, 7, -1, 10, 99, -100, 255, 70000, -(2**31), 2**63 - 1, -(2**63)])
    kind = "int" if size in ("", "h", "hh") else "long long"
    return f"%{options}{size}{letter}", [*stars, p.number(value, kind)]


def print_format(p: Probe) -> list[str]:
    text, arguments = p.chance.choice(["", "a", "%%"]), []
    for _ in range(p.chance.choice([0, 1, 1, 1, 2])):
        conversion, own = print_conversion(p)
        text += conversion + p.chance.choice(["", ":"])
        arguments += own
    return [f'"{text}"', *arguments]


def print_into(p: Probe) -> None:
    name = p.choose("sprintf snprintf")
    target = p.array(b"z" * p.chance.choice([3, 6, 12, 24]), is_observed=True)
    p.integer(target, *([p.size(8)] if name == "snprintf" else []), *print_format(p))


def scan_format(p: Probe, conversions: Sequence[str], is_exact: bool) -> list[str]:
    """A format of `scanf`, and its arguments. Unless `is_exact`, only spaces are observed."""
    text, arguments = "", []
    for conversion in p.chance.choices(conversions, k=p.chance.randint(1, 2)):
        text += p.chance.choice(["", "", " ", ","]) + conversion
        if "*" in conversion:
            continue
        if conversion[-1] in "s]c":
            size = 3 if conversion[-1] != "c" or not is_exact else 2
            arguments.append(p.array(b"z" * size, is_observed=is_exact))
            if not is_exact:
                p.observed += [f"{arguments[-1]}[{k}] == ' '" for k in range(2)]
        else:
            kind = "long" if "l" in conversion else "char" if "hh" in conversion else "int"
            arguments.append(p.array([77], is_observed=is_exact, kind=kind))
    return [f'"{text}"', *arguments]


def scan_string(p: Probe) -> None:
    p.choose("sscanf")
    conversions = "%d %d %2d %ld %hhd %u %x %i %o %s %2s %3s %c %2c %2[a-f] %[^,] %*d %*s %n"
    parts = [numeral(p) if p.maybe(0.6) else p.word() for _ in range(2)]
    text = p.constant_string(p.chance.choice([b" ", b",", b""]).join(parts))
    p.integer(text, *scan_format(p, conversions.split(), is_exact=True))


def scan_stream(p: Probe) -> None:
    name = p.choose("scanf fscanf")
    p.worlds = texts_over(b"a1 ,", 5)
    conversions = "%d %1d %2s %1s %c %2[a] %2[^,] %*d %*c"
    stream = [p.stream("stdin")] if name == "fscanf" else []
    p.integer(*stream, *scan_format(p, conversions.split(), is_exact=False))


def read_character(p: Probe) -> None:
    name = p.choose("getchar getc fgetc")
    p.worlds = texts_over(b"\0a\xff", 2)
    call = f"{name}({'' if name == 'getchar' else p.stream('stdin')})"
    if p.maybe(0.3):
        p.do("if (ungetc('a', stdin) == EOF) return;")
    p.do(f"errno = 0; int r = {call};", "r == EOF", "r == 'a'", "r > 255 || r < EOF")
    p.observed.append("r == EOF && errno")


def read_line(p: Probe) -> None:
    name = p.choose("fgets fgets getline")
    p.worlds = texts_over(b"\0a\n", 4)
    if name == "getline":
        p.do(
            f"char *line = 0; size_t room = 0; long r = getline(&line, &room, {p.stream('stdin')});"
        )
        p.do("", "r < 2 ? r : 2", "r > 0 && line[r]", "r > 1 && line[0] == 10", "r >= (long)room")
        return
    line = p.array(b"zzzz")
    p.pointer(line, line, p.number(p.chance.randint(-1, 5)), p.stream("stdin"))
    p.observed += [f"r && {line}[{k}] == {c}" for k in range(3) for c in (0, 10)]


def read_block(p: Probe) -> None:
    name = p.choose("read fread")
    p.worlds = texts_over(b"\0a", 6)
    block = p.array(b"zzzz")
    if name == "read":
        size = p.chance.randint(0, 5)
        # The kernel stops at a page that it cannot write.
        p.is_suspect = size > 4
        p.integer("0", block, p.number(size, "size_t"))
    else:
        p.integer(block, p.size(2), p.size(3), p.stream("stdin"))
    p.observed += [f"{block}[{k}] == 0" for k in (0, 3)]


def write_out(p: Probe) -> None:
    name = p.choose("putchar fputc puts fputs printf fprintf fwrite write perror")
    p.worlds = [None, b""]
    p.do("errno = 0;")
    if name == "perror":
        p.do(f"perror({p.string(p.word())});", "0")
    elif "write" in name:
        block, size = p.array(b"zzzz"), p.size(5)
        arguments = f"1, {block}, {size}"
        if name == "fwrite":
            arguments = f"{block}, {p.size(1)}, {size}, {p.stream('stdout')}"
        p.do(f"long r = {name}({arguments});", f"r > (long){size}", "r < -1", "r < 0 && !errno")
        # The kernel does not read what it is to throw away.
        p.is_suspect = True
    else:
        stream = [p.stream("stdout")] if name.startswith("f") else []
        if "printf" in name:
            p.integer(*stream, '"<%d%s"', p.number(-12), p.string(p.word()))
        elif "puts" in name:
            p.do(f"int r = {name}({', '.join([p.string(b'ab'), *stream])});", "r < 0")
        else:
            p.integer(p.number(p.chance.choice([97, -23, 300])), *stream)
        p.observed.append("r < 0 && !errno")


def ask_twice(p: Probe) -> None:
    name = p.choose("getenv rand strerror isalpha strcmp")
    if name == "getenv":
        p.worlds = texts_over(b"a", 1)
        change = p.chance.choice(["", "", 'unsetenv("PROBE");'])
        p.do(f'char *a = getenv("PROBE"); {change} char *b = getenv("PROBE");', "!a", "!b")
        p.observed.append("a && b && a[0] != b[0]")
    elif name == "rand":
        seed = p.number(p.chance.randint(0, 9))
        p.do(f"srand({seed}); int a = rand(); srand({seed}); int b = rand();", "a == b", "a < 0")
    elif name == "strerror":
        p.do("char *all[2]; for (int k = 0; k < 2; k++) all[k] = strerror(k + 1);")
        p.observed.append("all[0][0] == all[1][0]")
    else:
        call = "(isalpha)('a')" if name == "isalpha" else f'strcmp({p.string(b"a")}, "x")'
        p.do(f"int a = {call}; int b = {call};", "a == b")


def order(p: Probe) -> None:
    name = p.choose("qsort bsearch")
    cells = p.chance.choices(range(4), k=p.chance.randint(1, 3))
    array = p.array(cells if name == "qsort" else sorted(cells), name == "qsort", "int")
    comparison = "by_next" if p.maybe(0.2) else "by_value"
    count = len(cells) + p.chance.choice([0, 0, 0, -1, 1])
    p.is_suspect = comparison == "by_next" or count > len(cells)
    arguments = f"{array}, {p.number(count, 'size_t')}, sizeof(int), {comparison}"
    if name == "qsort":
        p.do(f"qsort({arguments});")
    else:
        p.do(f"int *r = bsearch({p.array([1], kind='int')}, {arguments});", "r ? *r : -1")


COMPARISONS = """
static int by_value(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static int by_next(const void *a, const void *b) { return *(const int *)a - ((const int *)b)[1]; }
"""

FAMILIES: list[Callable[[Probe], None]] = [
    *(measure, compare, find, find_text, copy, copy, fill, duplicate, split, classify, calculate),
    *(convert, convert, print_into, print_into, print_into, scan_string, scan_string, scan_stream),
    *(read_character, read_line, read_block, write_out, ask_twice, order),
]


def generate(seed: int) -> Probe:
    probe = Probe(random.Random(seed))
    FAMILIES[seed % len(FAMILIES)](probe)
    return probe
