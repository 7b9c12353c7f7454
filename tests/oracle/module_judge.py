"""Holds Squeeze's verdicts on a module against native sequences of calls."""

from __future__ import annotations

import json
import re
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import verifier
from judge import CRASH
from module_interface import Module, code_of, unreachable_in
from module_native import Ending, NativeModule
from module_replay import CannotReplay, replay
from module_stubs import withheld
from verifier import REPORTING_STATUSES, SAFE

WORST_FIRST = ["violated", "unsupported", "unknown", "proved", "unchecked"]
# Each function's report in Squeeze's JSON, by its file and name.
Reports = Mapping[tuple[str, str], Mapping[str, Any]]


class Crash(Exception):
    """Squeeze gave no report."""


@dataclass
class Judgement:
    faults: list[str] = field(default_factory=list)
    # Functions that are proved and fail, in a module where something else is flagged.
    weak_proofs: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    failure: Ending | None = None


def verify(folder: Path, timeout: str) -> Reports:
    command = [verifier.program(), "check", "--format", "json", "--no-cache", "-j", "1"]
    limit = 120 + 60 * float(timeout)
    try:
        command += ["--timeout", timeout, str(folder)]
        run = subprocess.run(command, capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired as error:
        raise Crash(f"no answer in {limit:.0f} s") from error
    if run.returncode not in REPORTING_STATUSES:
        raise Crash(f"status {run.returncode}: {run.stderr}")
    files = json.loads(run.stdout)["files"]
    return {(Path(f["path"]).name, each["name"]): each for f in files for each in f["functions"]}


def assumptions_in(reports: Reports) -> dict[str, list[str]]:
    return {name: report["assumptions"] for (_, name), report in reports.items()}


def worst_verdict(reports: Reports) -> str:
    verdicts = (report["verdict"] for report in reports.values())
    return min(verdicts, key=WORST_FIRST.index, default="unchecked")


def breaks_a_precondition(ending: Ending, reports: Reports) -> bool:
    """The driver does not know the assertions that open an entry point."""
    frame = ending.frames[0]
    report = reports.get((frame.file, frame.function), {})
    is_assumed = any(each.endswith("holds on entry") for each in report.get("assumptions", []))
    is_checked = any(
        (check["kind"], check["line"]) == ("assert", frame.line)
        for check in report.get("checks", [])
    )
    is_outermost = len(ending.frames) == 1
    return ending.outcome == "assert" and is_outermost and is_assumed and not is_checked


def judge(module: Module, reports: Reports, native: NativeModule, sequences: int) -> Judgement:
    judgement = Judgement()
    endings = native.search(sequences)
    judgement.counts.update(f"native sequences: {each.outcome}" for each in endings)
    judgement.counts.update(
        "functions whose callbacks are assumed not to reach their object"
        for entry in native.interface.entries
        if withheld(entry, assumptions_in(reports).get(entry.name, []))
    )
    failures = [e for e in endings if e.is_failure() and not breaks_a_precondition(e, reports)]
    failures.sort(key=lambda each: each.step)
    judgement.failure = failures[0] if failures else None
    judge_proofs(judgement, reports, failures)
    for (_, name), report in reports.items():
        for each in [report, *report["checks"]]:
            if CRASH.search(each.get("reason", "")):
                judgement.faults.append(f"crash: in {name}: {each['reason']}")
        for check in report["checks"]:
            if check["verdict"] == "violated":
                judge_alarm(judgement, module, native, name, check)
    return judgement


def judge_proofs(judgement: Judgement, reports: Reports, failures: Sequence[Ending]) -> None:
    def is_safe(name: str) -> bool:
        return all(each["verdict"] in SAFE for key, each in reports.items() if key[1] == name)

    missed = [e for e in failures if is_safe(e.frames[0].function) and is_safe(e.entry)]
    if not missed:
        return
    judgement.failure = missed[0]
    if worst_verdict(reports) in SAFE:
        judgement.faults.append(f"false proof: {missed[0].describe()}")
    else:
        judgement.weak_proofs.append(f"only other functions are flagged: {missed[0].describe()}")


def stays_in_its_struct(module: Module, check: Mapping[str, Any]) -> bool:
    """The sanitizers do not see a library function go from a member into the next, or padding."""
    access = re.search(r"`([^`]*)` by `(?:mem|str)", check.get("message", ""))
    member = re.search(r"(?:->|\.)(\w+)", access[1]) if access else None
    return bool(member and not re.search(rf"\*\s*{member[1]};", code_of(module)))


def parts_of(counterexample: Mapping[str, Any]) -> list[str]:
    """Which of the ways to tell a sequence it uses."""
    has_result = any("result" in call for call in counterexample.get("calls", []))
    return [key for key in ("calls", "entry") if counterexample.get(key)] + ["result"] * has_result


def judge_alarm(
    judgement: Judgement, module: Module, native: NativeModule, name: str, check: Mapping[str, Any]
) -> None:
    counterexample = check["counterexample"]
    claim = f"{check['kind']} in {name} at line {check['line']}"
    shown = json.dumps(counterexample)
    if {name, counterexample.get("entry", name)} <= unreachable_in(module):
        judgement.counts["alarms in a static function that nothing calls"] += 1
        return
    try:
        run = replay(native, name, counterexample)
    except CannotReplay as reason:
        doubt = str(reason)
    else:
        if run.ending.is_failure():
            lines = {check["line"], check.get("origin", check)["line"]}
            is_there = run.is_in_the_last_call and any(f.line in lines for f in run.ending.frames)
            judgement.counts[f"counterexamples confirmed{'' if is_there else ', elsewhere'}"] += 1
            judgement.counts.update(f"confirmed with `{key}`" for key in parts_of(counterexample))
            return
        if stays_in_its_struct(module, check):
            judgement.counts["counterexamples that the sanitizers cannot see"] += 1
            return
        if not run.doubt:
            outcome = "overflows" if run.ending.outcome == "overflow" else "passes"
            judgement.faults.append(f"false alarm: {claim}, but this {outcome}: {shown}")
            return
        doubt = run.doubt
    judgement.counts[f"counterexamples not replayed: {doubt}"] += 1
    if not judgement.failure:
        judgement.faults.append(f"unconfirmed alarm: {claim}; {doubt}; no run fails: {shown}")
