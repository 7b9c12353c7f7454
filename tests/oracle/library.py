"""Holds the models of the C library against the real one, on random arguments."""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import verifier
from ledger import Ledger, add_ledger_options
from library_probes import COMPARISONS, Probe, World, generate, literal
from verifier import SAFE, Report

BLOCK = 50
# Each costs Squeeze one function.
MOST_OUTCOMES = 4
SANITIZER_OPTIONS = "detect_leaks=0:symbolize=0:print_legend=0"
HEADERS = "arpa/inet assert ctype errno stdio stdlib string unistd wchar"
PRELUDE = (
    "#define _GNU_SOURCE\n"
    + "".join(f"#include <{name}.h>\n" for name in HEADERS.split())
    + "#define ARRAY(type, name, ...) type name[] = {__VA_ARGS__}"
    + COMPARISONS
)
Outcome = tuple[int, ...]


@dataclass
class Behaviour:
    """What a probe does natively, in all its worlds."""

    outcomes: set[Outcome] = field(default_factory=set)
    fails: bool = False


def world_text(world: World) -> str:
    return "{0, 0}" if world is None else f"{{{literal(world)}, {len(world)}}}"


def run_natively(folder: Path, probes: Sequence[Probe]) -> list[Behaviour]:
    text, rows = '#include "library_native.h"' + COMPARISONS, []
    for index, probe in enumerate(probes):
        body = f"{' '.join(probe.statements)} OBSERVE({', '.join(probe.observed)});"
        text += f"static void p{index}(void) {{ {body} }}\n"
        text += (
            f"static struct world w{index}[] = {{{', '.join(map(world_text, probe.worlds))}}};\n"
        )
        rows.append(f"{{p{index}, w{index}, {len(probe.worlds)}}}")
    text += f"static struct probe all[] = {{{', '.join(rows)}}};\n"
    text += f"int main(void) {{ return run_probes(all, {len(rows)}); }}\n"
    (folder / "native.c").write_text(text)
    flags = ["-w", "-fno-builtin", "-fsanitize=address", f"-I{Path(__file__).resolve().parent}"]
    subprocess.run(["gcc", *flags, "native.c", "-o", "native"], cwd=folder, check=True)
    environment = {**os.environ, "ASAN_OPTIONS": SANITIZER_OPTIONS}
    output = subprocess.check_output(
        [folder / "native"], text=True, stderr=subprocess.DEVNULL, env=environment
    )
    behaviours = [Behaviour()]
    for word, *values in map(str.split, output.splitlines()):
        if word == "outcome":
            behaviours[-1].outcomes.add(tuple(map(int, values)))
        else:
            behaviours[-1].fails = word == "fails"
            behaviours.append(Behaviour())
    return behaviours[:-1]


def is_outcome(outcome: Outcome) -> str:
    numbers = (f"{value}LL" if value >= 0 else f"{value + 1}LL - 1" for value in outcome)
    return " && ".join(f"seen{index} == {number}" for index, number in enumerate(numbers))


def claims(name: str, probe: Probe, behaviour: Behaviour) -> str:
    """The probe, once with the claim that it has only real outcomes, and once for each of those
    with the claim that it cannot have it."""
    lines = [*probe.statements]
    lines += [f"long long seen{index} = {each};" for index, each in enumerate(probe.observed)]
    start = "".join(f"    {line}\n" for line in lines if line)
    if behaviour.fails:
        return f"void {name}(void) {{\n{start}}}\n"
    outcomes = sorted(behaviour.outcomes)
    conditions = {name: " || ".join(f"({is_outcome(each)})" for each in outcomes)}
    sample = probe.chance.sample(outcomes, min(len(outcomes), MOST_OUTCOMES))
    conditions |= {f"{name}_not{k}": f"!({is_outcome(each)})" for k, each in enumerate(sample)}
    return "".join(
        f"void {function}(void) {{\n{start}    assert({condition});\n}}\n"
        for function, condition in conditions.items()
    )


def judge(
    name: str, probe: Probe, fails: bool, reports: Mapping[str, Report], counts: Counter[str]
) -> Iterator[str]:
    report = reports[name]
    if report.verdict == "unsupported":
        yield f"unsupported: {report.reason}"
    elif fails:
        counts[f"calls that fail: {report.verdict}"] += 1
        if report.verdict in SAFE:
            yield "false proof: the call fails natively"
        return
    calls = [check for check in report.checks if check.kind != "assert"]
    if any(check.verdict == "violated" for check in calls):
        counts["alarms on calls that pass natively, but that C leaves undefined"] += 1
        if not probe.is_suspect:
            yield "false alarm: the call is sound"
        return
    counts[f"calls that pass: their outcomes are {report.verdict}"] += 1
    if report.verdict == "violated":
        yield "false alarm: the counterexample has an outcome that is not real"
    for denial in (each for each in reports if each.startswith(f"{name}_not")):
        counts["real outcomes"] += 1
        if reports[denial].verdict == "proved":
            yield f"false proof: `{denial}` denies a real outcome"


def run_block(folder: Path, seeds: range, timeout: str, ledger: Ledger) -> None:
    probes = {f"p{seed}": generate(seed) for seed in seeds}
    behaviours = dict(zip(probes, run_natively(folder, list(probes.values()))))
    texts = {name: claims(name, probe, behaviours[name]) for name, probe in probes.items()}
    (folder / "claims.c").write_text(PRELUDE + "".join(texts.values()))
    reports = verifier.check(folder / "claims.c", ["--timeout", timeout])
    for name, probe in probes.items():
        faults = judge(name, probe, behaviours[name].fails, reports, ledger.counts)
        named = [f"{probe.function}: {fault}" for fault in faults]
        ledger.counts["calls"] += 1
        ledger.report(f"library_{name}", PRELUDE + texts[name], named, [])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200, help="how many calls to try")
    add_ledger_options(parser)
    options = parser.parse_args()
    ledger, end = Ledger(options), options.first + options.count
    with tempfile.TemporaryDirectory() as folder:
        for start in range(options.first, end, BLOCK):
            seeds = range(start, min(start + BLOCK, end))
            for _ in ledger.step(f"{seeds.start} to {seeds.stop}"):
                run_block(Path(folder), seeds, options.timeout, ledger)
    ledger.finish(["calls that fail: violated", "calls that pass: their outcomes are proved"])


if __name__ == "__main__":
    main()
