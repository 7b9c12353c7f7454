"""Holds Squeeze to suites of self-checking programs: GCC's execution tests, and c-testsuite."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from ledger import Ledger, add_campaign_options
from self_checking import DECIDED, Program, judge_all
from store import Store

BLOCK = 20
OPTIONS = re.compile(r'\{\s*dg-(?:additional-)?options\s+(?:\{\s*)?"([^"]*)"(.*)')
# The selectors in the suite that hold on x86-64 Linux. Options for any other target are left out.
THIS_TARGET = re.compile(r"x86_64|\*-\*-linux|\blp64\b|\bfpic\b|\bsignal\b")


def options_in(text: str) -> list[str]:
    """The compiler flags that a test asks for in DejaGnu's comments."""
    flags: list[str] = []
    for options, selector in OPTIONS.findall(text):
        is_here = THIS_TARGET.search(selector) and not re.search(r"!|\bia32\b", selector)
        if "target" not in selector or is_here:
            flags += options.split()
    return flags


def read_program(path: Path) -> Program:
    text = path.read_text(encoding="latin-1")
    return Program(path.stem, text, [*options_in(text), f"-I{path.resolve().parent}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="+", type=Path, help="files, or the folders that hold them")
    add_campaign_options(parser, timeout="1")
    options = parser.parse_args()
    paths = [p for at in options.tests for p in (sorted(at.glob("*.c")) if at.is_dir() else [at])]
    blocks = [paths[start : start + BLOCK] for start in range(0, len(paths), BLOCK)]
    ledger, store = Ledger(options), Store(options.store)

    def run_block(block: list[Path], ledger: Ledger) -> None:
        judge_all([read_program(path) for path in block], options.timeout, store, ledger)

    steps = {f"{block[0].name} to {block[-1].name}": block for block in blocks}
    ledger.run(steps, run_block, options.jobs)
    ledger.finish(needed=[DECIDED] if len(paths) >= BLOCK else ["programs"])


if __name__ == "__main__":
    main()
