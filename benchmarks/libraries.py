#!/usr/bin/env python3
"""Compares Squeeze with other analysers on public libraries, their fixed bugs, and Toyota's ITC.

The repositories are cloned into a folder, each as OWNER+NAME, unless they are there already.
"""

import argparse
import csv
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysers import Result, installed_peers, run_peer, run_squeeze

HERE = Path(__file__).parent
LUA = "lua/lua"
LUA_COMMIT = "53b41d0cddd80bf33fdc631bdd32e3ba53842b89"
ITC = "regehr/itc-benchmarks"
ITC_FILES = "overrun_st underrun_st buffer_overrun_dynamic buffer_underrun_dynamic littlemem_st"
ITC_DEFECT = re.compile(r"should detect this line", re.IGNORECASE)
ITC_CLEAN = re.compile(r"no error", re.IGNORECASE)


class Bench:
    def __init__(self, args: argparse.Namespace) -> None:
        self.clones: Path = args.clones
        self.is_verbose: bool = args.verbose
        self.tools: list[str] = args.tools or ["squeeze", *installed_peers()]
        self.squeeze = [str(args.squeeze.resolve()), "check", "--timeout", args.timeout]

    @contextmanager
    def checkout(self, repository: str, commit: str) -> Iterator[Path]:
        clone = self.clones / repository.replace("/", "+")
        if not clone.exists():
            address = f"https://github.com/{repository}"
            subprocess.run(["git", "clone", "--quiet", "--bare", address, clone], check=True)
        archive = subprocess.check_output(["git", "-C", clone, "archive", commit])
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            yield Path(folder)

    def analyse(self, tool: str, file: Path, flags: list[str], function: str = "") -> Result:
        if tool != "squeeze":
            return run_peer(tool, file, flags)
        only = ["--function", function] if function else []
        return run_squeeze([*self.squeeze, *only], [file], flags)

    def libraries(self) -> None:
        totals = {tool: Result([], 0) for tool in self.tools}
        for repository, commit, file, flags in rows("libraries.tsv"):
            with self.checkout(repository, commit) as root:
                includes = [f"-I{root / flag.removeprefix('-I')}" for flag in flags.split()]
                for tool, total in totals.items():
                    result = self.analyse(tool, root / file, includes)
                    show(f"{repository} {tool}", result)
                    for alarm in result.alarms if self.is_verbose else []:
                        print(f"    {file}:{alarm.line}: {alarm.message}")
                    total.alarms += result.alarms
                    total.seconds += result.seconds
                    total.verdicts += result.verdicts
        for tool, total in totals.items():
            show(f"all libraries {tool}", total)

    def lua(self) -> None:
        """Squeeze takes the files as one project. The peers take them one by one."""
        with self.checkout(LUA, LUA_COMMIT) as root:
            # These two only include the others, or test them.
            for name in ("onelua.c", "ltests.c"):
                (root / name).unlink()
            files = sorted(root.glob("*.c"))
            for tool in self.tools:
                if tool == "squeeze":
                    result = run_squeeze(self.squeeze, files, [])
                else:
                    each = [run_peer(tool, file, []) for file in files]
                    alarms = [alarm for result in each for alarm in result.alarms]
                    result = Result(alarms, sum(result.seconds for result in each))
                show(f"{LUA} {tool}", result)
                for alarm in result.alarms if self.is_verbose else []:
                    print(f"    line {alarm.line}: {alarm.message}")

    def bugs(self) -> None:
        """A bug counts as gone if no alarm with its message is left."""
        found: Counter[str] = Counter()
        gone: Counter[str] = Counter()
        for repository, commit, file, function, lines in rows("bugs.tsv"):
            for tool in self.tools:
                with self.checkout(repository, commit + "^") as root:
                    before = self.analyse(tool, root / file, [], function).alarms
                hits = {alarm.message for alarm in before if str(alarm.line) in lines.split()}
                if not hits:
                    print(f"{repository} {function} {tool}: missed", flush=True)
                    continue
                with self.checkout(repository, commit) as root:
                    after = self.analyse(tool, root / file, [], function).alarms
                stays = any(alarm.message in hits for alarm in after)
                print(f"{repository} {function} {tool}: found{', and stays' * stays}", flush=True)
                found[tool] += 1
                gone[tool] += not stays
        for tool in self.tools:
            print(f"all bugs {tool}: {found[tool]} found, {gone[tool]} of them gone after the fix")

    def itc(self) -> None:
        with self.checkout(ITC, "HEAD") as root:
            for tool in self.tools:
                for folder, mark in (("01.w_Defects", ITC_DEFECT), ("02.wo_Defects", ITC_CLEAN)):
                    marked, flagged = self.itc_lines(tool, root, folder, mark)
                    count = len(marked & flagged)
                    print(f"ITC {folder} {tool}: alarms on {count} of {len(marked)} marked lines")
                    odd = marked - flagged if mark is ITC_DEFECT else flagged
                    for name, line in sorted(odd) if self.is_verbose else []:
                        print(f"    {name}.c:{line}")

    def itc_lines(
        self, tool: str, root: Path, folder: str, mark: re.Pattern[str]
    ) -> tuple[set[tuple[str, int]], set[tuple[str, int]]]:
        """The lines that have the mark, and those that get an alarm."""
        marked: set[tuple[str, int]] = set()
        flagged: set[tuple[str, int]] = set()
        for name in ITC_FILES.split():
            file = root / folder / f"{name}.c"
            lines = file.read_text(errors="replace").split("\n")
            marked |= {(name, number) for number, text in enumerate(lines, 1) if mark.search(text)}
            alarms = self.analyse(tool, file, [f"-I{root / 'include'}"]).alarms
            flagged |= {(name, alarm.line) for alarm in alarms}
        return marked, flagged


def rows(table: str) -> list[list[str]]:
    with (HERE / table).open(newline="") as file:
        return list(csv.reader(file, delimiter="\t"))[1:]


def show(title: str, result: Result) -> None:
    verdicts = "".join(f", {count} {verdict}" for verdict, count in sorted(result.verdicts.items()))
    print(f"{title}: {len(result.alarms)} alarms, {result.seconds:.1f} s{verdicts}", flush=True)


def main() -> None:
    parts = ["libraries", "bugs", "itc"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, help="the folder for the repositories")
    parser.add_argument("--only", nargs="+", choices=[*parts, "lua"], default=parts)
    parser.add_argument("--tools", nargs="+", choices=["squeeze", "clang", "gcc", "cppcheck"])
    parser.add_argument("--squeeze", type=Path, default=Path("target/release/squeeze"))
    parser.add_argument("--timeout", default="10", help="seconds for each function")
    parser.add_argument("--verbose", action="store_true", help="name each alarm and each miss")
    args = parser.parse_args()
    bench = Bench(args)
    runs = {"libraries": bench.libraries, "bugs": bench.bugs, "itc": bench.itc, "lua": bench.lua}
    for part in args.only:
        runs[part]()


if __name__ == "__main__":
    main()
