"""Counts what a campaign finds, keeps the programs that show faults, and lets it resume."""

from __future__ import annotations

import argparse
import copy
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from verifier import ROOT

T = TypeVar("T")


def add_ledger_options(parser: argparse.ArgumentParser, timeout: str = "0.5") -> None:
    parser.add_argument("--timeout", default=timeout, help="Squeeze's limit for each function")
    parser.add_argument("--journal", type=Path, help="record each step here, and skip those done")
    parser.add_argument(
        "--faults", type=Path, default=ROOT / "target/oracle", help="where to put faulty programs"
    )


def add_campaign_options(parser: argparse.ArgumentParser, timeout: str = "0.5") -> None:
    """For a campaign that uses `Ledger.run` and a `Store`."""
    add_ledger_options(parser, timeout)
    parser.add_argument("--jobs", type=int, default=1, help="how many steps run at once")
    parser.add_argument(
        "--store",
        type=Path,
        default=ROOT / "target/oracle-store",
        help="where to keep generated programs and native results for the next run",
    )


def blocks_of(first: int, count: int, size: int) -> dict[str, range]:
    """The seeds as named steps, cut at the multiples of `size`."""
    end = first + count
    starts = range(first - first % size, end, size)
    blocks = [range(max(start, first), min(start + size, end)) for start in starts]
    return {f"seeds {each.start} to {each.stop - 1}": each for each in blocks}


class Ledger:
    def __init__(self, options: argparse.Namespace) -> None:
        self.journal: Path | None = options.journal
        self.folder: Path = options.faults
        self.total: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()
        self.done: dict[str, dict[str, int]] = {}
        if self.journal and self.journal.exists():
            self.done = dict(json.loads(line) for line in self.journal.read_text().splitlines())

    def step(self, name: str) -> Iterator[None]:
        """Yields once, unless the journal has the step. The step adds to `counts`."""
        self.counts = Counter(self.done.get(name, {}))
        if name not in self.done:
            yield
            if self.journal:
                with self.journal.open("a") as journal:
                    print(json.dumps([name, self.counts]), file=journal)
        self.total += self.counts

    def run(self, steps: Mapping[str, T], work: Callable[[T, Ledger], None], jobs: int) -> None:
        """Does the steps that the journal lacks, each with a ledger of its own to count in."""

        def do(name: str) -> Counter[str]:
            own = copy.copy(self)
            own.counts = Counter()
            if name not in self.done:
                work(steps[name], own)
            return own.counts

        with ThreadPoolExecutor(jobs) as pool:
            try:
                for name, counts in zip(steps, pool.map(do, steps)):
                    for _ in self.step(name):
                        self.counts += counts
            finally:
                pool.shutdown(cancel_futures=True)

    def report(
        self, name: str, text: str, faults: Sequence[str], flags: Sequence[str], shift: int = 0
    ) -> None:
        """Saves a program if it has faults. Their lines lie `shift` beyond those of the text."""
        if not faults:
            return
        faults = [re.sub(r"(?<=line )\d+", lambda n: str(int(n[0]) - shift), f) for f in faults]
        notes = [f"//~ flags: {' '.join(flags)}"] * bool(flags) + [f"// {each}" for each in faults]
        self.keep(f"{name}.c", text + "\n".join(notes) + "\n", faults[0])

    def keep(self, file: str, text: str, fault: str) -> None:
        self.counts["faults"] += 1
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / file).write_text(text)
        print(f"{self.folder / file}: {fault[:300]}", flush=True)

    def finish(self, needed: Sequence[str]) -> None:
        """Fails on a fault, and if the campaign was too weak to have shown one."""
        for name, count in sorted(self.total.items()):
            print(f"{count:>12,}  {name}")
        if self.total["faults"]:
            sys.exit(f"Squeeze disagrees with its oracle; the programs are in {self.folder}")
        if missing := [name for name in needed if not self.total[name]]:
            sys.exit(f"nothing was tested, for there are no: {'; '.join(missing)}")
