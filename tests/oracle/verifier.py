"""Runs `squeeze check` and reads its verdicts."""

from __future__ import annotations

import json
import os
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
# The verdicts which claim that no run fails.
SAFE = ("proved", "unchecked")
# The exit statuses with which `squeeze check` gives a whole report.
REPORTING_STATUSES = (0, 1, 3)


@dataclass
class Check:
    kind: str
    lines: set[int]
    verdict: str
    method: str
    reason: str
    counterexample: dict[str, dict[str, Any]]


@dataclass
class Report:
    """What Squeeze says of one function."""

    verdict: str
    reason: str
    assumptions: list[str]
    checks: list[Check]
    checks_overflow: bool

    def summary(self) -> str:
        """The verdict, and for a proof the strongest method that it needed."""
        methods = {check.method for check in self.checks}
        if self.verdict != "proved":
            return self.verdict
        return "proved, " + next(m for m in ("squeezer", "invariant", "direct") if m in methods)


def program() -> str:
    return str(Path(os.environ.get("SQUEEZE", ROOT / "target/release/squeeze")).resolve())


def files_in(places: Sequence[Path]) -> list[Path]:
    """The C files at these places, or all the cases if there are none."""
    found = [sorted(each.rglob("*.c")) if each.is_dir() else [each] for each in places or [CASES]]
    return [path.resolve() for paths in found for path in paths]


def flags_in(case: str) -> list[str]:
    """The flags that a case asks for, but for its time limit."""
    return re.sub(r"--timeout \S+", "", " ".join(re.findall(r"//~ flags:(.*)", case))).split()


def headers_of(path: Path) -> str:
    """The text of the headers beside the file that it includes."""
    names = re.findall(r'#include "(.*)"', path.read_text(errors="replace"))
    return "".join((path.parent / n).read_text() for n in names if (path.parent / n).exists())


def check(path: Path, flags: Sequence[str], cache: Path | None = None) -> dict[str, Report]:
    """Verifies each function of one file, on one core."""
    return check_all([path], flags, cache)[0]


def check_all(
    paths: Sequence[Path], flags: Sequence[str], cache: Path | None = None
) -> list[dict[str, Report]]:
    """Verifies the files in one process, on one core."""
    command = [program(), "check", "--format", "json", "-j", "1", *flags, *map(str, paths)]
    environment = {**os.environ, "SQUEEZE_CACHE_DIR": str(cache)} if cache else None
    run = subprocess.run(
        command + ([] if cache else ["--no-cache"]), capture_output=True, text=True, env=environment
    )
    if run.returncode not in REPORTING_STATUSES:
        names = ", ".join(map(str, paths))
        raise RuntimeError(f"squeeze ended with status {run.returncode} on {names}: {run.stderr}")
    files = {Path(each["path"]).resolve(): each for each in json.loads(run.stdout)["files"]}
    checks_overflow = "overflow" in " ".join(flags)
    return [
        {each["name"]: read_report(each, checks_overflow) for each in file["functions"]}
        for file in (files[path.resolve()] for path in paths)
    ]


def read_report(function: dict[str, Any], checks_overflow: bool) -> Report:
    checks = [
        Check(
            kind=each["kind"],
            lines={each["line"], each.get("origin", each)["line"]},
            verdict=each["verdict"],
            method=each.get("method", ""),
            reason=each.get("reason", ""),
            counterexample=each.get("counterexample", {}),
        )
        for each in function["checks"]
    ]
    verdict, reason = function["verdict"], function.get("reason", "")
    return Report(verdict, reason, function["assumptions"], checks, checks_overflow)
