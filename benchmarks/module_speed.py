#!/usr/bin/env python3
"""Times Squeeze on modules beside `sum_bidi`, and on a project beside one ten times its size."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from module_project import write_project

ROOT = Path(__file__).resolve().parent.parent
SUM_BIDI = ROOT / "tests" / "cases" / "paper" / "sum_bidi.c"
WORST_FIRST = ["violated", "unsupported", "unknown", "proved", "unchecked"]
SAMPLING_SECONDS = 0.05


@dataclass
class Cost:
    """Processor time includes the workers. Memory is in MB."""

    wall: float
    processor: float
    largest_process: float
    all_processes: float
    verdicts: Counter[str]


def proportional_memory(process: int) -> float:
    """Of a process and its descendants, with each shared page counted once."""
    folder = Path("/proc", str(process))
    try:
        own = int((folder / "smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        lists = [each.read_text() for each in folder.glob("task/*/children")]
    except (OSError, IndexError):
        return 0
    return own + sum(proportional_memory(int(child)) for child in " ".join(lists).split())


def measure(args: argparse.Namespace, path: Path, samples_memory: bool = False) -> Cost:
    command = [args.squeeze, "check", "--no-cache", "--format", "json", str(path)]
    command += ["-j", args.jobs] if args.jobs else []
    with tempfile.TemporaryFile() as output:
        started, peak = time.monotonic(), 0.0
        process = subprocess.Popen(command, stdout=output)
        while not (ended := os.wait4(process.pid, os.WNOHANG * samples_memory))[0]:
            peak = max(peak, proportional_memory(process.pid))
            time.sleep(SAMPLING_SECONDS)
        wall, (_, status, usage) = time.monotonic() - started, ended
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1, 3):
            raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
        output.seek(0)
        files = json.load(output)["files"]
    verdicts = Counter(each["verdict"] for file in files for each in file["functions"])
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, peak, verdicts)


def median(costs: list[Cost]) -> Cost:
    rows = [(c.wall, c.processor, c.largest_process, c.all_processes) for c in costs]
    wall, processor, largest, together = map(statistics.median, zip(*rows))
    return Cost(wall, processor, largest, together, costs[0].verdicts)


def beside_sum_bidi(args: argparse.Namespace) -> None:
    """Each module takes turns with `sum_bidi`, so that both meet the same load."""
    modules = sorted({path.parent for path in args.folder.rglob("*.c")})
    if not modules:
        raise SystemExit(f"no C files in {args.folder}")
    print("| Module | Verdict | Wall, ms | Ratio | Processor, ms | Ratio |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    ratios: dict[Path, tuple[float, float]] = {}
    for module in modules:
        turns = [(measure(args, module), measure(args, SUM_BIDI)) for _ in range(args.rounds)]
        own, unit = (median(list(column)) for column in zip(*turns))
        wall, processor = ratios[module] = own.wall / unit.wall, own.processor / unit.processor
        verdict = min(own.verdicts, key=WORST_FIRST.index, default="unchecked")
        print(f"| {module.relative_to(args.folder)} | {verdict} ", end="")
        print(f"| {own.wall * 1000:.0f} | {wall:.1f} ", end="")
        print(f"| {own.processor * 1000:.0f} | {processor:.1f} |", flush=True)
    print()
    for name in ("ok", "bad", ""):
        if chosen := [ratios[each] for each in modules if name in ("", each.name)]:
            wall, processor = map(statistics.median, zip(*chosen))
            print(f"Median ratio to `sum_bidi` of {len(chosen)} modules, {name or 'all'}: ", end="")
            print(f"{wall:.1f} in wall time, {processor:.1f} in processor time")


def on_two_projects(args: argparse.Namespace) -> None:
    sizes = [args.files, 10 * args.files]
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(size)) for size in sizes]
        for folder, size in zip(folders, sizes):
            write_project(folder, size)
        turns = [[measure(args, each, True) for each in folders] for _ in range(args.rounds)]
    small, large = (median(list(column)) for column in zip(*turns))
    print(f"\n| | {sizes[0]} files | {sizes[1]} files | Ratio |\n| --- | ---: | ---: | ---: |")
    for label, before, after in [
        ("Wall time, s", small.wall, large.wall),
        ("Processor time, s", small.processor, large.processor),
        ("Peak of the largest process, MB", small.largest_process, large.largest_process),
        ("Peak of all processes, sampled, MB", small.all_processes, large.all_processes),
    ]:
        ratio = f"{after / before:.1f}" if before else "-"
        print(f"| {label} | {before:.2f} | {after:.2f} | {ratio} |")
    for verdict in sorted(small.verdicts | large.verdicts):
        print(f"| Functions {verdict} | {small.verdicts[verdict]} | {large.verdicts[verdict]} | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "tests" / "modules")
    parser.add_argument("--squeeze", default="target/release/squeeze")
    parser.add_argument("--only", choices=["modules", "projects"])
    parser.add_argument("--files", type=int, default=10, help="C files in the smaller project")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("-j", "--jobs", help="passed to Squeeze")
    args = parser.parse_args()
    if args.only != "projects":
        beside_sum_bidi(args)
    if args.only != "modules":
        on_two_projects(args)


if __name__ == "__main__":
    main()
