"""Judges Squeeze on programs that take no input, and call `abort` or return nonzero if wrong.

Such a program has one run, which ends cleanly. So no check in it may be `violated`, and a failure
that is planted at its clean end may not be `proved`. One verification answers both.
"""

from __future__ import annotations

import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path

import verifier
from judge import crashes_in
from ledger import Ledger
from outline import NotRunnable, Outline, closing
from store import Store
from verifier import Check, Report

# With a `__VERIFIER_` name in the program, allocation succeeds, as it does natively.
# The checks of one kind in one call are reported as one, so the end has a kind that plain C lacks.
PRELUDE = """\
void __VERIFIER_error(void);
/* The clean end: this clause must not be proved, nor any other check violated. */
/*@ ensures \\false; */
void oracle_exit(int status) { if (status != 0) __VERIFIER_error(); }
#define abort __VERIFIER_error
#define __builtin_abort __VERIFIER_error
#define __builtin_trap __VERIFIER_error
#define exit oracle_exit
#define __builtin_exit oracle_exit
#define _exit oracle_exit
#define _Exit oracle_exit
#define main oracle_main
"""
MAIN = re.compile(r"(\bvoid\s+)?\bmain\s*\(([^()]*)\)(?!\s*[;,)])[\w\s*,;\[\]]*\{")
ARGUMENTS = ["1", '(char *[]){(char[]){"test"}, 0}', "(char *[]){0}"]
OWN_NAME = re.compile(r"\b__(func|FUNCTION|PRETTY_FUNCTION)__\b")
# Squeeze does not check alignment, so a fault in that explains no verdict.
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize=alignment"]
# A proof leaves out the runs that overflow, but a counterexample may not rely on one.
WITHOUT_OVERFLOW = "-fno-sanitize=signed-integer-overflow,shift"
CONSTANT_OVERFLOW = re.compile(r"integer overflow in expression|\[-Wshift-")
CALL_OF_MEMCPY = re.compile(r"(?<!\*)(?<!\* )\b(__builtin_)?memcpy\s*\(")
MEMBER_CHECK = """\
#define oracle_memcpy(to, ...) __builtin___memcpy_chk(to, __VA_ARGS__, __builtin_object_size(to, 1))
"""
DECIDED = "decided both ways"


@dataclass
class Program:
    name: str
    text: str
    flags: list[str] = field(default_factory=list)
    # Those of one group are also counted by themselves.
    group: str = ""


class Fault(Enum):
    CRASH = "crash"
    FALSE_ALARM = "false alarm"
    FALSE_PROOF = "false proof"


@dataclass
class Disagreement:
    fault: Fault
    detail: str
    # The counterexample chose a value, as it may where a volatile object is read.
    has_choices: bool = False


def with_planted_end(text: str) -> str:
    """The program with its `main` called from one that fails at a clean end."""
    code = Outline(text).code
    definitions = list(MAIN.finditer(code))
    for found in reversed(definitions):
        # Under another name, `main` no longer returns 0 by itself, nor calls itself "main".
        if end := end_of_body(code, found.end() - 1):
            body = OWN_NAME.sub('"main"', text[found.end() : end])
            text = text[: found.end()] + body + ("" if found[1] else "return 0; ") + text[end:]
    # A `main` that is in an included file has been given no `return`.
    has_status = definitions and not any(found[1] for found in definitions)
    parameters = definitions[0][2].strip() if definitions else ""
    count = 0 if parameters in ("", "void") else parameters.count(",") + 1
    call = f"oracle_main({', '.join(ARGUMENTS[:count])})"
    status = call if has_status else f"({call}, 0)"
    return f"{PRELUDE}{text}\n#undef main\nint main(void) {{ oracle_exit({status}); }}\n"


def end_of_body(code: str, opening: int) -> int | None:
    """There is none to be found where the branches of an `#if` each open a brace."""
    try:
        return closing(code, opening)
    except NotRunnable:
        return None


def verify(programs: Sequence[Program], timeout: str) -> list[Report]:
    with tempfile.TemporaryDirectory() as name:
        paths = []
        for index, program in enumerate(programs):
            folder = Path(name) / str(index)
            folder.mkdir()
            (folder / "compile_flags.txt").write_text("\n".join(program.flags))
            paths.append(folder / "program.c")
            paths[-1].write_text(with_planted_end(program.text), encoding="latin-1")
        files = verifier.check_all(paths, ["--entry", "main", "--timeout", timeout])
    unread = Report("unsupported", "`main` was not found", [], [], checks_overflow=False)
    return [functions.get("main", unread) for functions in files]


def is_the_end(check: Check) -> bool:
    return check.kind == "ensures"


def disagreement_in(report: Report) -> Disagreement | None:
    if crashes := crashes_in(report):
        return Disagreement(Fault.CRASH, crashes[0])
    for check in report.checks:
        if check.verdict == "violated" and not is_the_end(check):
            detail = f"{check.kind} at line {min(check.lines)}"
            return Disagreement(Fault.FALSE_ALARM, detail, bool(check.counterexample["choices"]))
    # An end that has no check has been taken for dead code.
    was_lowered = report.verdict == "unchecked" or report.verdict != "unsupported" and report.checks
    if was_lowered and all(c.verdict == "proved" for c in report.checks if is_the_end(c)):
        return Disagreement(Fault.FALSE_PROOF, "no run gets to the clean end")
    return None


def outcome_of(report: Report) -> str:
    """How far a report that is not wrong goes."""
    if report.verdict == "unsupported":
        return "unsupported"
    is_safe = all(check.verdict == "proved" for check in report.checks if not is_the_end(check))
    is_ended = any(check.verdict == "violated" for check in report.checks if is_the_end(check))
    if is_safe and is_ended:
        return DECIDED
    return "decided one way" if is_safe or is_ended else "unknown"


def run_natively(
    program: Program, flags: Sequence[str] = (), under: Sequence[str] = ()
) -> subprocess.CompletedProcess[str] | None:
    """There is no run if gcc rejects the program."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "program.c").write_text(program.text, encoding="latin-1")
        command = ["gcc", "-w", "-pipe", *program.flags, *flags, "program.c", "-lm"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            return None
        return subprocess.run(
            ["timeout", "120", "env", "ASAN_OPTIONS=detect_leaks=0:symbolize=0", *under, "./a.out"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="latin-1",
        )


def overflows_in_a_constant(program: Program) -> bool:
    """gcc folds such an expression, so no sanitizer sees it."""
    command = ["gcc", "-fsyntax-only", "-Wshift-overflow=2", *program.flags, "-xc", "-"]
    run = subprocess.run(command, input=program.text, capture_output=True, encoding="latin-1")
    return bool(CONSTANT_OVERFLOW.search(run.stderr))


def copies_past_a_member(program: Program) -> bool:
    """The sanitizers know only whole objects. gcc gives a trailing array all that follows it."""
    text = MEMBER_CHECK + CALL_OF_MEMCPY.sub("oracle_memcpy(", program.text)
    # Unoptimised, gcc follows no pointer; optimised, it may lose the member.
    runs = (run_natively(replace(program, text=text), [level]) for level in ("-O0", "-O1"))
    return any(run and "buffer overflow detected" in run.stderr for run in runs)


def native_flaw(program: Program, fault: Fault) -> str | None:
    """Why the program's native run cannot show this fault."""
    plain = run_natively(program)
    if not plain or plain.returncode:
        return "it does not pass natively"
    is_proof = fault is Fault.FALSE_PROOF
    sanitized = run_natively(program, SANITIZERS + ([] if is_proof else [WITHOUT_OVERFLOW]))
    if sanitized and re.search("runtime error|ERROR: AddressSanitizer", sanitized.stderr):
        return "a sanitizer finds undefined behaviour"
    if is_proof and overflows_in_a_constant(program):
        return "a constant overflows"
    if not is_proof and copies_past_a_member(program):
        return "`memcpy` writes past a member"
    # A call of an undeclared function may now crash, which says nothing.
    literal = run_natively(program, ["-fno-builtin", "-fsanitize=address"])
    if literal and "-param-overlap" in literal.stderr:
        return "a sanitizer finds undefined behaviour"
    if literal and literal.returncode == -signal.SIGABRT:
        return "it passes only if gcc replaces a call"
    watched = shutil.which("valgrind") and run_natively(program, under=["valgrind", "-q"])
    if watched and "uninitialised value" in watched.stderr:
        return "it uses uninitialised memory"
    return None


def reason_to_set_aside(program: Program, disagreement: Disagreement, store: Store) -> str | None:
    fault = disagreement.fault
    if fault is Fault.CRASH:
        return None
    if disagreement.has_choices and re.search(r"\b(__)?volatile", Outline(program.text).code):
        return "it reads `volatile`"
    rules = [Path(__file__).read_text(), shutil.which("valgrind")]
    inputs = [rules, program.text, program.flags, fault.value]
    return store.get(inputs, lambda: native_flaw(program, fault))


def record(program: Program, report: Report, store: Store, ledger: Ledger) -> None:
    ledger.counts["programs"] += 1
    disagreement = disagreement_in(report)
    if not disagreement:
        ledger.counts[outcome_of(report)] += 1
        if program.group:
            ledger.counts[f"{program.group}: {outcome_of(report)}"] += 1
    elif reason := reason_to_set_aside(program, disagreement, store):
        ledger.counts["set aside"] += 1
        ledger.counts[f"set aside, since {reason}: {program.name}"] += 1
    else:
        ledger.counts[f"wrong: {program.name}"] += 1
        description = f"{disagreement.fault.value}: {disagreement.detail}"
        notes = f"// {description}\n// Compiler flags: {' '.join(program.flags)}\n"
        text = f"{with_planted_end(program.text)}//~ flags: --entry main\n{notes}"
        ledger.keep(f"{program.name}.c", text, description)


def judge_all(programs: Sequence[Program], timeout: str, store: Store, ledger: Ledger) -> None:
    for program, report in zip(programs, verify(programs, timeout)):
        record(program, report, store, ledger)
