#!/usr/bin/env python3
"""Counts Squeeze's verdicts on musl's string functions and on ACSL by Example.

ACSL by Example is verified from a temporary copy with its loop annotations removed.
"""

import argparse
import json
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

Function = dict[str, Any]

VERDICTS = ("proved", "unchecked", "violated", "unknown", "unsupported")
ANNOTATION = re.compile(r"/\*@.*?\*/|//@[^\n]*", re.DOTALL)
LOOP_CLAUSE = re.compile(r"\bloop\s+(invariant|assigns|variant)\b")


def strip_loop_annotations(text: str) -> str:
    """Keeps the line ends, so that reported lines are those of the original."""

    def blank(comment: re.Match[str]) -> str:
        return "\n" * comment[0].count("\n") if LOOP_CLAUSE.search(comment[0]) else comment[0]

    return ANNOTATION.sub(blank, text)


def verify(command: list[str], sources: list[Path]) -> list[tuple[str, Function]]:
    """Gives each function's report, with the name of its file."""
    run = subprocess.run([*command, *map(str, sources)], capture_output=True, check=False)
    if not run.stdout:
        raise SystemExit(f"squeeze gave no report: {run.stderr.decode(errors='replace')}")
    files = json.loads(run.stdout)["files"]
    return [(Path(file["path"]).name, each) for file in files for each in file["functions"]]


def verify_acsl_by_example(command: list[str], root: Path) -> list[tuple[str, Function]]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(root / "StandardAlgorithms", Path(folder) / "copy"))
        sources = sorted(copy.rglob("*.c"))
        for source in sources:
            source.write_text(strip_loop_annotations(source.read_text()))
        headers = {file.parent for file in copy.rglob("*") if file.suffix in (".h", ".acsl")}
        return verify([*command, *(f"-I{header}" for header in sorted(headers))], sources)


def reasons(function: Function) -> set[str]:
    """Why the function has its verdict, with the user's names left out."""
    parts = [function, *(c for c in function["checks"] if c["verdict"] == function["verdict"])]
    return {re.sub(r"`[^`]*`", "…", part["reason"]) for part in parts if "reason" in part}


def summarise(title: str, functions: list[tuple[str, Function]], is_verbose: bool) -> None:
    counts = Counter(function["verdict"] for _, function in functions)
    print(f"{title}: {len(functions)} functions")
    for verdict in VERDICTS:
        print(f"  {verdict:12}{counts[verdict]:4}{counts[verdict] / len(functions):6.0%}")
        chosen = [(file, each) for file, each in functions if each["verdict"] == verdict]
        causes = Counter(reason for _, each in chosen for reason in sorted(reasons(each)))
        for reason, count in causes.most_common(5):
            print(f"    {count:4}  {reason}")
        if verdict == "violated" or (is_verbose and verdict not in ("proved", "unchecked")):
            for file, each in chosen:
                check = next((c for c in each["checks"] if c["verdict"] == verdict), each)
                detail = check.get("counterexample", {}).get("inputs", check.get("reason", ""))
                place = f"{file}:{check['line']} {each['name']}"
                print(f"          {place}: {check.get('message', '')}: {detail}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--musl", type=Path, help="a checkout of musl")
    parser.add_argument("--acsl-by-example", type=Path, help="a checkout of ACSL by Example")
    parser.add_argument("--squeeze", default="target/release/squeeze")
    parser.add_argument("--timeout", default="10", help="seconds for each function")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("--verbose", action="store_true", help="name each function not proved")
    args = parser.parse_args()
    if not args.musl and not args.acsl_by_example:
        parser.error("give --musl, --acsl-by-example or both")
    command = [args.squeeze, "check", "--format", "json", "--no-cache"]
    command += ["--timeout", args.timeout, "-j", args.jobs]
    if args.musl:
        sources = sorted((args.musl / "src" / "string").glob("*.c"))
        summarise("musl src/string", verify(command, sources), args.verbose)
    if args.acsl_by_example:
        functions = verify_acsl_by_example(command, args.acsl_by_example)
        summarise("ACSL by Example", functions, args.verbose)


if __name__ == "__main__":
    main()
