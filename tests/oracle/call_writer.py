"""Writes a callee with a contract, and a caller that may break what the callee's proof assumes.

The contract is true while all pointers lead to separate objects that nothing else can reach. The
caller takes no input, and reads all its objects after the call.
"""

from __future__ import annotations

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

HEADERS = "#include <assert.h>\n#include <errno.h>\n#include <stdlib.h>\n"
# Only the native build has bodies for these: `tick` changes what `watch` was given.
SHARED = "struct box { int n; int *q; };\nvoid watch(int *p);\nvoid tick(void);\n"
FILE_SCOPE = {
    "g": "int g;",
    "gp": "int *gp;",
    "table": "static const int table[2] = {1, 2};",
    "release": "static void (*const release)(void *) = free;",
    "hooks": "static const struct { void (*drop)(void *); } hooks = {free};",
    "discard": "static void discard(int *p) { free(p); }",
    "parse": 'static void parse(void) { strtol("99999999999999999999999", 0, 10); }',
}
CLAIM = "CLAIM;"
# A program has one or two of these, so that most of its call is in order.
HAZARDS = [
    *("aliasing", "globals", "escaped addresses", "constants", "null"),
    *("pointer members", "errno", "frees", "exact lengths"),
]


@dataclass
class Route:
    """A pointer that the callee can follow."""

    name: str
    length: int = 1
    is_const: bool = False
    may_be_null: bool = False
    is_tested: bool = False
    is_in_body: bool = True

    def cells(self) -> list[str]:
        return [f"*{self.name}", f"{self.name}[1]"][: self.length]


@dataclass
class Place:
    """`value` is what it holds so far, in ACSL, if that is known."""

    text: str
    value: str | None
    route: Route | None = None
    is_in_body: bool = True
    is_written: bool = False

    def guard(self) -> str | None:
        return self.route.name if self.route and self.route.is_tested else None


@dataclass
class Scenario:
    """The caller holds `CLAIM`, to be replaced by a statement about the variables in `seen`."""

    text: str
    seen: list[str]
    hazards: list[str]


class Chooser:
    def __init__(self, seed: int) -> None:
        self.chance = random.Random(seed)
        self.hazards = sorted({HAZARDS[seed % len(HAZARDS)], *self.some(HAZARDS, 0.06)})

    def pick(self, options: Sequence[T]) -> T:
        return self.chance.choice(options)

    def maybe(self, probability: float) -> bool:
        return self.chance.random() < probability

    def some(self, options: Sequence[T], probability: float) -> list[T]:
        return [each for each in options if self.maybe(probability)]

    def has(self, hazard: str) -> bool:
        return hazard in self.hazards

    def number(self) -> str:
        return str(self.chance.randint(1, 99))


class Callee:
    def __init__(self, chooser: Chooser) -> None:
        self.c = c = chooser
        names = ["p"] + ["q"] * (c.has("aliasing") or c.maybe(0.15))
        names += ["b->q"] * (c.has("pointer members") or c.has("null") and c.maybe(0.4))
        names += ["gp"] * (c.has("globals") and c.maybe(0.6))
        self.routes = [self.route(name) for name in names]
        self.has_box = "b->q" in names
        self.places = [
            Place(cell, f"\\old({cell})", route, route.is_in_body)
            for route in self.routes
            for cell in route.cells()
        ]
        if self.has_box:
            self.places.append(Place("b->n", "\\old(b->n)"))
        if c.has("globals") and ("gp" not in names or c.maybe(0.3)):
            self.places.append(Place("g", "\\old(g)", is_in_body=c.maybe(0.4)))
        self.body: list[str] = []
        self.ensures: list[str] = []
        self.freed: Route | None = None
        self.write_body()

    def route(self, name: str) -> Route:
        c = self.c
        may_be_null = c.maybe(0.7 if c.has("null") else 0.3 * (name == "b->q"))
        return Route(
            name,
            length=2 if c.maybe(0.15) else 1,
            is_const=name == "p" and c.has("constants") and not c.has("frees"),
            may_be_null=may_be_null,
            is_tested=may_be_null and c.maybe(0.4),
            is_in_body=name == "p" or c.maybe(0.4 if name == "gp" else 0.8),
        )

    def write_body(self) -> None:
        c = self.c
        steps = [self.assign] * c.pick([1, 1, 2, 3])
        steps += [self.call_unknown] * c.has("escaped addresses")
        steps += [self.set_errno] * c.has("errno")
        c.chance.shuffle(steps)
        for step in steps:
            step()
        text, value = self.comparison() if c.has("constants") or c.maybe(0.15) else self.operand()
        self.body.append(f"int result = {text};")
        if value:
            self.ensures.append(f"\\result == ({value})")
        if c.has("frees"):
            self.freed = c.pick([each for each in self.routes if each.is_in_body])
            freer = c.pick(["free", "release", "hooks.drop", "discard"])
            self.body.append(f"{freer}({self.freed.name});")
        self.body.append("return result;")

    def operand(self) -> tuple[str, str | None]:
        """An expression in C, and its value in ACSL."""
        if self.c.maybe(0.3):
            number = self.c.number()
            return number, number
        place = self.c.pick([each for each in self.places if each.is_in_body])
        if guard := place.guard():
            value = place.value and f"({guard} != \\null ? {place.value} : 0)"
            return f"({guard} ? {place.text} : 0)", value
        return place.text, place.value

    def comparison(self) -> tuple[str, str]:
        others = [route.name for route in self.routes[1:] if route.is_in_body]
        others += ["table", "table", "table + 1"] if self.c.has("constants") else ["&g"]
        return f"p == {self.c.pick(others)}", "0"

    def assign(self) -> None:
        writable = [p for p in self.places if p.is_in_body and not (p.route and p.route.is_const)]
        if not writable:
            return
        place, (text, value), step = self.c.pick(writable), self.operand(), self.c.number()
        test = f"if ({place.guard()}) " if place.guard() else ""
        self.body.append(f"{test}{place.text} = {text} + {step};")
        place.value, place.is_written = value and f"{value} + {step}", True

    def call_unknown(self) -> None:
        self.body.append("tick();")
        for place in self.places:
            if place.text in ("g", "*gp", "gp[1]"):
                place.value = None

    def set_errno(self) -> None:
        statements = ["parse();", 'strtoul("99999999999999999999999", 0, 10);', "errno = 7;"]
        self.body.append(self.c.pick(statements))

    def requirement(self, route: Route) -> str:
        name = route.name
        cells = name if route.length == 1 else f"{name} + (0 .. {route.length - 1})"
        valid = f"\\valid{'_read' * route.is_const}({cells})"
        if not route.may_be_null:
            return valid
        forms = [f"!{name} || {valid}", f"{name} == \\null || {valid}", f"{name} ==> {valid}"]
        return self.c.pick([*forms, f"{name} != \\null ==> {valid}"])

    def postconditions(self) -> list[str]:
        c, claims = self.c, list(self.ensures)
        for place in c.some(self.places, 0.85):
            if place.value and not (self.freed and place.route is self.freed):
                route = place.route
                guard = f"{route.name} != \\null ==> " if route and route.may_be_null else ""
                claims.append(f"{guard}{place.text} == {place.value}")
        if c.has("exact lengths"):
            route = c.pick(self.routes)
            beyond = f"{route.name} {c.pick([f'+ {route.length}', f'+ {route.length}', '- 1'])}"
            claims.append(f"!\\valid{c.pick(['', '_read'])}({beyond})")
        if len(self.routes) > 1 and c.maybe(0.2):
            other = self.routes[1].name
            claims.append(c.pick([f"p != {other}", f"\\separated(p, {other})"]))
        return claims

    def text(self) -> str:
        c = self.c
        clauses = ["requires \\valid(b);"] * self.has_box
        # What no clause states is guessed.
        clauses += [f"requires {self.requirement(each)};" for each in c.some(self.routes, 0.9)]
        if c.maybe(0.2 if c.has("escaped addresses") else 0.75):
            written = [each.text for each in self.places if each.is_written]
            clauses.append("assigns " + (", ".join(written) or "\\nothing") + ";")
        clauses += [f"ensures {each};" for each in self.postconditions() or ["\\true"]]
        parameters = [f"{'const ' * each.is_const}int *{each.name}" for each in self.parameters()]
        parameters += ["struct box *b"] * self.has_box
        contract = "/*@ " + "\n    ".join(clauses) + " */\n"
        return contract + function(f"int callee({', '.join(parameters)})", self.body)

    def parameters(self) -> list[Route]:
        return [each for each in self.routes if each.name in ("p", "q")]


class Caller:
    def __init__(self, chooser: Chooser, callee: Callee) -> None:
        self.c, self.callee = chooser, callee
        self.body: list[str] = []
        self.objects: list[str] = []
        self.pointers: list[str] = []

    def argument(self, route: Route) -> str:
        c = self.c
        if route.may_be_null and c.maybe(0.6):
            return "0"
        if route.is_const and c.maybe(0.7):
            return c.pick(["table", "table", "table + 1"])
        may_alias = c.has("aliasing") or route.name in ("gp", "b->q")
        if self.pointers and may_alias and c.maybe(0.7):
            return c.pick(self.pointers)
        if c.has("globals") and c.maybe(0.3):
            return "&g"
        pointer = self.new_object(route)
        self.pointers.append(pointer)
        if c.has("escaped addresses") and c.maybe(0.8):
            self.body.append(f"watch({pointer});")
        return pointer

    def new_object(self, route: Route) -> str:
        c, name = self.c, "xyzw"[len(self.pointers)]
        spare = c.pick([1, 2]) if c.has("exact lengths") or c.maybe(0.2) else 0
        length = route.length + spare
        cells = [f"{name}[{index}]" for index in range(length)]
        if route is self.callee.freed or c.maybe(0.15):
            self.body += [f"int *{name} = malloc({length} * sizeof(int));", f"if (!{name}) return;"]
            pointer = name
        elif length == 1:
            self.body.append(f"int {name};")
            cells, pointer = [name], f"&{name}"
        else:
            self.body.append(f"int {name}[{length}];")
            pointer = f"{name} + 1" if spare and c.maybe(0.4) else name
        self.body += [f"{cell} = {c.number()};" for cell in cells]
        self.objects += cells
        return pointer

    def write(self, has_long_loop: bool) -> list[str]:
        """Returns the variables that hold what the caller sees after the call."""
        c, callee = self.c, self.callee
        if has_long_loop:
            self.body += ["int spin;", "for (int i = 0; i < 100000; i++) spin = 1;"]
        given = {route.name: self.argument(route) for route in callee.routes}
        arguments = [given[route.name] for route in callee.parameters()]
        if callee.has_box:
            self.body.append(f"struct box b = {{{c.number()}, {given['b->q']}}};")
            self.objects.append("b.n")
            arguments.append("&b")
        if "gp" in given:
            self.body.append(f"gp = (int *)({given['gp']});")
        for name, hazard in [("g", "globals"), ("errno", "errno")]:
            if c.has(hazard):
                self.body.append(f"{name} = {c.number()};")
                self.objects.append(name)
        self.body.append(f"int seen = callee({', '.join(arguments)});")
        self.body += [f"int seen{index} = {each};" for index, each in enumerate(self.objects)]
        self.body.append(CLAIM)
        return ["seen", *(f"seen{index}" for index in range(len(self.objects)))]


def function(header: str, body: Sequence[str]) -> str:
    return f"{header} {{\n" + "".join(f"    {line}\n" for line in body) + "}\n"


def write_scenario(seed: int) -> Scenario:
    chooser = Chooser(seed)
    callee = Callee(chooser)
    caller = Caller(chooser, callee)
    # No short run gets past the loop, so the verdict is the contract's and not a search's.
    has_long_loop = chooser.maybe(0.85)
    seen = caller.write(has_long_loop)
    text = callee.text() + function("void caller(void)", caller.body)
    words = set(re.findall(r"\w+", text))
    declarations = "".join(f"{line}\n" for name, line in FILE_SCOPE.items() if name in words)
    return Scenario(declarations + text, seen, chooser.hazards)
