#!/usr/bin/env python3
"""Times whole cold processes of Squeeze and its peers, taking turns, and prints the ratios."""

import argparse
import os
import pathlib
import shutil
import statistics
import subprocess
import tempfile
import time

from public_sets import ESBMC_FLAGS

CASES = pathlib.Path(__file__).resolve().parent.parent / "tests" / "cases"
SPACER_FLAGS = [
    "fp.spacer.q3.use_qgen=true",
    "fp.spacer.ground_pobs=false",
    "fp.spacer.mbqi=false",
    "fp.spacer.use_euf_gen=true",
]
SPACER_PROVES = ["is_sorted", "max_ind", "min_ind", "strnchr", "strncmp"]
SPACER_TIMES_OUT = ["sum_bidi", "long_pref"]
LIMIT = 10


def seconds(command: list[str], statuses: tuple[int, ...], cache: str = "") -> float:
    started = time.monotonic()
    environment = os.environ | {"SQUEEZE_CACHE_DIR": cache}
    try:
        done = subprocess.run(
            command, capture_output=True, timeout=30 * LIMIT, env=environment, check=False
        )
    except subprocess.TimeoutExpired:
        return 30 * LIMIT
    if done.returncode not in statuses:
        raise SystemExit(f"{' '.join(command)} exited with {done.returncode}")
    return time.monotonic() - started


def in_turns(commands: list[list[str]], rounds: int, statuses: tuple[int, ...]) -> list[float]:
    """The median time of each command."""
    rows = [[seconds(command, statuses) for command in commands] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*rows)]


def beside_spacer(args: argparse.Namespace) -> None:
    print("| Program | Squeeze, ms | Spacer, ms | Ratio |\n| --- | --- | --- | --- |")
    ratios = []
    for name in SPACER_PROVES + SPACER_TIMES_OUT:
        peer = name if name in SPACER_PROVES else "max_ind"
        ours = [args.squeeze, "check", "--no-cache", str(CASES / "paper" / f"{name}.c")]
        theirs = [args.z3, *SPACER_FLAGS, str(args.spacer / f"{peer}.smt2")]
        own, other = in_turns([ours, theirs], args.rounds, (0,))
        note = "" if peer == name else f" (on `{peer}`)"
        print(f"| `{name}` | {own * 1000:.0f} | {other * 1000:.0f}{note} | {own / other:.2f} |")
        ratios += [own / other] if peer == name else []
    print(f"\nGeometric mean of the first five ratios: {statistics.geometric_mean(ratios):.2f}")


def beside_esbmc(args: argparse.Namespace) -> None:
    ours = [args.squeeze, "check", "--no-cache", "--entry", "main", "--checks", "assert"]
    theirs = [args.esbmc, *ESBMC_FLAGS, "--timeout", str(LIMIT)]
    tasks = sorted(args.unsafe.glob("*.c"))
    rows = [in_turns([[*ours, str(task)], [*theirs, str(task)]], 1, (0, 1, 3)) for task in tasks]
    own, other = (statistics.median(column) for column in zip(*rows))
    print(f"{len(tasks)} unsafe tasks, medians: Squeeze {own * 1000:.0f} ms, ", end="")
    print(f"ESBMC {other * 1000:.0f} ms, ratio {own / other:.2f}")


def on_a_folder(args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, cache = pathlib.Path(scratch, "cases"), str(pathlib.Path(scratch, "cache"))
        for name in ("paper", "everyday", "rewrites"):
            shutil.copytree(CASES / name, folder / name)
        check = [args.squeeze, "check", str(folder)]
        one, two = in_turns([[*check, "--no-cache", "-j", jobs] for jobs in "12"], 3, (1,))
        first, again = (seconds(check, (1,), cache) for _ in range(2))
    print(f"A folder: -j 1 {one:.2f} s, -j 2 {two:.2f} s, {one / two:.2f} times as fast")
    print(f"Again, unchanged: {first:.2f} s, then {again:.3f} s, ratio {again / first:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--squeeze", default="target/release/squeeze")
    parser.add_argument("--z3", default=".tools/z3/bin/z3")
    parser.add_argument("--spacer", type=pathlib.Path, help="the paper's programs as Horn clauses")
    parser.add_argument("--esbmc", help="the ESBMC binary")
    parser.add_argument("--unsafe", type=pathlib.Path, help="a folder of unsafe tasks, for ESBMC")
    parser.add_argument("--no-folder", action="store_true", help="skip the runs on a folder")
    parser.add_argument("--rounds", type=int, default=15)
    args = parser.parse_args()
    if args.spacer:
        beside_spacer(args)
    if args.esbmc and args.unsafe:
        beside_esbmc(args)
    if not args.no_folder:
        on_a_folder(args)


if __name__ == "__main__":
    main()
