"""Turns a counterexample into a script for the native driver, and runs it."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from module_interface import Entry, Interface, Parameter
from module_native import Ending, NativeModule

# As in runtime/modules/driver.h.
VALUES, NULL_POINTER, RESULT, MOST_OBJECTS = 1, 2, 16, 16
GARBAGE = [0xBE, 0x7F, 0x00, 0x01]
MOST_CALLS = 5_000_000
# Each bit is one allocation, in order.
REFUSALS = [1, 2, 4, 8, 2**64 - 1]


class CannotReplay(Exception):
    """The counterexample is not a list of calls that the driver can make."""


@dataclass
class Replay:
    """`doubt` says why a run that passes would not show that the counterexample is wrong."""

    ending: Ending
    is_in_the_last_call: bool
    doubt: str


@dataclass
class Script:
    interface: Interface
    calls: list[tuple[int, int, list[str]]] = field(default_factory=list)
    slots: dict[str, int] = field(default_factory=dict)
    doubt: str = ""

    def add(self, name: str, arguments: Mapping[str, Any], times: int, result: str = "") -> None:
        names = [entry.name for entry in self.interface.entries]
        if name not in names:
            raise CannotReplay("it starts in a function that is not an entry point")
        entry = self.interface.entries[names.index(name)]
        given = list(self.arguments(entry, arguments))
        given += [f"{RESULT} {VALUES} 1 {self.slot(result)}"] if result else []
        self.calls.append((names.index(name), times, given))

    def arguments(self, entry: Entry, arguments: Mapping[str, Any]) -> Iterator[str]:
        for at, each in enumerate(entry.parameters):
            is_record = each.kind == "buffer" and each.is_record
            if is_record and any(
                key.startswith((f"{each.name}-", f"{each.name}[")) for key in arguments
            ):
                self.doubt = "it gives the fields of a struct"
            key = each.name if each.name in arguments else f"*{each.name}"
            if key not in arguments:
                continue
            if arguments[key] is None:
                yield f"{at} {NULL_POINTER} 0"
            elif each.kind != "callback":
                values = self.values(each, arguments[key])
                yield f"{at} {VALUES} {len(values)} {' '.join(str(v % 2**64) for v in values)}"

    def values(self, parameter: Parameter, value: Any) -> list[int]:
        if parameter.kind in ("object", "storage"):
            if not (isinstance(value, str) and value.startswith("&")):
                raise CannotReplay("an object is not given by its name")
            return [self.slot(value)]
        if parameter.is_record:
            self.doubt = "it gives a struct that has no constructor"
            return []
        if isinstance(value, dict):
            if value["length"] > 2**20:
                raise CannotReplay("an array is too long")
            self.doubt = "an array is too long to list"
            first = self.values(parameter, value["first"])
            return first + first[-1:] * (int(value["length"]) - len(first))
        if isinstance(value, list):
            return [number for each in value for number in self.values(parameter, each)]
        if parameter.base in ("float", "double"):
            # The driver takes a scalar as the bits of a double, whatever its type.
            is_single = parameter.kind == "buffer" and parameter.base == "float"
            real, bits = ("f", "I") if is_single else ("d", "Q")
            return list(struct.unpack(bits, struct.pack(real, float(value))))
        if isinstance(value, str) and parameter.kind == "buffer":
            return [ord(each) for each in value]
        return [int(value)]

    def slot(self, name: str) -> int:
        slot = self.slots.setdefault(name.lstrip("&"), len(self.slots))
        if slot >= MOST_OBJECTS:
            raise CannotReplay("it has too many objects")
        return slot

    def text(self, refusals: int, refused_from: int) -> str:
        return "".join(
            f"{entry} {times} {refusals * (at == refused_from)} {len(given)} {' '.join(given)}\n"
            for at, (entry, times, given) in enumerate(self.calls)
        )


def script_of(interface: Interface, function: str, counterexample: Mapping[str, Any]) -> Script:
    script = Script(interface)
    try:
        for call in counterexample.get("calls", []):
            times, result = call.get("times", 1), call.get("result", "")
            script.add(call["function"], call.get("arguments", {}), times, result)
        script.add(counterexample.get("entry", function), counterexample["inputs"], 1)
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise CannotReplay("a value is not understood") from error
    if sum(times for _, times, _ in script.calls) > MOST_CALLS:
        raise CannotReplay("it has too many calls")
    if interface.is_open():
        script.doubt = "outside code may act between or within the calls"
    return script


def replay(native: NativeModule, function: str, counterexample: Mapping[str, Any]) -> Replay:
    """Tries several contents of fresh memory, and of which allocations fail, for a failing run."""
    script = script_of(native.interface, function, counterexample)
    choices = counterexample.get("choices", {})
    if any("succeeds" not in name or value != 1 for name, value in choices.items()):
        script.doubt = "it chooses arbitrary values"
    attempts = [(0, 0, garbage) for garbage in GARBAGE]
    if any("succeeds" in name and value != 1 for name, value in choices.items()):
        starts = reversed(range(len(script.calls)))
        attempts[:0] = [(each, start, GARBAGE[0]) for start in starts for each in REFUSALS][:20]
    earlier = sum(times for _, times, _ in script.calls[:-1])
    for refusals, start, garbage in attempts:
        ending = native.replay(script.text(refusals, start), garbage)
        if ending.is_failure():
            break
    if ending.outcome not in ("passed", "overflow") and not ending.is_failure():
        lacks = "an object is missing, or a block is too large"
        raise CannotReplay(lacks if ending.outcome == "unfaithful" else f"{ending.outcome} run")
    return Replay(ending, ending.step == earlier, script.doubt)
