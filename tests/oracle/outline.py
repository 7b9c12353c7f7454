"""Finds the functions, structs, globals and ACSL comments of a plainly written C file."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

COMMENT_OR_LITERAL = r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
DIRECTIVE = r"^[ \t]*#(?:\\\n|[^\n])*"
ACSL_COMMENT = re.compile(r"/\*@.*?\*/|//@[^\n]*", re.S)
QUALIFIERS = re.compile(r"\b(const|volatile|restrict|static|register|inline|extern)\b")
NUMBER = re.compile(r"\b(0[xX][0-9a-fA-F]+|[1-9]\d*)[uUlL]*\b")
CHARACTER = re.compile(r"'(?:\\.|[^'\\])'")
# The start and end of some text, and what replaces it.
Edit = tuple[int, int, str]


class NotRunnable(Exception):
    """The function uses something that the oracle cannot run natively."""


@dataclass
class Declaration:
    base: str
    stars: int
    name: str
    dimensions: list[str]


@dataclass
class Function:
    """Offsets are in the file's text. The contract lies between `start` and `header`."""

    name: str
    start: int
    header: int
    name_start: int
    parameters: str
    body: int
    end: int
    words: set[str]


@dataclass
class Outline:
    text: str
    headers: str = ""
    functions: dict[str, Function] = field(default_factory=dict)
    prototypes: set[str] = field(default_factory=set)
    structs: dict[str, str] = field(default_factory=dict)
    variables: list[str] = field(default_factory=list)

    @cached_property
    def code(self) -> str:
        """The text with comments, literals and directives blanked, at the same offsets."""
        pattern = re.compile(f"{COMMENT_OR_LITERAL}|{DIRECTIVE}", re.S | re.M)
        return pattern.sub(lambda found: blank(found[0]), self.text)

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def reached_from(self, name: str) -> list[Function]:
        """The function and all that it calls, in the file's order."""
        reached, waiting = {name}, [name]
        while waiting:
            callees = (self.functions[waiting.pop()].words & self.functions.keys()) - reached
            reached |= callees
            waiting += callees
        return sorted((self.functions[each] for each in reached), key=lambda each: each.start)


def blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def closing(code: str, opening: int) -> int:
    """The offset of the bracket that matches the one at `opening`."""
    depth = 0
    for bracket in re.compile(r"[][(){}]").finditer(code, opening):
        depth += 1 if bracket[0] in "([{" else -1
        if depth == 0:
            return bracket.start()
    raise NotRunnable("a bracket is not closed")


def read_outline(text: str, headers: str = "") -> Outline:
    """`headers` is the text of the project's own headers, which may define structs."""
    outline = Outline(text, headers)
    everything = Outline(headers).code + outline.code
    for found in re.finditer(r"(typedef\s+)?struct\s*(\w*)\s*\{([^{}]*)\}\s*(\w*)", everything):
        outline.structs[f"struct {found[2]}"] = found[3]
        if found[1]:
            outline.structs[found[4]] = found[3]
    code, start, position = outline.code, 0, 0
    while stop := re.compile(r"[;{]").search(code, position):
        item = code[start : stop.start()]
        signature = re.fullmatch(r"(\s*)[\w\s*]*?(\w+)\s*\((.*)\)\s*", item, re.S)
        position = stop.end() if stop[0] == ";" else closing(code, stop.start()) + 1
        if signature and stop[0] == "{":
            outline.functions[signature[2]] = Function(
                name=signature[2],
                start=start,
                header=start + signature.end(1),
                name_start=start + signature.start(2),
                parameters=" ".join(signature[3].split()),
                body=stop.start(),
                end=position,
                words=set(re.findall(r"\w+", code[stop.start() : position])),
            )
        elif stop[0] == "{":
            continue
        elif signature:
            outline.prototypes.add(signature[2])
        elif not re.search(r"\b(typedef|const|enum|union)\b|^\s*struct\s*\w*\s*\{", item):
            outline.variables.append(item.split("=")[0])
        start = position
    return outline


def read_declarations(text: str) -> list[Declaration]:
    """Reads `T *a, b[2]`, which may be one parameter, or one line of a struct."""
    declarations: list[Declaration] = []
    for part in QUALIFIERS.sub(" ", text).split(","):
        found = re.fullmatch(r"\s*([\w\s]*?)([\s*]*)\b(\w+)\s*((?:\[[^]]*\]\s*)*)", part)
        if not found or not (found[1] or declarations):
            raise NotRunnable("a declaration is not plain")
        base = " ".join(found[1].split()) or declarations[0].base
        dimensions = [each.strip() for each in re.findall(r"\[([^]]*)\]", found[4])]
        declarations.append(Declaration(base, found[2].count("*"), found[3], dimensions))
    return declarations


def read_parameters(function: Function) -> list[Declaration]:
    return [] if function.parameters in ("", "void") else read_declarations(function.parameters)
