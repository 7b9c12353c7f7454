"""Runs Squeeze and three other analysers on a C file, and gives their alarms in one form."""

import json
import re
import resource
import shutil
import subprocess
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

# Each is told to look for what Squeeze checks by default, and for no more than it does by default.
PEERS = {
    "clang": "clang --analyze -o /dev/null -fno-caret-diagnostics",
    "gcc": "gcc -fanalyzer -O2 -Warray-bounds -c -o /dev/null -x c",
    "cppcheck": "cppcheck --quiet --language=c --enable=warning --template=gcc",
}
WARNING = re.compile(r"^([^:\n]+):(\d+):\d+: warning: (.*\[(.*)\])$", re.MULTILINE)
# The kinds of warning that are about memory or division. Leaks and style are left out.
RELEVANT = re.compile(
    r"null|bound|overflow|overread|stringop|free|dealloc|divi|zerodiv|negativeindex|unix\.malloc",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Alarm:
    line: int
    message: str


@dataclass
class Result:
    alarms: list[Alarm]
    seconds: float
    """Of processor time."""
    verdicts: Counter[str] = field(default_factory=Counter)


def run(command: list[str], folder: Path) -> tuple[subprocess.CompletedProcess[str], float]:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
    )
    return done, used() - before


def installed_peers() -> list[str]:
    return [name for name in PEERS if shutil.which(name)]


def run_peer(name: str, file: Path, flags: list[str]) -> Result:
    done, seconds = run([*PEERS[name].split(), *flags, file.name], file.parent)
    alarms = {
        Alarm(int(line), message)
        for path, line, message, kind in WARNING.findall(done.stderr)
        if Path(path).name == file.name and RELEVANT.search(kind) and "leak" not in message
    }
    return Result(sorted(alarms, key=lambda alarm: alarm.line), seconds)


def run_squeeze(squeeze: list[str], files: list[Path], flags: list[str]) -> Result:
    """The files are in one folder. An alarm at a call counts at the line of the check itself."""
    names = [file.name for file in files]
    done, seconds = run(
        [*squeeze, "--format", "json", "--no-cache", *flags, *names], files[0].parent
    )
    if not done.stdout:
        raise SystemExit(f"squeeze gave no report on {files[0]}: {done.stderr}")
    functions = [each for file in json.loads(done.stdout)["files"] for each in file["functions"]]
    violated = [c for each in functions for c in each["checks"] if c["verdict"] == "violated"]
    by_line = {check.get("origin", check)["line"]: check["message"] for check in violated}
    alarms = [Alarm(line, message) for line, message in sorted(by_line.items())]
    return Result(alarms, seconds, Counter(function["verdict"] for function in functions))
