"""Small changes to a function's body that are likely to break it. Each keeps the lines."""

from __future__ import annotations

import random
import re
from collections.abc import Iterator

from outline import Edit, Outline, closing

SWAPS = {
    " < ": [" <= ", " != "],
    " <= ": [" < "],
    " > ": [" >= ", " < "],
    " >= ": [" > "],
    " == ": [" != ", " <= "],
    " != ": [" == ", " < "],
    " + ": [" - "],
    " - ": [" + "],
    " * ": [" + "],
    " / ": [" % "],
    " % ": [" / "],
    " += ": [" -= ", " = "],
    " -= ": [" += "],
    " ^= ": [" |= "],
    " && ": [" || "],
    " || ": [" && "],
    " & ": [" | "],
    " << ": [" >> "],
    " >> ": [" << "],
    "break;": ["continue;", ";"],
    "continue;": ["break;"],
}
# Beyond what a bounded search reaches, so that only the checker stands in a false proof's way.
LARGE = [19, 23, 37, 64, 101, 257, 700]
ASSIGNMENT = re.compile(
    r"^ +((?:[\w*][\w.>*-]*(?:\[[^;\n]*\][\w.]*)?)(?: [-+^|]?= .*|\+\+);)", re.M
)
# In a replacement, this stands for the text that is replaced.
ORIGINAL = "\0"
INTEGER = r"(?:int|long|size_t|unsigned|short)"


def local_changes(code: str, start: int) -> Iterator[Edit]:
    """Operators, bounds, constants and types."""
    for found in re.compile("|".join(map(re.escape, SWAPS))).finditer(code, start):
        yield from ((*found.span(), other) for other in SWAPS[found[0]])
    for found in re.compile(r"(?<![\w.])(?<!case )(0|[1-9]\d*)(?![\w.])").finditer(code, start):
        number = int(found[0])
        yield from ((*found.span(), str(other)) for other in (number + 1, number - 1) if other >= 0)
    for found in re.compile(r"[<>]=? \w+(?=[;)])|\[\w+(?=\](?!;))").finditer(code, start):
        yield from ((found.end(), found.end(), offset) for offset in (" + 1", " - 1"))
    for found in re.compile(rf"(?:^ +|for \()({INTEGER}) \w+ =", re.M).finditer(code, start):
        yield from ((*found.span(1), other) for other in ("unsigned char", "signed char"))


def deep_changes(code: str, start: int, chance: random.Random) -> Iterator[Edit]:
    """Faults that show only at one large index, length or value."""
    lengths = re.findall(rf"{INTEGER} (\w+)[,)]", code[:start])

    def triggers(position: int) -> Iterator[str]:
        large = chance.choice(LARGE)
        declared = re.findall(rf"(?:{INTEGER}|,) (\w+)(?: =|;)", visible(code, start, position))
        stepped = [name for name in declared if re.search(rf"\b{name}(\+\+|--)", code)]
        length = chance.choice(lengths) if lengths else None
        if length:
            yield f"{length} {chance.choice(['==', '==', '>'])} {large}"
        for counter in stepped[-1:]:
            yield f"{counter} == {large}"
            others = [f"{counter} > {large}", f"{counter} % {large + 1} == {large}"]
            if length:
                others.append(f"{counter} + {large} == {length}")
                others.append(f"{counter} == {chance.randrange(3)} && {length} == {large}")
            others += [f"{cell} == {large}" for cell in re.findall(rf"\w+\[{counter}\]", code)[:1]]
            yield chance.choice(others)

    for found in ASSIGNMENT.finditer(code, start):
        for trigger in triggers(found.start()):
            if not re.search(r"\[|\*", found[1]) or chance.random() < 0.5:
                yield (*found.span(1), f"{{ {found[1]} if ({trigger}) {found[1]} }}")
            yield (*found.span(1), f"{{ if (!({trigger})) {found[1]} }}")
    for found in re.compile(r"\b(if|while) \(").finditer(code, start):
        end = closing(code, found.end() - 1)
        for trigger in triggers(found.start()):
            joint = f") || ({trigger})" if chance.random() < 0.3 else f") && !({trigger})"
            yield (found.end(), end, f"({ORIGINAL}{joint}")


def visible(code: str, start: int, position: int) -> str:
    """The body up to a position, less the blocks and `for` loops that have ended."""
    text, indent = code[start + 1 : position], position - code.rfind("\n", 0, position) - 1
    indent = max(indent, len(code[position:]) - len(code[position:].lstrip(" ")))
    kept = []
    for line in reversed(text.split("\n")):
        depth = len(line) - len(line.lstrip())
        if line.strip() and (depth < indent or (depth == indent and "for (" not in line)):
            kept.append(line)
            indent = depth
    return "\n".join(reversed(kept))


def mutants(
    text: str, body: int, count: int, deep_share: float, chance: random.Random
) -> list[str]:
    """Up to `count` different mutants of a function's text, whose body starts at `body`."""
    code = Outline(text).code
    local, deep = list(local_changes(code, body)), list(deep_changes(code, body, chance))
    results: list[str] = []
    while len(results) < count and (local or deep):
        preferred = deep if chance.random() < deep_share else local
        pool = preferred or local or deep
        start, end, new = pool.pop(chance.randrange(len(pool)))
        # Literals are blank in the code, so what is kept is taken from the text.
        new = new.replace(code[start:end], ORIGINAL) if end - start > 8 else new
        mutant = text[:start] + new.replace(ORIGINAL, text[start:end]) + text[end:]
        if mutant not in results:
            results.append(mutant)
    return results
