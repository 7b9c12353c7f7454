"""Generates programs from seeds, and holds Squeeze's verdicts on them against native runs."""

from __future__ import annotations

import argparse
import random
import tempfile
from dataclasses import dataclass
from pathlib import Path

import verifier
from free_form import OBSERVATION, FreeForm, claims_about
from idioms import IDIOMS
from judge import EFFORT_OTHERWISE, judge
from ledger import Ledger, add_campaign_options, blocks_of
from mutations import mutants
from native import Batch, Compiler, Script
from outline import blank, read_outline
from store import Store, version_of_the_oracle
from verifier import Report
from writer import NONDETERMINISM, PRELUDE, Writer

# Seeds go through gcc and Squeeze in blocks. Some settings hold for a whole file, so for a block.
BLOCK = 50
ALL_CHECKS = "assert,ensures,invariant,requires,bounds,division,overflow"


@dataclass
class Program:
    writer: Writer
    text: str
    witness: Script | None = None


def may_choose(seed: int) -> bool:
    return seed // BLOCK % 10 == 3


def flags_of(seed: int) -> list[str]:
    """With invariants left out, more of the proofs are by squeezers."""
    return ["--engine", "squeezer"] if seed // BLOCK % 4 == 1 else []


def generate(seed: int) -> Program:
    writer = Writer(f"p{seed}", random.Random(seed), may_choose(seed))
    if writer.maybe(0.3):
        form = FreeForm(writer, is_pinned=writer.maybe(0.6))
        form.write()
        return Program(writer, writer.text(), form.witness if form.is_pinned else None)
    writer.pick(IDIOMS)(writer)
    text = writer.text()
    if writer.maybe(0.5):
        function = writer.pick(list(read_outline(text).functions.values()))
        start, end = function.header, function.end
        for mutant in mutants(text[start:end], function.body - start, 1, 0.45, writer.chance):
            text = text[:start] + mutant + text[end:]
    return Program(writer, text)


def settle_claims(compiler: Compiler, programs: dict[str, Program], store: Store) -> None:
    """Replaces each observation by a claim about the values that native runs gave."""
    waiting = {name: each for name, each in programs.items() if OBSERVATION in each.text}
    text = PRELUDE + "".join(each.text for each in waiting.values())

    def observe() -> dict[str, tuple[int, int] | None]:
        batch = Batch(compiler, read_outline(text), dict.fromkeys(waiting))
        names = batch.runnable()
        answers = batch.run([(name, waiting[name].witness or EFFORT_OTHERWISE) for name in names])
        return {name: runs.observed for name, runs in zip(names, answers)}

    observed = store.get([version_of_the_oracle(), text], observe)
    for name, program in waiting.items():
        claim = claims_about(program.writer, *(observed.get(name) or (0, 0)))
        program.text = program.text.replace(OBSERVATION, claim)


def judge_once(
    compiler: Compiler,
    prelude: str,
    programs: dict[str, Program],
    reports: dict[str, Report],
    store: Store,
) -> dict[str, tuple[list[str], dict[str, int]]]:
    """The faults and counts of each program. Only a report that is new costs native runs."""
    keys = {
        name: [version_of_the_oracle(), prelude, program.text, repr(reports[name])]
        for name, program in programs.items()
    }
    if new := {name: reports[name] for name in programs if not store.has(keys[name])}:
        texts = [each.text if name in new else blank(each.text) for name, each in programs.items()]
        outline = read_outline(prelude + "".join(texts))
        witnesses = {name: each.witness for name, each in programs.items() if each.witness}
        for name, judgement in judge(compiler, outline, new, [], witnesses).items():
            store.write(keys[name], (judgement.faults, judgement.counts))
    return {name: store.read(key) for name, key in keys.items()}


def run_block(
    compiler: Compiler, seeds: range, options: argparse.Namespace, ledger: Ledger
) -> None:
    store = Store(options.store)
    programs = {f"p{seed}": generate(seed) for seed in seeds}
    settle_claims(compiler, programs, store)
    prelude = PRELUDE + (NONDETERMINISM if may_choose(seeds.start) else "")
    path = compiler.folder / "programs.c"
    path.write_text(prelude + "".join(each.text for each in programs.values()))
    flags = flags_of(seeds.start) + ["--checks", ALL_CHECKS] * options.overflow
    reports = verifier.check(path, ["--timeout", options.timeout, *flags])
    shift = 0
    for name, (faults, counts) in judge_once(compiler, prelude, programs, reports, store).items():
        ledger.counts["programs"] += 1
        ledger.counts.update(counts)
        ledger.report(name, prelude + programs[name].text, faults, flags, shift)
        shift += programs[name].text.count("\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many programs")
    parser.add_argument("--overflow", action="store_true", help="check signed overflow too")
    add_campaign_options(parser)
    options = parser.parse_args()
    ledger = Ledger(options)
    with tempfile.TemporaryDirectory() as folder:
        compiler = Compiler(Path(folder))

        def run_apart(seeds: range, ledger: Ledger) -> None:
            with tempfile.TemporaryDirectory() as own:
                run_block(compiler.working_in(Path(own)), seeds, options, ledger)

        ledger.run(blocks_of(options.first, options.count, BLOCK), run_apart, options.jobs)
    needed = ["proved, direct", "counterexamples confirmed", "values compared"]
    ledger.finish(needed if options.count >= 2 * BLOCK else [])


if __name__ == "__main__":
    main()
