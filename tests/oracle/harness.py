"""Writes the C function that draws the inputs of a function under test, and calls it."""

from __future__ import annotations

import re

from outline import (
    CHARACTER,
    NUMBER,
    Declaration,
    Function,
    NotRunnable,
    Outline,
    read_declarations,
    read_parameters,
)


class Harness:
    """Lengths come from the declaration and `\\valid`, else from the verdict's assumptions."""

    def __init__(
        self, outline: Outline, extents: dict[str, list[str]], assumptions: list[str]
    ) -> None:
        self.outline, self.extents = outline, extents
        self.assumptions = [each.removesuffix(" (guessed)") for each in assumptions]
        self.lines: list[str] = []
        self.sizes: set[str] = set()

    def text(self, function: Function, preconditions: list[int]) -> str:
        parameters = read_parameters(function)
        reached = self.outline.reached_from(function.name)
        words = {word for each in reached for word in each.words}
        stated = [text for texts in self.extents.values() for text in texts]
        stated += [each.split(" has ")[-1] for each in self.assumptions if " has " in each]
        stated += [text for each in parameters for text in each.dimensions]
        code = "".join(self.outline.code[each.body : each.end] for each in reached)
        stated += re.findall(r"alloc\((.*)\);", code) + re.findall(r"\w \w+\[(\w+)\];", code)
        self.sizes = set(re.findall(r"\w+", " ".join(stated)))

        self.hints("".join(self.outline.text[each.start : each.end] for each in reached))
        self.lines += [f"oracle_precondition_at({line});" for line in preconditions]
        if "__VERIFIER_" in self.outline.code:
            self.lines.append("oracle_allocation_succeeds = 1;")
        for text in self.outline.variables:
            if words & set(re.findall(r"(\w+)\s*(?:\[|,|$)", text)):
                self.members("", read_declarations(text))
        for parameter in sorted(parameters, key=lambda each: (is_pointer(each), self.is_end(each))):
            self.parameter(parameter)
        arguments = ", ".join(f"(void *){p.name}" if is_pointer(p) else p.name for p in parameters)
        self.lines.append(f'oracle_entry = "{function.name}"; {function.name}({arguments});')
        return " ".join(self.lines)

    def hints(self, text: str) -> None:
        """Constants in the program are the lengths and values at which it may change its ways."""
        text = re.sub(r"//~.*", "", text)
        numbers = {int(number, 0) for number in NUMBER.findall(text)}
        constants = [f"{each}ull" for each in sorted(numbers) if 2 < each < 2**64]
        for constant in constants + sorted(set(CHARACTER.findall(text))):
            self.lines.append(f"oracle_hint({constant});")

    def assumed(self, pattern: str) -> re.Match[str] | None:
        return next(filter(None, (re.match(pattern, each) for each in self.assumptions)), None)

    def is_end(self, parameter: Declaration) -> bool:
        return bool(self.assumed(rf"\w+ runs up to {parameter.name}$"))

    def scalar(self, name: str, of_type: str) -> str:
        source = "oracle_size" if re.split(r"\W", name)[-1] in self.sizes else "oracle_scalar"
        return f'{source}("{name}", ORACLE_TYPE({of_type}))'

    def parameter(self, parameter: Declaration) -> None:
        base, name = parameter.base, parameter.name
        if start := self.assumed(rf"(\w+) runs up to {name}$"):
            self.lines.append(f"{base} *{name} = {start[1]} + {start[1]}_length;")
        elif is_pointer(parameter):
            rows = "".join(f"[{each}]" for each in parameter.dimensions[1:])
            self.lines.append(f"{'unsigned char' if base == 'void' else base} (*{name}){rows};")
            self.pointer(name, parameter)
        elif base in self.outline.structs:
            self.lines.append(f"{base} {name};")
            self.members(f"{name}.", self.fields(base))
        else:
            self.lines.append(f"{base} {name} = {self.scalar(name, base)};")

    def fields(self, struct: str) -> list[Declaration]:
        lines = [line for line in self.outline.structs[struct].split(";") if line.strip()]
        return [each for line in lines for each in read_declarations(line)]

    def members(self, prefix: str, members: list[Declaration]) -> None:
        for member in sorted(members, key=is_pointer):
            name = prefix + member.name
            if member.dimensions and (member.stars or not member.dimensions[0]):
                raise NotRunnable("an array of pointers, or a flexible member")
            if member.dimensions:
                self.cells(name, f"sizeof {name} / sizeof *{name}", member)
            elif member.stars:
                self.pointer(name, member)
            elif member.base in self.outline.structs:
                self.members(f"{name}.", self.fields(member.base))
            else:
                self.lines.append(f"{name} = {self.scalar(name, member.base)};")

    def pointer(self, name: str, declaration: Declaration) -> None:
        if declaration.stars + bool(declaration.dimensions) > 1 or name.count("->") > 2:
            raise NotRunnable("a pointer to pointers")
        quoted, length = re.escape(name), re.sub(r"\W", "_", name) + "_length"
        stated = self.extents.get(name, []) + [each for each in declaration.dimensions[:1] if each]
        sized = self.assumed(rf"{quoted} has (.*) (?:elements|bytes)(.*)")
        if not stated and sized:
            stated = [sized[1].replace(" * ", " * (oracle_int)")]
        if not stated and self.assumed(f"{quoted} points to one object"):
            if declaration.base == "void":
                raise NotRunnable("one object of an unknown type")
            stated = ["1"]
        is_string = bool(self.assumed(f"{quoted} (is a NUL-terminated string|ends with a zero)"))
        is_record = declaration.base in self.outline.structs
        if stated or is_record:
            self.lines.append(f'long {length} = oracle_length("len({name})", {int(not stated)});')
            self.lines += [
                f'if ({each} > {length}) {length} = oracle_length("", {each});' for each in stated
            ]
        else:
            self.lines.append(f'long {length} = oracle_any_length("len({name})", {is_string:d});')
        element = "1" if declaration.base == "void" else f"sizeof *{name}"
        self.lines.append(f"{name} = oracle_block((oracle_int){length} * {element});")
        if is_record and stated in ([], ["1"]):
            self.members(f"{name}->", self.fields(declaration.base))
        else:
            self.cells(name, length, declaration)
        if is_string or (sized and "NUL" in sized[2]):
            self.lines.append(f"oracle_terminate({name}, {length}, {element}, {is_string:d});")
        if sized and (used := re.search(r"of which (.*) are in use", sized[2])):
            self.lines.append(f"if ({used[1]} < 0 || {used[1]} > {sized[1]}) oracle_discard();")
        self.lines.append(f'if (oracle_is_null("{name} == NULL")) {name} = 0;')

    def cells(self, name: str, count: str, declaration: Declaration) -> None:
        base = "unsigned char" if declaration.base == "void" else declaration.base
        if len(declaration.dimensions) > 1:
            count = f"{count} * (sizeof *{name} / sizeof({base}))"
        columns = [(name, name, base)]
        if base in self.outline.structs:
            fields = self.fields(base)
            if any(is_pointer(each) or each.base in self.outline.structs for each in fields):
                raise NotRunnable("an array of structs that are not flat")
            columns = [(f"{name}[].{f.name}", f"&{name}->{f.name}", f.base) for f in fields]
        self.lines += [
            f'oracle_fill("{label}", {first}, {count}, sizeof({base}), ORACLE_TYPE({cell}));'
            for label, first, cell in columns
        ]


def is_pointer(declaration: Declaration) -> bool:
    return bool(declaration.stars or declaration.dimensions)
