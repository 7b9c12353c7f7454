"""Generates and mutates modules, and holds their verdicts to native sequences of calls."""

from __future__ import annotations

import argparse
import random
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ledger import Ledger, add_ledger_options, blocks_of
from module_interface import Module, read_module, save_module
from module_judge import Crash, Reports, assumptions_in, judge, verify, worst_verdict
from module_mutations import mutate
from module_native import NativeModule, build_driver
from module_writer import write_module
from outline import NotRunnable

BLOCK = 10
DEFAULT_COUNT = 50
MUTATED_SHARE = 0.7


@dataclass
class Case:
    name: str
    role: str
    module: Module
    notes: list[str]


@dataclass
class Campaign:
    options: argparse.Namespace
    driver: Path

    def build(self, module: Module, reports: Reports, folder: Path) -> NativeModule:
        return NativeModule(module, assumptions_in(reports), self.driver, folder / "native")

    def examine(self, case: Case, ledger: Ledger) -> bool:
        """Judges a module, and tells whether it ran natively with no failure."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            save_module(case.module, folder / "module")
            try:
                reports = verify(folder / "module", self.options.timeout)
                native = self.build(case.module, reports, folder)
            except Crash as crash:
                keep(case, [f"crash: {crash}"], "", ledger)
                return False
            except NotRunnable as reason:
                ledger.counts[f"{case.role}, not run: {reason}"] += 1
                return False
            judgement = judge(case.module, reports, native, self.options.sequences)
            failure = judgement.failure
            outcome = "fail" if failure else "pass"
            ledger.counts += judgement.counts
            ledger.counts["modules"] += 1
            ledger.counts[f"{case.role} that {outcome} natively: {worst_verdict(reports)}"] += 1
            if judgement.faults or judgement.weak_proofs:
                calls = f"{failure.describe()}:\n{native.trace(failure.seed)}" if failure else ""
                keep(case, judgement.faults, calls, ledger, judgement.weak_proofs)
            return not failure

    def run_seeds(self, seeds: range, ledger: Ledger) -> None:
        for seed in seeds:
            written, chance = write_module(seed), random.Random(f"mutation {seed}")
            case = Case(f"module-{seed}", "generated modules", written.files, written.traits)
            if chance.random() < MUTATED_SHARE:
                case.module, change = mutate(case.module, chance)
                case.role, case.notes = "generated mutants", [*case.notes, change]
            self.examine(case, ledger)

    def run_folder(self, folder: Path, ledger: Ledger) -> None:
        """A correct module that fails natively has a driver that misuses it, and is left."""
        name, module = "-".join(folder.parts[-2:]), read_module(folder)
        if not self.examine(Case(name, "given modules", module, []), ledger):
            print(f"{folder}: not mutated, since it cannot be run or fails", flush=True)
            return
        seen = [module]
        for seed in range(self.options.first, self.options.first + self.options.each):
            mutant, change = mutate(module, random.Random(f"{name} {seed}"))
            if mutant not in seen:
                seen.append(mutant)
                self.examine(Case(f"{name}-{seed}", "given mutants", mutant, [change]), ledger)

    def run(self, step: range | Path, ledger: Ledger) -> None:
        if isinstance(step, range):
            self.run_seeds(step, ledger)
        else:
            self.run_folder(step, ledger)


def keep(
    case: Case, faults: Sequence[str], calls: str, ledger: Ledger, weak_proofs: Sequence[str] = ()
) -> None:
    folder = ledger.folder / (case.name if faults else f"weak-{case.name}")
    findings = [*faults, *weak_proofs]
    save_module({**case.module, "fault.txt": "\n".join([*findings, *case.notes, calls])}, folder)
    ledger.counts["faults"] += bool(faults)
    ledger.counts.update({f"modules with: {each.split(':')[0]}" for each in findings})
    print(f"{folder}: {findings[0][:300]}", flush=True)


def modules_in(places: Sequence[Path]) -> list[Path]:
    """The folders with C files, but for the twins named `bad`, unless one is asked for."""
    places = [each.resolve() for each in places]
    folders = {path.parent for place in places for path in place.rglob("*.c")}
    return sorted(each for each in folders if each.name != "bad" or each in places)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="correct modules to judge and mutate")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument(
        "--count", type=int, help=f"modules to generate: {DEFAULT_COUNT}, or none with folders"
    )
    parser.add_argument("--each", type=int, default=4, help="mutants of each module in the folders")
    parser.add_argument("--sequences", type=int, default=40, help="native runs of each module")
    parser.add_argument("-j", "--jobs", type=int, default=1, help="how many steps run at once")
    add_ledger_options(parser, timeout="1")
    options = parser.parse_args()
    count = options.count
    if count is None:
        count = 0 if options.folders else DEFAULT_COUNT
    steps: dict[str, range | Path] = {str(each): each for each in modules_in(options.folders)}
    steps.update(blocks_of(options.first, count, BLOCK))
    ledger = Ledger(options)
    with tempfile.TemporaryDirectory() as folder:
        ledger.run(steps, Campaign(options, build_driver(Path(folder))).run, options.jobs)
    ledger.finish(["modules"])


if __name__ == "__main__":
    main()
