#!/usr/bin/env python3
"""Verifies each C example in the docs that defines a function, and checks the links between pages.

A comment such as `<!-- proved -->` on the line before an example gives its last function's verdict.
"""

import json
import pathlib
import re
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parents[2]
EXAMPLE = re.compile(r"(?:<!-- ([\w-]+) -->\n)?```c\n(.*?)```", re.DOTALL)
DEFINITION = re.compile(r"^\w.*\)\s*\{", re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#]+)[^)]*\)")


def verdict(squeeze: str, code: str) -> set[str]:
    """The words that describe the result for the example's last function."""
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "example.c")
        path.write_text(code)
        command = [squeeze, "check", "--no-cache", "--timeout", "60", str(path)]
        report = subprocess.run([*command, "--format", "json"], capture_output=True, check=False)
    function = json.loads(report.stdout)["files"][0]["functions"][-1]
    if any(note["code"] == "annotation" for note in function["diagnostics"]):
        return {"rejected"}
    methods = {check.get("method") for check in function["checks"]} - {None}
    return {function["verdict"]} | (methods if function["verdict"] == "proved" else set())


def broken_links(page: pathlib.Path) -> list[str]:
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    return [target for target in LINK.findall(prose) if not (page.parent / target).exists()]


def main() -> None:
    passed, failures = 0, []
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        for expected, code in EXAMPLE.findall(page.read_text()):
            if not DEFINITION.search(code):
                continue
            found = verdict(sys.argv[1], code)
            if expected in found:
                passed += 1
            else:
                failures.append(f"{page.name}: expected {expected!r}, found {found}:\n{code}")
        failures += [f"{page.name}: no file {target}" for target in broken_links(page)]
    print(*failures, f"docs: {passed} passed, {len(failures)} failed", sep="\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
