"""Writes one generated function, choosing at random among the ways to say each thing."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

PRELUDE = """\
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct pair { int key; unsigned char tag; };
struct vector { int *data; int count; };
struct totals { long first, second; };
#ifndef WHOLE
#define WHOLE(expression) (expression)
#endif
"""
NONDETERMINISM = "extern int __VERIFIER_nondet_int(void);\nextern void __VERIFIER_assume(int);\n"
INTEGER_TYPES = [
    *("char", "signed char", "unsigned char", "short", "unsigned short"),
    *("int", "unsigned", "long", "unsigned long", "_Bool"),
]


@dataclass
class Array:
    name: str
    element: str
    form: str = "{name}[{index}]"

    def __getitem__(self, index: str) -> str:
        return self.form.format(name=self.name, index=index)

    def is_plain(self) -> bool:
        return "." not in self.form


class Writer:
    def __init__(self, name: str, chance: random.Random, may_choose: bool) -> None:
        self.name, self.chance, self.may_choose = name, chance, may_choose
        self.helpers: list[str] = []
        self.contract: list[str] = []
        self.parameters: list[str] = []
        self.lines: list[str] = []
        self.ending: list[str] = []
        self.returns, self.depth, self.counters = "void", 1, 0
        self.index_type = self.pick(["int"] * 5 + ["size_t", "size_t", "unsigned", "long"])
        self.n, self.least = "n", 0

    def pick(self, options: Sequence[T]) -> T:
        return self.chance.choice(options)

    def maybe(self, probability: float) -> bool:
        return self.chance.random() < probability

    def element_type(self) -> str:
        return "int" if self.maybe(0.65) else self.pick(INTEGER_TYPES[:-1])

    def total_type(self) -> str:
        return self.pick(["int", "long", "long"]) if self.maybe(0.85) else self.pick(INTEGER_TYPES)

    def say(self, *lines: str) -> None:
        self.lines += ["    " * self.depth + line for line in lines]

    @contextmanager
    def block(self, opening: str, closing: str = "}") -> Iterator[None]:
        self.say(f"{opening} {{".lstrip())
        self.depth += 1
        yield
        self.depth -= 1
        self.say(closing)

    def when(self, condition: str, *statements: str) -> None:
        with self.block(f"if ({condition})"):
            self.say(*statements)

    def length(self, least: int = 0, may_be_constant: bool = True) -> str:
        """The length that the arrays share: a parameter, or a constant that may be large."""
        self.least = least
        if may_be_constant and self.maybe(0.12):
            self.n = str(self.pick([3, 8, 50, 300, 1000, 1000, 100000]))
            self.least = int(self.n)
            return self.n
        self.parameters.append(f"{self.index_type} n")
        if self.maybe(0.06):
            self.least = self.pick([2, 5, 20, 40])
        condition = f"n >= {self.least}"
        if self.maybe(0.5):
            self.contract.append(f"requires {condition};")
        elif self.maybe(0.7):
            self.say(f"assert({condition});")
        elif self.least or self.returns != "void" or self.maybe(0.5):
            self.contract.append(f"requires {condition} && n <= {self.pick([100, 255, 5000])};")
        return "n"

    def scalar(self, name: str, of_type: str = "int") -> str:
        self.parameters.append(f"{of_type} {name}")
        return name

    def input(self, name: str, element: str = "") -> Array:
        """An array of arbitrary values."""
        element, roll = element or self.element_type(), self.chance.random()
        if self.may_choose and roll < 0.7:
            array = self.local(name, "int")
            for index in self.loop():
                self.say(f"{array[index]} = __VERIFIER_nondet_int();")
            return array
        if roll < 0.08 and element == "int":
            self.parameters.append(f"struct pair {name}[{self.n}]")
            return Array(name, "int", "{name}[{index}].key")
        if roll < 0.3:
            self.parameters.append(f"{element} *{name}")
            self.contract.append(f"requires \\valid({name} + (0 .. {self.n} - 1));")
            return Array(name, element, self.pick(["{name}[{index}]", "*({name} + ({index}))"]))
        self.parameters.append(f"{element} {name}[{self.n}]")
        return Array(name, element)

    def output(self, name: str, element: str) -> Array:
        """An array that is written before it is read."""
        if self.maybe(0.5):
            return self.local(name, element)
        self.parameters.append(f"{element} {name}[{self.n}]")
        return Array(name, element)

    def local(self, name: str, element: str) -> Array:
        if self.n != "n" and self.maybe(0.3):
            self.helpers.append(f"static {element} {self.name}_{name}[{self.n}];")
            return Array(f"{self.name}_{name}", element)
        leave = "return;" if self.returns == "void" else "abort();"
        if self.least < 1:
            self.when("n < 1", leave)
            self.least = 1
        if self.maybe(0.6):
            self.say(f"{element} {name}[{self.n}];")
        else:
            self.say(f"{element} *{name} = malloc({self.n} * sizeof({element}));")
            self.when(f"!{name}", leave)
            self.ending.append(f"free({name});")
        return Array(name, element)

    def counter(self) -> str:
        self.counters += 1
        return "ijklpq"[self.counters - 1] if self.counters <= 6 else f"i{self.counters}"

    def loop(self, low: str = "0", high: str = "", is_upward: bool | None = True) -> Iterator[str]:
        """Yields once, inside a loop over `low <= index < high`, the expression of the index."""
        high, i, of_type = high or self.n, self.counter(), self.index_type
        is_upward = self.maybe(0.6) if is_upward is None else is_upward
        style = self.pick(["goto", "while", "break", "do"] + ["for"] * 10)
        if not is_upward:
            opening, index = self.downward(i, low, high)
            with self.block(opening):
                yield index
        elif style == "for":
            with self.block(f"for ({of_type} {i} = {low}; {i} < {high}; {i}++)"):
                yield i
        else:
            self.say(f"{of_type} {i} = {low};")
            if style == "goto":
                self.lines.append(f"again_{i}:")
            opening, closing = {
                "goto": (f"if ({i} < {high})", "}"),
                "while": (f"while ({i} < {high})", "}"),
                "break": ("for (;;)", "}"),
                "do": (f"if ({i} < {high}) do", f"}} while ({i} < {high});"),
            }[style]
            with self.block(opening, closing):
                if style == "break":
                    self.when(f"{i} >= {high}", "break;")
                yield i
                self.say(f"{i}++;")
                if style == "goto":
                    self.say(f"goto again_{i};")

    def downward(self, i: str, low: str, high: str) -> tuple[str, str]:
        start = f"for ({self.index_type} {i} ="
        styles = [
            (f"{start} {high}; {i} > {low}; {i}--)", f"{i} - 1"),
            (f"{start} {high}; {i}-- > {low};)", i),
        ]
        if low == "0":
            styles.append((f"{start} 0; {i} < {high}; {i}++)", f"{high} - 1 - {i}"))
        if self.index_type in ("int", "long"):
            styles += [(f"{start} {high} - 1; {i} >= {low}; {i}--)", i)] * 2
        return self.pick(styles)

    def cells(self, array: Array) -> Iterator[str]:
        """Like `loop`, but yields the element, and may walk a pointer."""
        if not array.is_plain() or self.maybe(0.8):
            for index in self.loop(is_upward=None):
                yield array[index]
            return
        p, first, end = f"at_{self.counter()}", array.name, f"{array.name} + {self.n}"
        if self.maybe(0.6):
            with self.block(f"for ({array.element} *{p} = {first}; {p} < {end}; {p}++)"):
                yield f"*{p}"
        else:
            with self.block(f"for ({array.element} *{p} = {end}; {p} > {first}; {p}--)"):
                yield f"{p}[-1]"

    def claim(self, condition: str) -> None:
        self.say(f"//@ assert {condition};" if self.maybe(0.1) else f"assert({condition});")

    def claim_each(self, claim: Callable[[str], str], low: str = "0", high: str = "") -> None:
        if self.maybe(0.25):
            bounds = f"{low} <= z < {high or self.n}"
            self.say(f"//@ assert \\forall integer z; {bounds} ==> ({claim('z')});")
            return
        for index in self.loop(low, high, is_upward=self.maybe(0.85)):
            self.say(f"assert({claim(index)});")

    def text(self) -> str:
        contract = ["/*@ " + "\n    ".join(self.contract) + " */"] if self.contract else []
        header = f"{self.returns} {self.name}({', '.join(self.parameters) or 'void'}) {{"
        ending = [f"    {line}" for line in self.ending if self.returns == "void"]
        return "\n".join([*self.helpers, *contract, header, *self.lines, *ending, "}\n"])
