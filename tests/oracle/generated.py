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
from ledger import Ledger, add_ledger_options
from mutations import mutants
from native import Batch, Compiler, Script
from outline import read_outline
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


def settle_claims(compiler: Compiler, programs: dict[str, Program]) -> None:
    """Replaces each observation by a claim about the values that native runs gave."""
    waiting = {name: each for name, each in programs.items() if OBSERVATION in each.text}
    outline = read_outline(PRELUDE + "".join(each.text for each in waiting.values()))
    batch = Batch(compiler, outline, dict.fromkeys(waiting))
    names = batch.runnable()
    answers = batch.run([(name, waiting[name].witness or EFFORT_OTHERWISE) for name in names])
    observed = {name: runs.observed for name, runs in zip(names, answers)}
    for name, program in waiting.items():
        claim = claims_about(program.writer, *(observed.get(name) or (0, 0)))
        program.text = program.text.replace(OBSERVATION, claim)


def run_block(
    compiler: Compiler, seeds: range, options: argparse.Namespace, ledger: Ledger
) -> None:
    programs = {f"p{seed}": generate(seed) for seed in seeds}
    settle_claims(compiler, programs)
    prelude = PRELUDE + (NONDETERMINISM if may_choose(seeds.start) else "")
    path = compiler.folder / "programs.c"
    path.write_text(prelude + "".join(each.text for each in programs.values()))
    outline, flags = read_outline(path.read_text()), flags_of(seeds.start)
    flags += ["--checks", ALL_CHECKS] * options.overflow
    reports = verifier.check(path, ["--timeout", options.timeout, *flags])
    witnesses = {name: each.witness for name, each in programs.items() if each.witness}
    judgements = judge(compiler, outline, {name: reports[name] for name in programs}, [], witnesses)
    for name, judgement in judgements.items():
        ledger.counts["programs"] += 1
        ledger.counts += judgement.counts
        text = programs[name].text
        shift = outline.line(outline.text.index(text)) - prelude.count("\n") - 1
        ledger.report(name, prelude + text, judgement.faults, flags, shift)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many programs")
    parser.add_argument("--overflow", action="store_true", help="check signed overflow too")
    add_ledger_options(parser)
    options = parser.parse_args()
    ledger, end = Ledger(options), options.first + options.count
    with tempfile.TemporaryDirectory() as folder:
        compiler = Compiler(Path(folder))
        for start in range(options.first - options.first % BLOCK, end, BLOCK):
            seeds = range(max(start, options.first), min(start + BLOCK, end))
            for _ in ledger.step(f"seeds {seeds.start} to {seeds.stop - 1}"):
                run_block(compiler, seeds, options, ledger)
    needed = ["proved, direct", "counterexamples confirmed", "values compared"]
    ledger.finish(needed if options.count >= 2 * BLOCK else [])


if __name__ == "__main__":
    main()
