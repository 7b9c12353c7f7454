"""Holds Squeeze to Csmith's programs: it may not refute the native checksum, nor prove another."""

from __future__ import annotations

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ledger import Ledger, add_campaign_options, blocks_of
from native import RUNTIME
from self_checking import DECIDED, Program, judge_all, run_natively
from store import Store, version_of

BLOCK = 20
HEADERS = Path("/usr/include/csmith")
STAND_IN = RUNTIME / "csmith" / "csmith.h"
SMALL = """--concise --no-argc --no-volatiles --no-volatile-pointers --max-funcs 3
    --max-block-depth 2 --max-block-size 3 --max-expr-complexity 4 --max-array-dim 2
    --max-array-len-per-dim 3 --max-struct-fields 4 --max-union-fields 3"""
# In characters. The shortest programs do nothing, and the longest only use up the time limit.
LENGTHS = range(2500, 9000)
# Each theme has its options, and a pattern that a program must show to count as one of the theme.
THEMES = {
    "arithmetic": ("--no-pointers --no-structs --no-unions --no-arrays", r"safe_.*safe_"),
    "arrays": ("--no-pointers --no-structs --no-unions", r"\[[gl]_\d+\]"),
    "pointers": ("--no-structs --no-unions", r"\(\*+[glp]_\d+\) \S?= "),
    "structs": ("--no-unions --no-bitfields", r"struct S\d+ +g_"),
    "bit-fields": ("--no-unions --no-pointers", r"(?s)f\d : \d.*struct S\d+ +g_"),
    "unions": ("--no-pointers", r"union U\d+ +g_"),
    "jumps": ("--no-structs --no-unions --max-block-depth 3", r"goto "),
    "everything": ("", r"(?s)(struct S|union U)\d+ +g_.*\(\*+[glp]_\d+\)"),
}


def theme_of(seed: int) -> str:
    return list(THEMES)[seed % len(THEMES)]


def generate(seed: int, flags: list[str]) -> str:
    """The first program from this seed that fits its theme and ends, made to check itself."""
    options, pattern = THEMES[theme_of(seed)]
    chance = random.Random(seed)
    # Csmith leaves a file in the folder where it runs.
    with tempfile.TemporaryDirectory() as folder:
        while True:
            command = ["csmith", "--seed", str(chance.getrandbits(31))]
            command += [*SMALL.split(), *options.split()]
            text = subprocess.check_output(command, cwd=folder, text=True)
            if len(text) not in LENGTHS or not re.search(pattern, text):
                continue
            run = run_natively(Program("", text, flags))
            if not run:
                raise RuntimeError(f"gcc rejects the output of {' '.join(command)}")
            if run.returncode == 0:
                return f"#define NATIVE_CHECKSUM {int(run.stdout)}ul\n{text}"


def flags_for(headers: Path) -> list[str]:
    return [f"-I{STAND_IN.parent}", f"-I{headers.resolve()}"]


def is_installed(headers: Path) -> bool:
    return bool(shutil.which("csmith")) and (headers / "safe_math.h").exists()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many programs")
    parser.add_argument("--headers", type=Path, default=HEADERS, help="Csmith's own headers")
    add_campaign_options(parser)
    options = parser.parse_args()
    if not is_installed(options.headers):
        print(f"skipped: csmith is not installed, or its headers are not in {options.headers}")
        sys.exit(os.environ.get("CI") == "true")
    ledger, store = Ledger(options), Store(options.store)
    flags = flags_for(options.headers)
    recipe = [version_of("csmith"), Path(__file__).read_text(), STAND_IN.read_text()]

    def program_of(seed: int) -> Program:
        text = store.get([recipe, seed], lambda: generate(seed, flags))
        return Program(f"csmith-{seed}", text, flags, group=theme_of(seed))

    def run_block(seeds: range, ledger: Ledger) -> None:
        judge_all([program_of(seed) for seed in seeds], options.timeout, store, ledger)

    ledger.run(blocks_of(options.first, options.count, BLOCK), run_block, options.jobs)
    ledger.finish(needed=[DECIDED] if options.count >= BLOCK else ["programs"])


if __name__ == "__main__":
    main()
