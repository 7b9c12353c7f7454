"""Builds a module with its driver under gcc's sanitizers, and runs sequences of calls."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from module_interface import Module, read_interface, save_module
from module_stubs import write_units
from native import RUNTIME
from outline import NotRunnable

DRIVER = RUNTIME / "modules"
SANITIZERS = "address,bounds-strict,null,signed-integer-overflow,shift,integer-divide-by-zero"
WRAPPED = ["malloc", "calloc", "realloc", "strdup"]
FAILURES = ("bounds", "division", "assert")
END = re.compile(r"(?:^@seed (\d+)\n(?:(?!@seed).*\n)*?)?^@end (\w+) (\S+) (\d+)(.*)", re.M)


@dataclass
class Frame:
    function: str
    file: str
    line: int


@dataclass
class Ending:
    """How a sequence ended, in the call after `step` others. The innermost frame is first."""

    outcome: str
    entry: str
    step: int
    seed: int = 0
    frames: list[Frame] = field(default_factory=list)

    def is_failure(self) -> bool:
        return self.outcome in FAILURES and bool(self.frames)

    def describe(self) -> str:
        places = [f"in {each.function} at {each.file}:{each.line}" for each in self.frames[:1]]
        return " ".join([self.outcome, *places, f"(call {self.step + 1}, of {self.entry})"])


def build_driver(folder: Path) -> Path:
    """The part that all modules share, as one object whose only global names are its own."""
    whole = folder / "driver.o"
    flags = ["-O1", "-Wall", "-Wextra", "-fno-builtin", "-r", "-o", str(whole)]
    subprocess.run(["gcc", *flags, *sorted(DRIVER.glob("*.c"))], check=True)
    kept = [f"--keep-global-symbol={each}" for each in ("main", "oracle_*", "__*")]
    subprocess.run(["objcopy", "--wildcard", *kept, whole], check=True)
    return whole


class NativeModule:
    def __init__(
        self, module: Module, assumptions: Mapping[str, Sequence[str]], driver: Path, folder: Path
    ) -> None:
        self.interface, self.program = read_interface(module), folder / "program"
        units = write_units(module, self.interface, assumptions)
        save_module({**module, **units}, folder)
        command = ["gcc", "-w", "-O0", "-g1", "-pipe", "-fno-builtin", "-fno-pie", "-no-pie"]
        command += [f"-fsanitize={SANITIZERS}", "-fno-sanitize-address-use-after-scope"]
        command += ["-fuse-ld=gold"] if shutil.which("ld.gold") else []
        # The driver has the handlers for undefined behaviour, so their library is left out.
        command += ["-nodefaultlibs", f"-I{DRIVER}", *units, str(driver), "-o", "program"]
        command += [f"-Wl,--wrap={each}" for each in WRAPPED] + ["-lasan", "-lm", "-lc", "-lgcc"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if run.returncode:
            is_in_a_stub = re.search(r"^oracle-stubs:.*error", run.stderr, re.M)
            raise NotRunnable(f"gcc rejects {'the driver' if is_in_a_stub else 'the module'}")

    def output(self, mode: str, number: int, script: str = "") -> str:
        return subprocess.run(
            [self.program, mode, str(number)],
            input=script,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        ).stderr

    def search(self, sequences: int) -> list[Ending]:
        return self.endings(self.output("search", sequences))

    def replay(self, script: str, garbage: int) -> Ending:
        endings = self.endings(self.output("replay", garbage, script))
        return endings[0] if endings else Ending("exited", "", 0)

    def trace(self, seed: int) -> str:
        """The calls of a random sequence, with repeats folded."""
        calls = re.findall(r"^@call (.*)(?<!skipped)$", self.output("trace", seed), re.M)
        runs = [(call, len(list(same))) for call, same in groupby(calls)]
        return "".join(f"{call}{f', {times} times' * (times > 1)}\n" for call, times in runs)

    def endings(self, output: str) -> list[Ending]:
        found = END.findall(output)
        stacks = [stack.split() * (outcome in FAILURES) for _, outcome, _, _, stack in found]
        frames = self.locate(sorted({address for stack in stacks for address in stack}))
        endings = []
        for (seed, outcome, entry, step, _), stack in zip(found, stacks):
            in_the_module = [frames[address] for address in stack if address in frames]
            endings.append(Ending(outcome, entry, int(step), int(seed or 0), in_the_module))
        return endings

    def locate(self, addresses: Sequence[str]) -> dict[str, Frame]:
        """The places of those return addresses that lie in the module."""
        if not addresses:
            return {}
        calls = [f"{int(each, 16) - 1:x}" for each in addresses]
        command = ["addr2line", "-f", "-s", "-e", str(self.program), *calls]
        lines = subprocess.check_output(command, text=True).splitlines()
        places = (re.match(r"(.*):(\d+)", each) for each in lines[1::2])
        return {
            address: Frame(function, place[1], int(place[2]))
            for address, function, place in zip(addresses, lines[::2], places)
            if place and function in self.interface.functions
        }
