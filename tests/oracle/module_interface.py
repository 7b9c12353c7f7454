"""Reads from a module's prototypes how its entry points are meant to be called."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from outline import (
    QUALIFIERS,
    Function,
    NotRunnable,
    Outline,
    closing,
    read_declarations,
    read_outline,
)

# The text of each file, by its name.
Module = Mapping[str, str]

INITIALISER = re.compile(r"(?<!de)init|setup|open|create|begin|start", re.I)
DESTRUCTOR = re.compile(r"free|destroy|release|fini|close|dispose|deinit|cleanup|delete$", re.I)


@dataclass
class Parameter:
    """`kind` is integer, real, buffer, callback, object, or storage for a new object."""

    name: str
    kind: str
    base: str = ""
    is_const: bool = False
    is_record: bool = False
    stated_length: str = ""


@dataclass
class Entry:
    """`success` is the test on `result` that tells that an initialiser did its work."""

    name: str
    file: str
    parameters: list[Parameter]
    role: str = "OPERATION"
    returned_object: str = ""
    success: str = ""
    returns_an_address: bool = False


@dataclass
class Interface:
    entries: list[Entry]
    functions: set[str]

    def is_open(self) -> bool:
        """Outside code can act in ways that a list of calls does not tell."""
        has_callbacks = any(p.kind == "callback" for e in self.entries for p in e.parameters)
        return has_callbacks or any(entry.returns_an_address for entry in self.entries)


def read_module(folder: Path) -> dict[str, str]:
    return {path.name: path.read_text() for path in sorted(folder.glob("*.[ch]"))}


def save_module(module: Module, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in module.items():
        (folder / name).write_text(text)


def code_of(module: Module) -> str:
    return "\n".join(Outline(text).code for text in module.values())


def unreachable_in(module: Module) -> set[str]:
    """The static functions that no entry point leads to, and whose address is never taken."""
    code, words, pending = code_of(module), dict[str, set[str]](), []
    for outline in map(read_outline, module.values()):
        for name, function in outline.functions.items():
            words.setdefault(name, set()).update(function.words)
            head = outline.code[function.header : function.name_start]
            if "static" not in head.split() or re.search(rf"\b{name}\b(?!\s*\()", code):
                pending.append(name)
    for text in module.values():
        pending += re.findall(r"\w+", " ".join(re.findall(r"#\s*define(?:\\\n|.)*", text)))
    while pending:
        pending += words.pop(pending.pop(), ())
    return set(words)


def records_in(code: str) -> dict[str, str]:
    """Maps each spelling of a struct type to one of them."""
    records = {f"struct {tag}": f"struct {tag}" for tag in re.findall(r"struct\s+(\w+)", code)}
    for found in re.finditer(r"typedef\s+struct\b\s*(\w*)\s*(\{?)", code):
        end = closing(code, found.end() - 1) + 1 if found[2] else found.end()
        if name := re.match(r"\s*(\w+)\s*;", code[end:]):
            records[name[1]] = f"struct {found[1]}" if found[1] else name[1]
    return records


def read_parameter(text: str, records: Mapping[str, str], callbacks: list[str]) -> Parameter:
    if found := re.search(r"\(\s*\*\s*(\w+)\s*\)", text):
        return Parameter(found[1], "callback")
    each = read_declarations(text)[0]
    depth = each.stars + len(each.dimensions)
    if each.base in callbacks:
        return Parameter(each.name, "callback")
    if depth > 1 or (not depth and each.base in records):
        raise NotRunnable("a pointer to pointers, or a struct by value")
    if not depth:
        is_real = each.base in ("float", "double")
        return Parameter(each.name, "real" if is_real else "integer", each.base)
    base, is_const = records.get(each.base, each.base), bool(re.search(r"\bconst\b", text))
    length = "".join(each.dimensions)
    return Parameter(each.name, "buffer", base, is_const, each.base in records, length)


def parameters_in(function: Function) -> list[str]:
    flat = re.sub(r"\)\s*\([^()]*\)", ")", function.parameters)
    return [] if flat in ("", "void") else flat.split(",")


def success_test(returned: str, body: str) -> str:
    """An initialiser succeeds with the constant that it returns last, or else by convention."""
    if returned == "void":
        return ""
    last = re.findall(r"return\s+([^;]*);", body)[-1:]
    if last and re.fullmatch(r"\d+|true|[A-Z][A-Z_]+", last[0]):
        return f"result == {last[0]}"
    return "result" if re.search(r"bool|\*", returned, re.I) else "result == 0"


def read_interface(module: Module) -> Interface:
    code = code_of(module)
    records = records_in(code)
    callbacks = re.findall(r"typedef[^;{(]*\(\s*\*\s*(\w+)\s*\)", code)
    interface, bodies = Interface([], set()), {}
    for file, text in module.items():
        outline = read_outline(text)
        interface.functions |= outline.functions.keys()
        for name, function in outline.functions.items():
            head = outline.code[function.header : function.name_start]
            if "static" in head.split() or not file.endswith(".c"):
                continue
            parameters = [read_parameter(p, records, callbacks) for p in parameters_in(function)]
            entry = Entry(name, file, parameters)
            read_result(entry, head, outline.code[function.body : function.end], records)
            bodies[name] = {word for each in outline.reached_from(name) for word in each.words}
            interface.entries.append(entry)
    if not interface.entries or "main" in interface.functions:
        raise NotRunnable("no entry point, or a whole program")
    mark_objects(interface.entries, bodies)
    return interface


def read_result(entry: Entry, head: str, body: str, records: Mapping[str, str]) -> None:
    returned = " ".join(QUALIFIERS.sub(" ", head).replace("*", " * ").split())
    pointee = returned.removesuffix(" *") if returned.endswith(" *") and "const" not in head else ""
    first = entry.parameters[0] if entry.parameters else Parameter("", "")
    if first.is_record and not first.is_const and INITIALISER.search(entry.name):
        entry.role, first.kind = "CONSTRUCTOR", "storage"
        entry.success = success_test(returned, body)
    elif pointee in records and not re.search(r"return\s*&", body):
        entry.returned_object = records[pointee]
        if all(each.base != entry.returned_object for each in entry.parameters):
            entry.role = "CONSTRUCTOR"
    elif pointee and pointee not in records:
        entry.returns_an_address = bool(re.search(r"return\s*&[\w.]+;", body))


def mark_objects(entries: list[Entry], words: Mapping[str, set[str]]) -> None:
    """A struct is an object of the module if one of its functions constructs it."""
    constructors = [entry for entry in entries if entry.role == "CONSTRUCTOR"]
    types = {entry.returned_object or entry.parameters[0].base for entry in constructors}
    for entry in entries:
        for parameter in entry.parameters:
            if parameter.kind == "buffer" and parameter.base in types:
                parameter.kind = "object"
        takes_one_object = [each.kind for each in entry.parameters] == ["object"]
        if takes_one_object and DESTRUCTOR.search(entry.name) and "free" in words[entry.name]:
            entry.role = "DESTRUCTOR"
