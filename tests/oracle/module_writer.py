"""Writes a correct module from a seed: a design, a place for its state, and a layout in files."""

from __future__ import annotations

import random
import re
from dataclasses import dataclass

from module_designs import COMMON_HELPERS, DESIGNS, HIDDEN_WRITERS, SIDE_SHOWS

INCLUDES = "".join(f"#include <{each}.h>\n" for each in ("assert", "stdlib", "string"))
# The last are beyond what a bounded search reaches.
CAPACITIES = [2, 3, 5, 8, 10, 16, 37, 64, 100]
PLACES = ["statics", "statics", "static struct", "init", "init", "create", "create"]


@dataclass
class Written:
    files: dict[str, str]
    traits: list[str]


def name_of(function: str) -> str:
    return function[: function.index("(")].split()[-1].lstrip("*")


def prototype(function: str) -> str:
    return function[: function.index(" {")] + ";\n"


class Writer:
    def __init__(self, seed: int) -> None:
        chance = self.chance = random.Random(f"module {seed}")
        design = self.design = chance.choice(DESIGNS)
        self.place = chance.choice(PLACES)
        self.is_object = self.place in ("init", "create")
        arrays = ["fixed"] + ["heap"] * self.is_object + ["flexible"] * (self.place == "create")
        self.array = chance.choice(arrays)
        self.grows = design.can_grow and self.array == "heap" and chance.random() < 0.7
        powers = [each for each in CAPACITIES if each & (each - 1) == 0]
        self.capacity = chance.choice(powers if design.needs_a_power_of_two else CAPACITIES)
        self.index = chance.choice(["int", "int", "unsigned", "size_t", "unsigned short"])
        cells = ["int", "unsigned char", "short", "long"]
        self.cell = chance.choice(["int", "short", self.index] if design.first_cell else cells)

    def choose(self, template: str) -> str:
        def one(found: re.Match[str]) -> str:
            return self.chance.choice(re.split(r"(?<!\|)\|(?!\|)", found[1]))

        when_full = "if (grow(@) != 0) return -1;" if self.grows else "return -1;"
        chosen = re.sub(r"\{\{(.*?)\}\}", one, template, flags=re.S)
        return chosen.replace("WHEN_FULL", when_full)

    def fill(self, function: str) -> str:
        """Puts the state in its place."""
        prefix = {"statics": "the_", "static struct": "state."}.get(self.place, "s->")
        head, rest = function.split("\n", 1)
        if self.is_object:
            text = head.replace("@", "struct box *s") + "\n" + rest.replace("@", "s")
        else:
            text = re.sub("@(, )?", "", head.replace("(@)", "(void)") + "\n" + rest)
        text = re.sub(r"\$v\b", f"${next(iter(self.design.variables))}", text)
        text = text.replace("$cap", "CAP" if self.array == "fixed" else "$cap")
        return text.replace("$", prefix).replace("CELL", self.cell).replace("INDEX", self.index)

    def declarations(self) -> str:
        values = self.design.variables
        cells = {"fixed": "a[CAP]", "heap": "*a", "flexible": "a[]"}[self.array]
        if self.place == "statics":
            lines = [f"static {self.index} the_{name} = {values[name]};\n" for name in values]
            return "".join(lines) + f"static {self.cell} the_{cells};\n"
        names = [*values] + ["cap"] * (self.array != "fixed")
        fields = "".join(f"    {self.index} {each};\n" for each in names)
        fields += f"    {self.cell} {cells};\n"
        if self.is_object:
            return f"struct box {{\n{fields}}};\n"
        return f"static struct {{\n{fields}}} state = {{{', '.join(map(str, values.values()))}}};\n"

    def first_values(self) -> list[str]:
        lines = [f"${name} = {value};" for name, value in self.design.variables.items()]
        cell = self.design.first_cell or "0"
        return [*lines, f"for (INDEX i = 0; i < $cap; i++) $a[i] = {cell};"]

    def constructor(self) -> str:
        creates, is_sized = self.place == "create", self.array != "fixed"
        failure, lines = "return NULL;" if creates else "return -1;", []
        if is_sized and self.design.needs_a_power_of_two:
            lines += [f"if (size < 0 || size > 7) {failure}", "size = 1 << size;"]
        elif is_sized:
            lines.append(f"if (size < 1 || size > {self.chance.choice(['CAP', '1000'])}) {failure}")
        if creates:
            extra = " + size * sizeof(CELL)" * (self.array == "flexible")
            lines += [f"struct box *s = malloc(sizeof *s{extra});", "if (!s) return NULL;"]
        if self.array == "heap":
            lines.append("$a = {{malloc(size * sizeof(CELL))|calloc(size, sizeof(CELL))}};")
            undone = ["if (!$a) {", "    free(s);", "    return NULL;", "}"]
            lines += undone if creates else ["if (!$a) return -1;"]
        lines += ["$cap = size;"] * is_sized + self.first_values()
        if creates:
            head = f"struct box *m_create({'int size' if is_sized else 'void'})"
            return function_of(head, [*lines, "return s;"])
        if is_sized:
            return function_of("int m_init(@, int size)", [*lines, "return 0;"])
        return function_of("void m_init(@)", lines)

    def life_cycle(self) -> list[str]:
        functions = [self.constructor()] if self.is_object else []
        if self.chance.random() < 0.4 or (self.design.first_cell and not self.is_object):
            functions.append(function_of("void m_reset(@)", self.first_values()))
        frees = ["free($a);"] * (self.array == "heap") + ["free(s);"] * (self.place == "create")
        return functions + ([function_of("void m_destroy(@)", frees)] if frees else [])

    def helpers_of(self, entries: list[str]) -> list[str]:
        spare = [self.choose(each) for each in self.design.helpers + COMMON_HELPERS]
        used: list[str] = []
        while called := [
            f for f in spare if re.search(rf"\b{name_of(f)}\(", "".join(entries + used))
        ]:
            used += called
            spare = [each for each in spare if each not in called]
        return used

    def write(self) -> Written:
        chance, design = self.chance, self.design
        extras = chance.sample(design.extras, chance.randint(1, min(3, len(design.extras))))
        hidden = [chance.choice(HIDDEN_WRITERS)] * (chance.random() < 0.3)
        side_show = chance.choice(SIDE_SHOWS) + "\n" if chance.random() < 0.25 else ""
        entries = [self.choose(each) for each in self.life_cycle() + design.core + extras + hidden]
        helpers = self.helpers_of(entries)
        is_split = chance.random() < 0.35
        files = (self.several_files if is_split else self.one_file)(entries, helpers)
        files["module.c"] += side_show and f"\n{side_show}"
        traits = [design.name, f"state in {self.place}", f"{self.array} array"]
        return Written(files, traits + ["several files"] * is_split)

    def definitions(self, entries: list[str], helpers: list[str]) -> str:
        statics = [f"static {self.fill(each)}" for each in helpers]
        functions = "\n\n".join(statics + [self.fill(each) for each in entries])
        return "".join(map(prototype, statics)) + f"\n{functions}\n"

    def one_file(self, entries: list[str], helpers: list[str]) -> dict[str, str]:
        top = f"{INCLUDES}\n#define CAP {self.capacity}\n\n{self.declarations()}\n"
        return {"module.c": top + self.definitions(entries, helpers)}

    def several_files(self, entries: list[str], helpers: list[str]) -> dict[str, str]:
        """Helpers that any arguments suit go to another file, as may operations on an object."""
        moved = [each for each in helpers if name_of(each) in ("clamp", "wrap")]
        kept = [each for each in helpers if each not in moved]
        if self.is_object:
            calls_a_helper = "|".join(rf"\b{name_of(each)}\(" for each in kept) or "$^"
            moved += [each for each in entries[1::2] if not re.search(calls_a_helper, each)]
        header = f"{INCLUDES}\n#define CAP {self.capacity}\n\n"
        header += self.declarations() * self.is_object
        header += "".join(prototype(self.fill(each)) for each in moved)
        top = '#include "module.h"\n'
        own = "" if self.is_object else f"\n{self.declarations()}"
        rest = self.definitions([each for each in entries if each not in moved], kept)
        files = {"module.h": header, "module.c": f"{top}{own}\n{rest}"}
        return files | ({"other.c": top + self.definitions(moved, [])} if moved else {})


def function_of(head: str, lines: list[str]) -> str:
    return head + " {\n" + "".join(f"    {line}\n" for line in lines) + "}"


def write_module(seed: int) -> Written:
    return Writer(seed).write()
