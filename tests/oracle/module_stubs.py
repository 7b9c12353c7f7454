"""Writes the C that draws the arguments of a module's entry points, and calls them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from module_interface import Entry, Interface, Module, Parameter, code_of
from outline import CHARACTER, NUMBER, NotRunnable, Outline, closing

LENGTH_NAME = re.compile(r"n|n_\w+|n\w+s|\w*(len|length|size|count|bytes)|cap|left", re.I)
UNSHARED = "code that is not in view has no pointer into "
UNCHECKED = '__attribute__((no_sanitize("address", "undefined")))'


def extent(entry: Entry, buffer: Parameter, assumptions: Sequence[str]) -> tuple[str, bool]:
    """A buffer's length, if anything tells it, and whether it holds a string.

    Squeeze's guess is taken as given. A length that it infers is taken only where the signature
    has none, since there it could hide a fault.
    """
    own = [each for each in assumptions if each.startswith(f"{buffer.name} ")]
    if any(" runs up to " in each for each in own):
        raise NotRunnable("a buffer that is given by its two ends")
    is_string = any("NUL" in each for each in own)
    after = entry.parameters[entry.parameters.index(buffer) + 1 :]
    sibling = [p.name for p in after[:1] if p.kind == "integer" and LENGTH_NAME.fullmatch(p.name)]
    for each in own:
        sized = re.match(r"\w+ has (?:at least |room for )?(.*?) (?:element|byte)", each)
        if sized and not (sibling and "inferred" in each):
            return sized[1], is_string
    if is_string:
        return "0", True
    if any("points to one object" in each for each in own) and buffer.base != "void":
        return "1", False
    if buffer.stated_length or sibling:
        return buffer.stated_length or sibling[0], False
    if buffer.base == "char" and buffer.is_const:
        return "0", True
    return "1" if buffer.is_record else "", False


def new_buffer(at: int, buffer: Parameter, length: str, is_string: bool) -> str:
    if is_string:
        return f"oracle_string({at}, {length})"
    if not length:
        return f"oracle_ample({at}, sizeof({buffer.base}))"
    is_zeroed = buffer.is_record and length == "1"
    return f"oracle_buffer({at}, {length}, sizeof({buffer.base}), {is_zeroed:d})"


def arguments(entry: Entry, assumptions: Sequence[str], types: list[str]) -> Iterator[str]:
    """Declares each argument after those that its length may depend on."""
    buffers = [each for each in entry.parameters if each.kind == "buffer"]
    extents = {each.name: extent(entry, each, assumptions) for each in buffers}
    lengths = {word for length, _ in extents.values() for word in re.findall(r"\w+", length)}

    def rank(pair: tuple[int, Parameter]) -> int:
        name = pair[1].name
        return 0 if name not in extents else 1 if extents[name] == ("0", True) else 2

    for at, each in sorted(enumerate(entry.parameters), key=rank):
        name, base = each.name, each.base
        if each.kind == "integer" and name in lengths:
            yield f"{base} {name} = oracle_length({at}, ({base})-1 < 0);"
        elif each.kind == "integer":
            yield f"{base} {name} = oracle_integer({at});"
        elif each.kind == "real":
            yield f"{base} {name} = oracle_real({at});"
        elif each.kind == "callback":
            yield f"void *{name} = oracle_callback({at});"
        elif each.kind == "storage":
            yield f"{base} *{name} = oracle_storage({at}, sizeof({base}));"
        elif each.kind == "object":
            yield f"{base} *{name} = oracle_object({at}, {types.index(base)});"
            yield f"if (!{name} && !oracle_is_ready()) return;"
        else:
            yield f"{base} *{name} = {new_buffer(at, each, *extents[name])};"


def withheld(entry: Entry, assumptions: Sequence[str]) -> list[str]:
    """The objects that the verdict takes to be out of the reach of callbacks."""
    lists = [each.removeprefix(UNSHARED) for each in assumptions if each.startswith(UNSHARED)]
    names = {name for each in lists for name in re.split(r",? or |, ", each)}
    return [p.name for p in entry.parameters if p.kind in ("object", "storage") and p.name in names]


def stub(entry: Entry, assumptions: Sequence[str], types: list[str]) -> str:
    lines = [*arguments(entry, assumptions, types), "if (!oracle_is_ready()) return;"]
    lines += [f"oracle_withhold({name});" for name in withheld(entry, assumptions)]
    call = f"{entry.name}({', '.join(each.name for each in entry.parameters)})"
    if entry.returned_object:
        lines.append(f"oracle_keep(-1, {types.index(entry.returned_object)}, {call});")
    elif entry.role == "CONSTRUCTOR":
        first = entry.parameters[0]
        lines.append(f"if ({entry.success.replace('result', call) or f'{call}, 1'})")
        lines.append(f"    oracle_keep(0, {types.index(first.base)}, {first.name});")
    elif entry.role == "DESTRUCTOR":
        lines += [f"{call};", f"oracle_drop({entry.parameters[0].name});"]
    elif entry.returns_an_address:
        lines.append(f"oracle_write_through({call}, sizeof *{call});")
    else:
        lines.append(f"{call};")
    body = "".join(f"    {line}\n" for line in lines)
    return f"{UNCHECKED} void oracle_stub_{entry.name}(void) {{\n{body}}}\n"


def tables(module: Module, interface: Interface) -> str:
    """Constants in the text are the values and counts at which the module may change its ways."""
    text = "\n".join(module.values())
    numbers = {int(each, 0) for each in NUMBER.findall(text)} | {2}
    numbers |= {1 << int(each) for each in re.findall(r"1[uU]? << (\d\d?)\b", text)}
    hints = [str(each) for each in sorted(numbers) if each < 2**32]
    hints += sorted(set(CHARACTER.findall(text)))
    rows = [f'{{"{e.name}", oracle_stub_{e.name}, ORACLE_{e.role}}}' for e in interface.entries]
    return (
        "".join(f"void oracle_stub_{each.name}(void);\n" for each in interface.entries)
        + f"const struct oracle_entry oracle_entries[] = {{{', '.join(rows)}}};\n"
        + f"const long long oracle_hints[] = {{{', '.join(hints)}}};\n"
        + f"const int oracle_entry_count = {len(rows)}, oracle_hint_count = {len(hints)};\n"
    )


def with_checked_indices(text: str, whole: str) -> str:
    """The sanitizers let a negative index into a flexible array member reach the header."""
    code, insertions = Outline(text).code, []
    for name in set(re.findall(r"(\w+)\s*\[\s*\]\s*;\s*\}", whole)):
        if re.search(rf"\*\s*{name}\s*[;,]", whole):
            continue
        for found in re.finditer(rf"((?<!&)&\s*)?\w+->{name}\[", code):
            if not found[1]:
                end = closing(code, found.end() - 1)
                insertions += [(found.end(), "oracle_index(("), (end, "))")]
    for at, new in sorted(insertions, reverse=True):
        text = text[:at] + new + text[at:]
    return text


def write_units(
    module: Module, interface: Interface, assumptions: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """Each C file of the module with the stubs of its entry points after it."""
    types = [each.base for entry in interface.entries for each in entry.parameters]
    types += [entry.returned_object for entry in interface.entries]
    units: dict[str, str] = {}
    for file in (name for name in module if name.endswith(".c")):
        own = [entry for entry in interface.entries if entry.file == file]
        text = with_checked_indices(module[file], code_of(module))
        units[file] = (
            f'#include "stubs.h"\n#line 1 "{file}"\n{text}\n#line 1 "oracle-stubs"\n'
            + "".join(stub(each, assumptions.get(each.name, []), types) for each in own)
            + ("" if units else tables(module, interface))
        )
    return units
