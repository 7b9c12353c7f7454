"""Holds Squeeze's verdicts on a file against native runs of its functions."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from contracts import show_at_failure
from native import Batch, Compiler, Failure, Runs, Script
from outline import Edit, Outline
from verifier import SAFE, Check, Report

# In basic blocks. Most effort goes where a false proof would be the whole function's.
EFFORT_ON_A_PROOF, EFFORT_OTHERWISE = 300_000, 60_000
CRASH = re.compile(r"crash|panic|internal error", re.I)


@dataclass
class Judgement:
    report: Report
    faults: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    failures: list[Failure] = field(default_factory=list)

    def is_refuted(self) -> bool:
        """A native run fails, so the function must not be proved."""
        is_failing = any(failure.kind != "overflow" for failure in self.failures)
        return is_failing and not rests_on_the_unproved(self.report)


def rests_on_the_unproved(report: Report) -> bool:
    return any(re.search("not proved here|silenced", each) for each in report.assumptions)


def crashes_in(report: Report) -> list[str]:
    reasons = {report.reason, *(check.reason for check in report.checks)}
    return sorted(each for each in reasons if CRASH.search(each))


def judge(
    compiler: Compiler,
    outline: Outline,
    reports: Mapping[str, Report],
    flags: Sequence[str] = (),
    witnesses: Mapping[str, Script] | None = None,
) -> dict[str, Judgement]:
    """A witness is an input that the search would hardly find, but that is worth a run."""
    judgements = {name: Judgement(report) for name, report in reports.items()}
    edits = {name: list(showing(outline, name, report)) for name, report in reports.items()}
    batch = Batch(compiler, outline, reports, flags, edits)
    requests: list[tuple[str, Script | int]] = []
    replayed: list[Check | None] = []
    for name, judgement in judgements.items():
        report = judgement.report
        judgement.counts[report.summary()] += 1
        judgement.faults += [f"crash: {each}" for each in crashes_in(report)]
        if name in batch.refused:
            judgement.counts[f"not run: {batch.refused[name]}"] += 1
        elif report.verdict != "unsupported":
            is_proved = report.verdict in SAFE
            tries: list[Script | int] = [EFFORT_ON_A_PROOF if is_proved else EFFORT_OTHERWISE]
            tries += [witnesses[name]] if witnesses and name in witnesses else []
            violated = [check for check in report.checks if check.verdict == "violated"]
            requests += [(name, each) for each in tries + [script_of(c) for c in violated]]
            replayed += [*(None for _ in tries), *violated]
    for (name, _), check, runs in zip(requests, replayed, batch.run(requests)):
        judgement = judgements[name]
        function = outline.functions[name]
        own_lines = range(outline.line(function.start) + 1, outline.line(function.end) + 1)
        for failure in runs.failures:
            failure.is_in_a_callee = failure.line not in own_lines or failure.kind == "requires"
        judgement.failures += runs.failures
        judgement.counts["native runs that passed"] += runs.completed
        if check:
            may_be_a_clause_not_run = name in batch.partial and check.kind == "ensures"
            runs.is_faithful &= not may_be_a_clause_not_run
            judge_violation(judgement, check, runs)
        else:
            judge_proofs(judgement, runs)
    for judgement in judgements.values():
        if judgement.is_refuted():
            judgement.counts["fail natively"] += 1
    return judgements


def showing(outline: Outline, name: str, report: Report) -> Iterator[Edit]:
    asserts = [c for c in report.checks if c.verdict == "violated" and c.kind == "assert"]
    for line, check in {min(c.lines): c for c in asserts if len(c.lines) == 1}.items():
        names = [each for each in check.counterexample["at_failure"] if each.isidentifier()]
        if edit := show_at_failure(outline, outline.functions[name], line, names):
            yield edit


def script_of(check: Check) -> Script:
    script: dict[str, list[int]] = {}
    for part in ("inputs", "choices"):
        for written, value in check.counterexample[part].items():
            name = written.split("#")[0].lstrip("*")
            if value is None:
                script[f"{name} == NULL"] = [1]
                continue
            script.setdefault(name, []).extend(flatten(value))
            if part == "inputs" and (written[0] == "*" or not isinstance(value, int)):
                length = value["length"] if isinstance(value, dict) else len(listed(value))
                script.setdefault(f"len({name.split('[')[0]})", [length])
    return script


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def flatten(value: Any) -> list[int]:
    if isinstance(value, dict):
        return flatten(value["first"])
    return [n for each in value for n in flatten(each)] if isinstance(value, list) else [int(value)]


def is_at(failure: Failure, check: Check) -> bool:
    """A precondition is reported at the call, and may be an assertion or a library's bounds."""
    if check.kind == "requires" and failure.is_in_a_callee:
        return failure.kind != "overflow"
    is_same_kind = check.kind == failure.kind or (
        "requires" in (check.kind, failure.kind) and failure.kind != "overflow"
    )
    return is_same_kind and failure.line in check.lines


def judge_proofs(judgement: Judgement, runs: Runs) -> None:
    """Each native failure must be at a check that is not proved."""
    report = judgement.report
    if rests_on_the_unproved(report):
        return
    open_checks = [check for check in report.checks if check.verdict != "proved"]
    for failure in runs.failures:
        if failure.kind == "overflow" and not report.checks_overflow:
            continue
        # The checks of one kind in one call are reported as one, with the line of only one.
        is_in_a_call = any(len(c.lines) > 1 and c.kind == failure.kind for c in open_checks)
        is_own = any(c.lines == {failure.line} for c in report.checks)
        is_at_an_open_check = any(is_at(failure, c) for c in open_checks)
        may_be_merged_into_one = is_in_a_call and not is_own
        if not is_at_an_open_check and not may_be_merged_into_one:
            judgement.faults.append(f"false proof: {describe(failure)}")


def judge_violation(judgement: Judgement, check: Check, runs: Runs) -> None:
    """The counterexample must fail natively at its check, with the values that it shows."""
    counterexample = check.counterexample
    claim = f"{check.kind} at line {max(check.lines)} on {counterexample}"
    has_a_shortened_array = "'first'" in str(counterexample)
    has_a_numbered_name = re.search(r"#\d", str(counterexample))
    if any(is_at(failure, check) for failure in runs.failures):
        judgement.counts["counterexamples confirmed"] += 1
    elif not runs.is_faithful or has_a_shortened_array or has_a_numbered_name:
        judgement.counts["counterexamples that cannot be replayed"] += 1
    else:
        outcome = describe(runs.failures[0]) if runs.failures else "the run does not fail"
        judgement.faults.append(f"false alarm: {claim}, but {outcome}")
    if runs.is_faithful and not has_a_shortened_array:
        for name, value in runs.shown.items():
            judgement.counts["values compared"] += 1
            if counterexample["at_failure"].get(name, value) != value:
                judgement.faults.append(f"wrong value: {claim}, but {name} is {value}")


def describe(failure: Failure) -> str:
    return f"{failure.kind} fails natively at line {failure.line} on {failure.inputs[:400]}"
