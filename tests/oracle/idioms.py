"""Families of array programs whose claims hold, unless a type that was drawn is too narrow."""

from __future__ import annotations

from collections.abc import Callable

from writer import Array, Writer

TERMS = ["{x}"] * 6 + ["2 * {x}", "{x} + 1", "({x} & 3)", "{x} / 2", "{x} % 5", "({x} >> 1)"]
TERMS += ["({x} > 0)", "(unsigned char){x}", "(WHOLE({x}) < 0 ? -1 : 1)", "3 - {x}"]
TESTS = ["{x} > 0", "{x} == 0", "{x} != 7", "{x} % 2 == 0", "{x} < 10", "({x} & 1) != 0"]


def folding(w: Writer) -> Callable[[str, str], None]:
    """One way to fold an element into a total, which does not depend on the order."""
    term, test = w.pick(TERMS), w.pick(TESTS)
    kind = w.pick(["maximum", "count", "filtered sum", "^=", "-=", "|=", "|="] + ["+="] * 7)

    def step(total: str, x: str) -> None:
        value = term.format(x=x)
        if kind == "maximum":
            w.when(f"{x} > {total}", f"{total} = {x};")
        elif kind == "count":
            w.when(test.format(x=x), f"{total} += 1;")
        elif kind == "filtered sum":
            w.when(test.format(x=x), f"{total} += {value};")
        else:
            w.say(f"{total} {kind} {value};")

    return step


def two_totals(w: Writer) -> tuple[str, str]:
    if w.maybe(0.1):
        w.say("struct totals t = {0, 0};")
        return "t.first", "t.second"
    first, start = w.total_type(), w.pick([0, 0, 0, 1])
    w.say(f"{first} s = {start};", f"{first if w.maybe(0.9) else w.total_type()} t = {start};")
    return "s", "t"


def both_directions(w: Writer) -> None:
    n, a, step, (s, t) = w.length(), w.input("a"), folding(w), two_totals(w)
    for i in w.loop(is_upward=None):
        step(s, a[i])
        step(t, a[f"{n} - ({i}) - 1"])
    w.claim(f"{s} == {t}")


def two_passes(w: Writer) -> None:
    _, a, step, (s, t) = w.length(), w.input("a"), folding(w), two_totals(w)
    for total in (s, t):
        for x in w.cells(a):
            step(total, x)
    w.claim(f"{s} == {t}")


def there_and_back(w: Writer) -> None:
    _, a, term, start = w.length(), w.input("a"), w.pick(TERMS), w.pick(["0", "5"])
    w.say(f"{w.total_type()} s = {start};")
    for operator in ("+=", "-="):
        for x in w.cells(a):
            w.say(f"s {operator} {term.format(x=x)};")
    w.claim(f"s == {start}")


def total_is_kept(w: Writer) -> None:
    n, a, (s, t) = w.length(1), w.input("a"), two_totals(w)
    kind = w.pick(["copy", "reverse", "swap two", "rotate", "swap pairs", "increment"])
    keeps_the_values = kind != "increment"
    extra = "" if keeps_the_values else f" + {n}"

    def add(total: str, x: str) -> None:
        w.say(f"{total} += {x};")

    step = folding(w) if keeps_the_values and w.maybe(0.6) else add
    for x in w.cells(a):
        step(s, x)
    if kind == "copy":
        b = w.output("b", a.element)
        source = w.pick(["{i}", f"{n} - 1 - ({{i}})"])
        for i in w.loop(is_upward=None):
            w.say(f"{b[i]} = {a[source.format(i=i)]};")
        a = b
    elif kind == "reverse":
        for i in w.loop(high=f"{n} / 2"):
            swap(w, a, i, f"{n} - 1 - {i}")
    elif kind == "swap two":
        swap(w, a, "0", w.pick([f"{n} - 1", f"{n} / 2"]))
    elif kind == "rotate":
        w.say(f"{a.element} first = {a['0']};")
        for i in w.loop(low="1"):
            w.say(f"{a[f'{i} - 1']} = {a[i]};")
        w.say(f"{a[f'{n} - 1']} = first;")
    elif kind == "swap pairs":
        for i in w.loop(high=f"{n} / 2"):
            swap(w, a, f"2 * {i}", f"2 * {i} + 1")
    else:
        for x in w.cells(a):
            w.say(f"{x} += 1;")
    for x in w.cells(a):
        step(t, x)
    w.claim(f"{s}{extra} == {t}")


def swap(w: Writer, a: Array, left: str, right: str) -> None:
    w.say(f"{a.element} kept = {a[left]};", f"{a[left]} = {a[right]};", f"{a[right]} = kept;")


def counts_add_up(w: Writer) -> None:
    n, a, test = w.length(), w.input("a"), w.pick(TESTS)
    kind = w.pick(["continue", "switch", "two passes", "two passes"])
    w.say(f"{w.pick([w.index_type, w.total_type()])} yes = 0;", f"{w.index_type} no = 0;")
    if kind == "continue":
        for i in w.loop(is_upward=False):
            w.when(test.format(x=a[i]), "yes++;", "continue;")
            w.say("no++;")
    elif kind == "switch":
        for x in w.cells(a):
            with w.block(f"switch ({x})"):
                w.say("case 0:", "case 3:", "    yes++;", "    break;")
                w.say("case 1:", "    no--;")
                w.say("case -1:", f"    no += 1 + ({x} == 1);", "    break;")
                w.say("default:", "    no++;")
    else:
        for counter, negation in (("yes", ""), ("no", "!")):
            for x in w.cells(a):
                w.when(f"{negation}({test.format(x=x)})", f"{counter}++;")
    w.claim(w.pick([f"yes + no == {n}", f"yes + no == {n}", f"yes <= {n}"]))


def pipeline(w: Writer) -> None:
    """Each stage computes an array from the last, and the claim composes them."""
    n, a = w.length(), w.input("a")
    source, composed = a, w.pick(["{x}"] * 3 + ["{i}", "7"])
    formula = composed
    for name in "bcd"[: w.pick([1, 1, 2, 3])]:
        target = w.output(name, w.pick([a.element, "long"]))
        is_mirrored = source is a and formula == "{x}" and w.maybe(0.2)
        for i in w.loop(is_upward=None):
            x = source[f"{n} - 1 - ({i})" if is_mirrored else i]
            w.say(f"{target[i]} = {formula.format(x=x, i=i)};")
        composed = "{mirror}" if is_mirrored else composed
        if source is not a:
            composed = formula.format(x=f"({composed})")
        source, formula = target, w.pick(TERMS)
    w.claim_each(
        lambda i: f"{source[i]} == " + composed.format(x=a[i], i=i, mirror=a[f"{n} - 1 - ({i})"])
    )


def extremum(w: Writer) -> None:
    _, a, (better, holds) = w.length(1), w.input("a"), w.pick([(">", "<="), ("<=", ">=")])
    by_index = w.maybe(0.5)
    best = a["best"] if by_index else "best"
    w.say(f"{w.index_type} best = 0;" if by_index else f"{a.element} best = {a['0']};")
    for i in w.loop(low=w.pick(["0", "1"]), is_upward=None):
        w.when(f"{a[i]} {better} {best}", f"best = {i if by_index else a[i]};")
    w.claim_each(lambda i: f"{a[i]} {holds} {best}")


def search(w: Writer) -> None:
    w.returns = w.index_type if w.maybe(0.5) else "void"
    n, a, test = w.length(), w.input("a"), w.pick([*TESTS, "{x} == x", "{x} == x"])
    w.scalar("x")
    w.say(f"{w.index_type} found = {n};")
    for i in w.loop():
        leave = "goto done;" if w.returns == "void" else f"return {i};"
        w.when(test.format(x=a[i]), f"found = {i};", leave)
    if w.returns == "void":
        w.lines.append("done:;")
        w.claim(f"found == {n} || " + test.format(x=a["found"]))
        w.claim_each(lambda i: f"!({test.format(x=a[i])})", high="found")
        return
    w.say("return found;")
    w.contract.append(f"ensures 0 <= \\result <= {n};")
    if not w.may_choose:
        earlier = f"\\forall integer z; 0 <= z < \\result ==> !({test.format(x=a['z'])})"
        w.contract.append(f"ensures {earlier};")


def flag(w: Writer) -> None:
    _, a = w.length(), w.input("a")
    b = w.input("b", a.element) if w.maybe(0.5) else None
    relation = w.pick(["==", "<=", "!="])

    def holds(i: str) -> str:
        return f"{a[i]} {relation} {b[i] if b else a[f'{i} - 1']}"

    low = "0" if b else "1"
    w.say("int all = 1;")
    for i in w.loop(low, is_upward=None):
        w.when(f"!({holds(i)})", "all = 0;")
    with w.block("if (all)"):
        w.claim_each(holds, low)


def compaction(w: Writer) -> None:
    n, a, test = w.length(), w.input("a"), w.pick(TESTS)
    b = a if w.maybe(0.4) else w.output("b", a.element)
    w.say(f"{w.index_type} used = 0;")
    for i in w.loop():
        w.when(test.format(x=a[i]), f"{b['used++']} = {a[i]};" if b is not a else "used++;")
    w.claim(f"used <= {n}")
    if b is not a:
        w.claim_each(lambda i: test.format(x=b[i]), high="used")


def closed_form(w: Writer) -> None:
    n, c = w.length(1), w.pick([1, 2, 3])
    a = w.output("a", w.element_type())
    is_running = w.maybe(0.4)
    w.say(f"{a['0']} = {c};", f"{w.total_type()} s = 0;")
    for i in w.loop(low="1"):
        w.say(f"{a[i]} = {a[f'{i} - 1']} + {c};" if is_running else f"{a[i]} = {c};")
    if is_running:
        w.claim_each(lambda i: f"{a[i]} == {c} * ({i} + 1)")
        return
    for x in w.cells(a):
        w.say(f"s += {x};")
    w.claim(f"s == {c} * {n}")


def nested(w: Writer) -> None:
    n = w.length(1, may_be_constant=False)
    kind = w.pick(["fill a grid", "count pairs", "count in cells", "sort"])
    if kind == "fill a grid":
        w.parameters += [f"{w.index_type} m", "int grid[n][m]"]
        w.contract.append("requires m >= 1;")
        for is_claim in (False, True):
            for i in w.loop(is_upward=None):
                for j in w.loop(high="m", is_upward=None):
                    w.say(f"assert(grid[{i}][{j}] == 4);" if is_claim else f"grid[{i}][{j}] = 4;")
    elif kind == "count pairs":
        is_triangle = w.maybe(0.5)
        w.say(f"{w.total_type()} s = 0;")
        for i in w.loop():
            for _ in w.loop(high=i if is_triangle else n, is_upward=None):
                w.say("s += 2;")
        w.claim("s == n * (n - 1)" if is_triangle else "s == 2 * n * n")
    elif kind == "count in cells":
        a = w.output("a", "int")
        for i in w.loop(is_upward=None):
            w.say(f"{a[i]} = 0;")
            for _ in w.loop(is_upward=None):
                w.say(f"{a[i]} += 1;")
        w.claim_each(lambda i: f"{a[i]} == n")
    else:
        a = w.input("a")
        for i in w.loop():
            for j in w.loop(low=f"{i} + 1"):
                with w.block(f"if ({a[j]} < {a[i]})"):
                    swap(w, a, i, j)


def pairs_in_two_orders(w: Writer) -> None:
    """A total over the cells of a matrix, or over pairs of cells, with the loops swapped."""
    n, (s, t) = w.length(1, may_be_constant=False), two_totals(w)
    is_matrix, is_triangle = w.maybe(0.5), w.maybe(0.4)
    if is_matrix:
        w.parameters.append("int grid[n][n]")
    a, test = None if is_matrix else w.input("a"), w.pick(["<", "==", ">="])

    def term(row: str, column: str) -> str:
        return f"({a[row]} {test} {a[column]})" if a else f"grid[{row}][{column}]"

    for i in w.loop():
        for j in w.loop(high=i if is_triangle else n):
            w.say(f"{s} += {term(i, j)};")
    for j in w.loop():
        for i in w.loop(low=f"{j} + 1" if is_triangle else "0"):
            w.say(f"{t} += {term(i, j)};")
    w.claim(f"{s} == {t}")


def strings(w: Writer) -> None:
    w.parameters.append("const char *s")
    w.say("size_t length = 0;")
    with w.block("while (s[length] != 0)"):
        w.say("length++;")
    kind = w.pick(["walk", "measure", "copy by a call", "copy by a loop"])
    if kind == "walk":
        w.say("const char *p = s;", "size_t spaces = 0;")
        with w.block("while (*p)"):
            w.when("*p == 32", "spaces++;")
            w.say("p++;")
        w.claim(w.pick(["p == s + length", "spaces <= length"]))
    elif kind == "measure":
        w.say(f"assert({w.pick(['length == strlen(s)', 's[length] == 0'])});")
    else:
        size = w.pick([4, 16, 64])
        w.say(f"char copy[{size}];")
        w.when(f"length >= {size}", "return;")
        if kind == "copy by a call":
            w.say(w.pick(["strcpy(copy, s);", "memcpy(copy, s, length + 1);"]))
        else:
            w.index_type = "size_t"
            for i in w.loop(high="length + 1", is_upward=None):
                w.say(f"copy[{i}] = s[{i}];")
        w.claim(w.pick(["copy[length] == 0", "copy[0] == s[0]"]))


def library(w: Writer) -> None:
    n, element = w.length(1, may_be_constant=False), w.element_type()
    w.parameters.append(f"{element} a[n]")
    b, kind = w.output("b", element), w.pick(["memset", "memmove", "memcpy"])
    if kind == "memset":
        byte = w.pick([0, 0, 1, 255])
        w.say(f"memset({b.name}, {byte}, {n} * sizeof({element}));")
        w.claim_each(lambda i: f"{b[i]} {'!=' if byte else '=='} 0")
        return
    w.say(f"memcpy({b.name}, a, {n} * sizeof({element}));")
    if kind == "memmove":
        w.say(f"memmove(a, a + 1, ({n} - 1) * sizeof({element}));")
    shift = "1" if kind == "memmove" else "0"
    w.claim_each(lambda i: f"{b[i]} == a[{i} - {shift}]", low=shift)


def calls(w: Writer) -> None:
    n, callee, index = w.length(1, may_be_constant=False), f"{w.name}_callee", w.index_type
    w.parameters.append("int a[n]")
    valid = "/*@ requires m >= 0 && \\valid(p + (0 .. m - 1));\n"
    each = f"    for ({index} i = 0; i < m; i++) {{\n        %s\n    }}\n"
    if w.maybe(0.5):
        ensures = "    ensures \\forall integer z; 0 <= z < m ==> p[z] == v; */\n"
        contract = f"{valid}    assigns p[0 .. m - 1];\n{ensures}" if w.maybe(0.6) else ""
        body = each % "p[i] = v;"
        w.helpers.append(f"{contract}static void {callee}(int *p, {index} m, int v) {{\n{body}}}")
        w.say(f"{index} half = n / 2;", f"{callee}(a, half, 1);")
        w.say(f"{callee}(a + half, n - half, 2);")
        w.claim_each(lambda i: f"a[{i}] == ({i} < half ? 1 : 2)")
        return
    ensures = "    assigns \\nothing;\n    ensures 0 <= \\result <= m; */\n"
    contract, test = valid + ensures if w.maybe(0.4) else "", w.pick(TESTS)
    body = "    long count = 0;\n" + each % f"count += {test.format(x='p[i]')};"
    header = f"static long {callee}(const int *p, {index} m)"
    w.helpers.append(f"{contract}{header} {{\n{body}    return count;\n}}")
    w.say("long s = 0;")
    for x in w.cells(Array("a", "int")):
        w.say(f"s += {test.format(x=x)};")
    w.say(f"long t = {callee}(a, {n});")
    w.claim(w.pick(["s == t", f"t <= {n}"]))


def vector(w: Writer) -> None:
    w.parameters.append("struct vector *v")
    w.contract.append("requires \\valid(v) && v->count >= 0;")
    w.contract.append("requires \\valid(v->data + (0 .. v->count - 1));")
    w.index_type, w.n, change = "int", "v->count", w.pick(["+ 1", "* 2", "/ 2"])
    for i in w.loop(is_upward=None):
        w.say(f"v->data[{i}] = v->data[{i}] {change};")
    each = f"0 <= z < v->count ==> v->data[z] == \\old(v->data[z]) {change}"
    w.contract.append(f"ensures \\forall integer z; {each};")


def two_arrays(w: Writer) -> None:
    _, a, b, (s, t) = w.length(), w.input("a"), w.input("b"), two_totals(w)
    joint = w.pick(["+", "-", "*"])
    for i in w.loop(is_upward=None):
        w.say(f"{s} += {a[i]} {joint} {b[i]};")
    for i in w.loop(is_upward=None):
        steps = [f"+= {b[i]} * {a[i]}"] if joint == "*" else [f"+= {a[i]}", f"{joint}= {b[i]}"]
        w.say(*(f"{t} {step};" for step in steps))
    w.claim(f"{s} == {t}")


def indices(w: Writer) -> None:
    """Only bounds and division are at stake."""
    n, a = w.length(1), w.input("a")
    kind = w.pick(["binary search", "stride", "histogram", "mean"])
    w.say("long s = 0;")
    if kind == "binary search":
        w.say(f"{w.index_type} low = 0;", f"{w.index_type} high = {n};")
        with w.block("while (low < high)"):
            w.say(f"{w.index_type} middle = low + (high - low) / 2;")
            w.when(f"{a['middle']} < 5", "low = middle + 1;", "continue;")
            w.say("high = middle;")
        w.claim(f"low <= {n}")
    elif kind == "stride":
        stride = w.pick([2, 3, 4])
        with w.block(f"for ({w.index_type} i = 0; i + {stride - 1} < {n}; i += {stride})"):
            w.say(f"s += {a['i']} - {a[f'i + {stride - 1}']};")
    elif kind == "histogram":
        size = w.pick([8, 16, 256])
        w.say(f"int table[{size}] = {{0}};")
        key = w.pick([f"{{x}} & {size - 1}", f"(unsigned){{x}} % {size}", f"{{x}} % {size}"])
        for x in w.cells(a):
            w.say(f"table[{key.format(x=x)}] += 1;")
    else:
        w.say(f"{w.total_type()} used = 0;")
        for i in w.loop():
            w.say(f"s += {a[f'({i} + 1) % {n}']};", "used += 1;")
        w.say(f"{a['0']} = s / used;")


IDIOMS: list[Callable[[Writer], None]] = [
    *[both_directions] * 4,
    *[two_passes, pipeline, total_is_kept] * 3,
    *[there_and_back, pairs_in_two_orders, counts_add_up, extremum, search, indices] * 2,
    *[flag, compaction, closed_form, nested, strings, library, calls, vector, two_arrays],
]
