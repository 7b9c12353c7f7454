"""Generates callers and callees with contracts, and holds proofs through those to native runs."""

from __future__ import annotations

import argparse
import random
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import verifier
from call_writer import CLAIM, FILE_SCOPE, HEADERS, SHARED, Scenario, write_scenario
from judge import crashes_in
from ledger import Ledger, add_campaign_options, blocks_of
from native import RUNTIME
from self_checking import Program, run_natively
from store import Store
from verifier import SAFE, Report

BLOCK = 45
OWN_NAMES = re.compile(rf"\b({'|'.join([*FILE_SCOPE, 'callee', 'caller'])})\b")


@dataclass
class Case:
    """A scenario with its claim filled in, and whether its caller then fails natively."""

    text: str
    fails: bool


def observe(scenarios: Sequence[Scenario], store: Store) -> list[list[int]]:
    """What each caller sees natively, which is nothing if a sanitizer stops it."""
    pieces = [HEADERS, SHARED, (RUNTIME / "calls.h").read_text()]
    for index, scenario in enumerate(scenarios):
        printing = f'dprintf(1, "{"%d " * len(scenario.seen)}", {", ".join(scenario.seen)});'
        pieces.append(OWN_NAMES.sub(rf"\1_{index}", scenario.text.replace(CLAIM, printing)))
    runs = "".join(f"run(caller_{index}); " for index in range(len(scenarios)))
    text = "".join(pieces) + f"int main(void) {{ {runs}}}\n"

    def output() -> str:
        run = run_natively(Program("", text, ["-fsanitize=address", "-fno-builtin"]))
        if not run or run.returncode:
            raise RuntimeError(f"the callers cannot be run: {run.stderr if run else text}")
        return run.stdout

    return [[int(word) for word in line.split()] for line in store.get(text, output).splitlines()]


def with_claim(scenario: Scenario, values: Sequence[int], is_true: bool) -> Case:
    """The false claim denies just the native state, so any model that leaves it out proves it."""
    state = " && ".join(f"{name} == {value}" for name, value in zip(scenario.seen, values))
    claim = f"assert({state});" if is_true else f"assert(!({state}));"
    text = HEADERS + SHARED + scenario.text.replace(CLAIM, claim if values else "")
    return Case(text, fails=not (values and is_true))


def faults_in(case: Case, reports: dict[str, Report]) -> list[str]:
    reasons = [reason for report in reports.values() for reason in crashes_in(report)]
    faults = [f"crash: {each}" for each in reasons]
    caller = reports["caller"]
    if case.fails:
        if caller.verdict in SAFE:
            faults.append("false proof: `caller` fails natively")
        return faults
    # Contracts are not evaluated natively, and a caller may well break one.
    for check in caller.checks:
        is_native_kind = check.kind not in ("requires", "ensures")
        if check.verdict == "violated" and is_native_kind and not check.counterexample["choices"]:
            faults.append(f"false alarm: {check.kind} at line {min(check.lines)}")
    return faults


def verify(cases: Sequence[Case], timeout: str) -> list[dict[str, Report]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{index}.c" for index in range(len(cases))]
        for path, case in zip(paths, cases):
            path.write_text(case.text)
        return verifier.check_all(paths, ["--timeout", timeout])


def run_block(seeds: range, timeout: str, store: Store, ledger: Ledger) -> None:
    scenarios = [write_scenario(seed) for seed in seeds]
    cases = [
        with_claim(scenario, values, is_true=random.Random(f"claim {seed}").random() < 0.25)
        for seed, scenario, values in zip(seeds, scenarios, observe(scenarios, store))
    ]
    for seed, scenario, case, reports in zip(seeds, scenarios, cases, verify(cases, timeout)):
        role = "callers that fail natively" if case.fails else "callers that pass natively"
        verdict = reports["caller"].verdict
        ledger.counts.update(["programs", f"{role}: {verdict}"])
        ledger.counts[f"callees: {reports['callee'].verdict}"] += 1
        if faults := faults_in(case, reports):
            ledger.counts[f"faults with {' and '.join(scenario.hazards)}"] += 1
            ledger.report(f"call-{seed}", case.text, faults, [])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=90, help="how many programs")
    add_campaign_options(parser, timeout="0.3")
    options = parser.parse_args()
    ledger, store = Ledger(options), Store(options.store)
    ledger.run(
        blocks_of(options.first, options.count, BLOCK),
        lambda seeds, own: run_block(seeds, options.timeout, store, own),
        options.jobs,
    )
    needed = ["callees: proved", "callers that pass natively: proved"]
    ledger.finish(needed if options.count >= BLOCK else ["programs"])


if __name__ == "__main__":
    main()
