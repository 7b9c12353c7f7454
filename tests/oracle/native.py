"""Compiles a file's functions with gcc's sanitizers, as one program, and runs them."""

from __future__ import annotations

import copy
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from contracts import instrument, read_definitions
from harness import Harness
from outline import Edit, Function, NotRunnable, Outline, blank
from verifier import Report

RUNTIME = Path(__file__).resolve().parent / "runtime"
REPLACED = re.findall(r"^\w[^(\n]*\boracle_(\w+)\(", (RUNTIME / "library.c").read_text(), re.M)
SANITIZERS = [
    "-fsanitize=address,bounds,signed-integer-overflow,shift,integer-divide-by-zero,vla-bound",
    "-fsanitize-coverage=trace-pc",
    "-fno-sanitize-address-use-after-scope",
    "--param=asan-instrumentation-with-call-threshold=0",
]
# What may stand before a parenthesis, besides the file's own names and the replaced functions.
HARMLESS = re.compile(
    r"if|while|for|switch|return|sizeof|void|int|assert|l?abs|is[a-z]+|to(upp|low)er|oracle_observe"
    r"|__VERIFIER_(assume|nondet_(u?int|long|short|u?char))"
)
UNCHECKED = '__attribute__((no_sanitize("address", "undefined"), no_sanitize_coverage))'
# The harnesses are numbered from this line, one a line, so that an error names its function.
FIRST_HARNESS_LINE = 1_000_000
Script = Mapping[str, Sequence[int]]


@dataclass
class Failure:
    kind: str
    line: int
    inputs: str
    is_in_a_callee: bool = False


@dataclass
class Runs:
    """What came of one replay, or of one search."""

    failures: list[Failure] = field(default_factory=list)
    shown: dict[str, int] = field(default_factory=dict)
    observed: tuple[int, int] | None = None
    completed: int = 0
    # The run took all that its script gave, and the process lived.
    is_faithful: bool = True


class Compiler:
    """Holds the runtime, which is compiled once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        sources = sorted(RUNTIME.glob("*.c"))
        flags = ["-O1", "-Wall", "-Wextra", "-c"]
        subprocess.run(["gcc", *flags, *sources], cwd=folder, check=True)
        self.objects = [str(folder / f"{source.stem}.o") for source in sources]

    def working_in(self, folder: Path) -> Compiler:
        """One with the same runtime, that can be used at the same time."""
        other = copy.copy(self)
        other.folder = folder
        return other

    def compile(self, text: str, flags: Sequence[str]) -> str:
        """Builds `batch`, and returns the errors."""
        (self.folder / "batch.c").write_text(text)
        command = ["gcc", "-w", "-g1", "-pipe", "-fno-builtin", "-fno-pie", *SANITIZERS, *flags]
        command += [f"-D{name}=oracle_{name}" for name in REPLACED]
        command += ["-Dmain=oracle_main", f"-I{RUNTIME}", "-include", "oracle.h", "-c", "batch.c"]
        command += ["-ftrack-macro-expansion=0", "-fno-diagnostics-show-caret"]
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if run.returncode == 0:
            link = ["gcc", "-no-pie", "-fsanitize=address", "batch.o", *self.objects, "-o", "batch"]
            subprocess.run(link, cwd=self.folder, check=True)
        return run.stderr if run.returncode else ""


class Batch:
    """The functions of one file that can be run. `refused` says why the others cannot."""

    def __init__(
        self,
        compiler: Compiler,
        outline: Outline,
        reports: Mapping[str, Report | None],
        flags: Sequence[str] = (),
        edits: Mapping[str, Sequence[Edit]] | None = None,
    ) -> None:
        self.program, self.outline = compiler.folder / "batch", outline
        self.refused: dict[str, str] = {}
        self.partial: set[str] = set()
        self.edits = {name: list((edits or {}).get(name, [])) for name in outline.functions}
        self.harnesses: dict[str, str] = {}
        self.prepare(reports)
        while errors := compiler.compile(self.text(), flags):
            self.refuse_erroneous(errors)

    def prepare(self, reports: Mapping[str, Report | None]) -> None:
        outline, logic = self.outline, read_definitions(self.outline)
        macros = re.findall(r"#\s*define\s+(\w+)", outline.headers + outline.text)
        known = {*outline.functions, *macros, *REPLACED}
        for name, function in outline.functions.items():
            try:
                callees = re.findall(r"\b(\w+)\s*\(", outline.code[function.body : function.end])
                if not all(each in known or HARMLESS.fullmatch(each) for each in callees):
                    raise NotRunnable("a callee that has no body, and no stand-in")
                if name == "main" or name in outline.prototypes:
                    raise NotRunnable("`main`, or a contract that may be on a prototype")
                instrumented = instrument(outline, function, logic)
                self.edits[name] += [*instrumented.edits, *widened_sums(outline, function)]
                if instrumented.is_partial:
                    self.partial.add(name)
                if name in reports:
                    report = reports[name]
                    assumptions = report.assumptions if report else []
                    harness = Harness(outline, instrumented.extents, assumptions)
                    mode = f"oracle_checks_overflow = {bool(report and report.checks_overflow):d}; "
                    preconditions = self.preconditions(name, report)
                    self.harnesses[name] = mode + harness.text(function, preconditions)
            except NotRunnable as reason:
                self.refuse(name, str(reason))

    def preconditions(self, name: str, report: Report | None) -> list[int]:
        """The lines of the opening assertions, of which the report lists each as an assumption."""
        function = self.outline.functions[name]
        count = sum("holds on entry" in each for each in report.assumptions) if report else 0
        asserts = re.compile(r"\bassert\s*\(").finditer(self.outline.code, function.body)
        return [self.outline.line(found.start()) for found, _ in zip(asserts, range(count))]

    def refuse(self, name: str, reason: str) -> None:
        self.refused.setdefault(name, reason)
        for caller, function in self.outline.functions.items():
            if name in function.words and caller not in self.refused:
                self.refuse(caller, reason)

    def runnable(self) -> list[str]:
        return [name for name in self.harnesses if name not in self.refused]

    def text(self) -> str:
        text, edits = self.outline.text, []
        for name, function in self.outline.functions.items():
            removal = (function.header, function.end, blank(text[function.header : function.end]))
            edits += [removal] if name in self.refused else self.edits[name]
        pieces, position = [], 0
        for start, end, replacement in sorted(edits, key=lambda edit: edit[0]):
            pieces += [text[position:start], replacement]
            position = end
        pieces.append(text[position:] + f"\n#line {FIRST_HARNESS_LINE}\n")
        for name in self.runnable():
            pieces.append(
                f"{UNCHECKED} static void run_{name}(void) {{ {self.harnesses[name]} }}\n"
            )
        table = "".join(f"run_{name}, " for name in self.runnable())
        return "".join(pieces) + f"void (*const oracle_functions[])(void) = {{{table}0}};\n"

    def refuse_erroneous(self, errors: str) -> None:
        lines = {int(line) for line in re.findall(r"batch\.c:(\d+):\d+: error", errors)}
        names = [
            name for line, name in enumerate(self.runnable(), FIRST_HARNESS_LINE) if line in lines
        ]
        for name, function in self.outline.functions.items():
            first, last = self.outline.line(function.header), self.outline.line(function.end)
            if name not in self.refused and any(first <= line <= last for line in lines):
                names.append(name)
        if not names:
            raise NotRunnable(f"gcc rejects the file: {errors}")
        for name in names:
            self.refuse(name, "gcc rejects it")

    def run(self, requests: Sequence[tuple[str, Script | int]]) -> list[Runs]:
        """Replays each script, and searches with each effort, which is in basic blocks."""
        indices, texts = {name: index for index, name in enumerate(self.runnable())}, []
        for name, what in requests:
            if isinstance(what, int):
                texts.append(f"search {indices[name]} {what}\n")
                continue
            rows = (f"value {len(v)} {' '.join(map(str, v))} {key}\n" for key, v in what.items())
            texts.append(f"{''.join(rows)}replay {indices[name]}\n")
        answers: list[Runs] = []
        while len(answers) < len(texts):
            rest = "".join(texts[len(answers) :])
            run = subprocess.run(
                [self.program], input=rest, capture_output=True, text=True, errors="replace"
            )
            if run.returncode == 2:
                raise RuntimeError(f"the native driver cannot work: {run.stderr}")
            answers += read_answers(run.stdout)
            if len(answers) < len(texts):
                answers.append(Runs(is_faithful=False))
        self.locate([each for runs in answers for each in runs.failures if each.line < 0])
        return answers

    def locate(self, failures: list[Failure]) -> None:
        """Replaces the addresses of instructions by their lines."""
        addresses = "".join(f"{-failure.line:x}\n" for failure in failures)
        command = ["addr2line", "-e", str(self.program)]
        places = subprocess.check_output(command, input=addresses, text=True).splitlines()
        for failure, place in zip(failures, places):
            found = re.search(r"batch\.c:(\d+)", place)
            failure.line = int(found[1]) if found else 0


def widened_sums(outline: Outline, function: Function) -> Iterator[Edit]:
    """gcc computes `narrow += wide` in the narrow type, where it sees no overflow."""
    statement = re.compile(r"^ +(\w+) ([-+])= [^;,\n]*;$", re.M)
    for found in statement.finditer(outline.code, function.body, function.end):
        yield (found.start(2), found.end(2) + 1, f"= WHOLE({found[1]} {found[2]} (")
        yield (found.end() - 1, found.end() - 1, "))")


def read_answers(output: str) -> list[Runs]:
    answers, runs = [], Runs()
    for line in output.splitlines():
        word, *rest = line.split(" ", 3)
        if word == "fails":
            runs.failures.append(Failure(rest[0], int(rest[1]), rest[2]))
        elif word == "shows":
            runs.shown[rest[0]] = int(rest[1])
        elif word == "observed":
            runs.observed = (int(rest[0]), int(rest[1]))
        elif word == "unfaithful":
            runs.is_faithful = False
        elif word == "done":
            runs.completed = int(rest[0])
            answers.append(runs)
            runs = Runs()
    return answers
