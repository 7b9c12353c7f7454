"""One small change to a function of a module. It keeps the lines, and need not break anything."""

from __future__ import annotations

import random
import re
from collections.abc import Iterator

from module_interface import Module
from mutations import local_changes
from outline import Edit, blank, read_outline

STATEMENT = re.compile(
    r"^[ \t]+(?:if ?\(.*\)\s+(?:return\b[^;]*|break|continue)"
    r"|(?:if ?\(.*\) )?[*\w][\w.>\[\]-]*(?: [-+&|]?= [^;\n]*|\+\+|--| ?\([^;\n]*\)));",
    re.M,
)
FIELD = re.compile(r"(?:->|\bstate\.|\bthe_)(\w+)\b(?! ?[\[(]|->)")


def dropped_statements(code: str, start: int) -> Iterator[Edit]:
    for found in STATEMENT.finditer(code, start):
        if not re.match(r"\s*(return|for|while)\b", found[0]):
            first = found.end() - len(found[0].lstrip())
            yield (first, found.end(), ";" + blank(code[first : found.end()]).replace(" ", ""))


def swapped_fields(code: str, start: int, whole: str) -> Iterator[Edit]:
    """Only among fields that are not declared as pointers or arrays."""
    fields = {each for each in FIELD.findall(whole) if not re.search(rf"\b{each} ?\[", whole)}
    for found in FIELD.finditer(code, start):
        if found[1] in fields:
            yield from ((*found.span(1), other) for other in sorted(fields - {found[1]}))


def mutate(module: Module, chance: random.Random) -> tuple[dict[str, str], str]:
    """The mutant, and what was changed."""
    pools: list[list[tuple[str, Edit]]] = [[], [], []]
    for file, text in module.items():
        outline = read_outline(text)
        for function in outline.functions.values():
            code, start = outline.code[: function.end], function.body
            kinds = [
                local_changes(code, start),
                dropped_statements(code, start),
                swapped_fields(code, start, outline.code),
            ]
            for pool, edits in zip(pools, kinds):
                pool += [(file, edit) for edit in edits]
    weights = [weight * bool(pool) for weight, pool in zip((6, 3, 1), pools)]
    if not any(weights):
        return dict(module), "nothing to change"
    file, (start, end, new) = chance.choice(chance.choices(pools, weights)[0])
    text = module[file]
    line = text.count("\n", 0, start) + 1
    change = f"{file}:{line}: {text[start:end]!r} became {new!r}"
    return {**module, file: text[:start] + new + text[end:]}, change
