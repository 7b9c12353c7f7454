"""Random computations over mixed integer types, which end by observing one value."""

from __future__ import annotations

from writer import INTEGER_TYPES, Writer

OBSERVATION = "oracle_observe(result);"
CONSTANTS = ["0", "1", "2", "3", "5", "7", "-1", "-3", "100", "127", "128", "255", "256", "1u"]
CONSTANTS += ["32767", "65535", "2147483647", "0x80000000", "4294967295u", "-128", "1L", "3ul"]
VALUES = [0, 1, 2, 3, 5, 9, 100, 127, -1, -2, -7, -128, 200, 255, 40000, -40000, 2**31 - 1, 2**63]
COMPARISONS = ["<", "<=", ">", ">=", "==", "!="]
# A kind that is repeated is drawn more often.
ALIASES = ["array", "pointer", "struct", "callee"] + ["none"] * 4
EXPRESSIONS = ["cast", "unary", "shift", "division", "choice", "test", "product"] + ["binary"] * 5
STATEMENTS = ["loop"] * 3 + ["if", "switch"] + ["assignment"] * 5


def wrapped(value: int, of_type: str) -> int:
    if of_type == "_Bool":
        return value & 1
    bits = {"char": 8, "short": 16, "long": 64}.get(of_type.split()[-1], 32)
    least = 0 if "unsigned" in of_type else -(1 << bits - 1)
    return (value - least) % (1 << bits) + least


class FreeForm:
    """If it is pinned, preconditions allow only the input in `witness`."""

    def __init__(self, w: Writer, is_pinned: bool) -> None:
        self.w, self.is_pinned = w, is_pinned
        self.witness: dict[str, list[int]] = {}
        self.variables: list[str] = []
        self.readable: list[str] = []
        self.indices: list[str] = []

    def write(self) -> None:
        w = self.w
        element, length = w.pick(INTEGER_TYPES), w.chance.randint(1, 4)
        w.parameters += [f"{w.index_type} n", f"{element} a[n]"]
        w.contract.append(f"requires n {f'== {length}' if self.is_pinned else '>= 1'};")
        self.witness["n"] = [length]
        self.pin("a", [f"a[{index}]" for index in range(length)], element)
        for name in ("x", "y"):
            of_type = w.pick(INTEGER_TYPES)
            self.pin(name, [w.scalar(name, of_type)], of_type)
        self.variables = ["x", "y"]
        for name in ("u", "v"):
            w.say(f"{w.pick(INTEGER_TYPES)} {name} = {self.expression(1)};")
            self.variables.append(name)
        self.aliases()
        for _ in range(w.chance.randint(1, 4 if self.is_pinned else 2)):
            self.statement(2)
        parts = [f"(long){w.pick([*self.variables, 'a[0]'])}" for _ in range(1 + self.is_pinned)]
        w.say(f"long result = {' ^ '.join(parts)};", OBSERVATION)

    def pin(self, name: str, places: list[str], of_type: str) -> None:
        self.witness[name] = [wrapped(self.w.pick(VALUES), of_type) for _ in places]
        if self.is_pinned:
            pins = [f"{place} == {value}" for place, value in zip(places, self.witness[name])]
            self.w.contract.append(f"requires {' && '.join(pins)};")

    def aliases(self) -> None:
        """Memory that can be reached in two ways."""
        w, kind = self.w, self.w.pick(ALIASES)
        if kind == "array":
            w.say(f"{w.pick(INTEGER_TYPES)} b[4] = {{{self.expression(1)}, 2}};")
            self.variables += ["b[0]", "b[3]", "b[x & 3]"]
        elif kind == "pointer":
            w.say("int c = 1, d = 2;", f"int *p = {self.condition(0)} ? &c : &d;")
            self.variables += ["c", "d", "(*p)", "(*p)"]
        elif kind == "struct":
            w.say("struct pair e = {x, y};", "struct pair f = e;", "struct pair *q = &f;")
            self.variables += ["e.key", "f.tag", "q->tag", "q->key"]
        elif kind == "callee":
            of_type, name = w.pick(INTEGER_TYPES), f"{w.name}_callee"
            header = (
                f"static {w.pick(INTEGER_TYPES)} {name}({of_type} x, {w.pick(INTEGER_TYPES)} y)"
            )
            known, self.variables = self.variables, ["x", "y"]
            w.helpers.append(f"{header} {{\n    return {self.expression(2, False)};\n}}")
            self.variables = known
            self.readable += [f"{name}(u, v)", f"{name}(y, 300)"]

    def cell(self) -> str:
        indices = self.indices * 3 + [f"n - 1 - ({index})" for index in self.indices]
        return f"a[{self.w.pick([*indices, '0', 'n - 1', 'n / 2'])}]"

    def expression(self, depth: int, may_read_cells: bool = True) -> str:
        text = self.foldable(depth, may_read_cells)
        return text if text.isidentifier() else f"WHOLE({text})"

    def foldable(self, depth: int, may_read_cells: bool) -> str:
        w = self.w
        if depth == 0 or w.maybe(0.15):
            if may_read_cells and w.maybe(0.3):
                return self.cell()
            return w.pick(self.variables + self.indices + self.readable)
        left, kind = self.expression(depth - 1, may_read_cells), w.pick(EXPRESSIONS)
        right = w.pick(CONSTANTS) if w.maybe(0.5) else self.expression(depth - 1, may_read_cells)
        if kind == "cast":
            return f"({w.pick(INTEGER_TYPES)})({left})"
        if kind == "unary":
            return f"({w.pick('-~!')}({left}))"
        if kind == "shift":
            return f"(({left}) {w.pick(['<<', '>>', '>>'])} {w.pick(['1', '3', '7', '(y & 7)'])})"
        if kind == "division":
            return f"(({left}) {w.pick('/%')} {w.pick([*CONSTANTS[2:], f'(({right}) | 1)'])})"
        if kind == "choice":
            return f"({left} {w.pick(COMPARISONS)} {right} ? {left} : {w.pick(CONSTANTS)})"
        if kind == "test":
            return f"({left} {w.pick([*COMPARISONS, '&&', '||'])} {right})"
        if kind == "product":
            return f"(({left}) * {right if self.is_pinned else w.pick(CONSTANTS[2:9])})"
        return f"({left} {w.pick('+++--&|^')} {right})"

    def condition(self, depth: int) -> str:
        right = self.w.pick(CONSTANTS) if self.w.maybe(0.5) else self.expression(0)
        return f"{self.expression(depth)} {self.w.pick(COMPARISONS)} {right}"

    def statement(self, depth: int) -> None:
        w = self.w
        kind = w.pick(STATEMENTS) if depth else "assignment"
        deepest_loop = 2 if self.is_pinned else 1
        if kind == "loop" and len(self.indices) < deepest_loop:
            for index in w.loop(is_upward=None):
                self.indices.append(index)
                if w.maybe(0.25):
                    is_for = w.lines[-1].lstrip().startswith("for (" + w.index_type)
                    w.when(self.condition(0), w.pick(["break;", "continue;"]) if is_for else ";")
                for _ in range(w.chance.randint(1, 2)):
                    self.statement(depth - 1)
                self.indices.pop()
        elif kind == "if":
            for opening in [f"if ({self.condition(1)})", "else"][: w.chance.randint(1, 2)]:
                with w.block(opening):
                    self.statement(depth - 1)
        elif kind == "switch":
            with w.block(f"switch ({self.expression(1)})"):
                for label in w.chance.sample(["case 0", "case 1", "case -1", "default"], 3):
                    w.say(f"{label}:")
                    self.statement(0)
                    w.say(*["break;"] * w.maybe(0.6))
        else:
            self.assignment()

    def assignment(self) -> None:
        w = self.w
        target = self.cell() if w.maybe(0.25) else w.pick(self.variables)
        if w.maybe(0.12):
            w.say(f"{target}{w.pick(['++', '--'])};")
        elif w.maybe(0.15):
            w.say(f"{target} {w.pick(['/=', '%=', '>>=', '<<=', '*='])} {w.pick('237')};")
        else:
            operator = w.pick(["=", "=", "=", "+=", "+=", "-=", "^=", "&=", "|="])
            value = self.expression(w.pick([1, 2]))
            if operator in ("+=", "-="):
                # gcc would add in the target's width, where it sees no overflow.
                operator, value = "=", f"WHOLE({target} {operator[0]} {value})"
            w.say(f"{target} {operator} {value};")


def claims_about(w: Writer, least: int, greatest: int) -> str:
    """A claim that held in all native runs, or one that a native run has just broken."""
    low, high = (f"({each + 1}L - 1)" if each < 0 else f"{each}L" for each in (least, greatest))
    if least == greatest:
        return f"assert(result {w.pick(['==', '!='])} {low});"
    claims = [f"result >= {low}", f"result <= {high}", f"result != {low}", f"result < {high}"]
    return f"assert({w.pick(claims)});"
