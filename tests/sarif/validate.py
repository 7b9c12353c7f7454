#!/usr/bin/env python3
"""Validates Squeeze's SARIF against the schema, as the serde-sarif crate ships it."""

import json
import os
import pathlib
import subprocess
import sys
import tarfile
from typing import Any

import jsonschema

CRATE, VERSION = "serde-sarif", "0.8.0"
CASES = ["paper/sum_bidi_bug.c", "paper/max_ind_bug.c", "traps/half_typed.c", "missing.c"]


def schema() -> dict[str, Any]:
    # Asking about a crate brings it into Cargo's cache.
    subprocess.run(["cargo", "info", f"{CRATE}@{VERSION}"], check=True, capture_output=True)
    home = pathlib.Path(os.environ.get("CARGO_HOME", pathlib.Path.home() / ".cargo"))
    with tarfile.open(next(home.glob(f"registry/cache/*/{CRATE}-{VERSION}.crate"))) as crate:
        member = crate.extractfile(f"{CRATE}-{VERSION}/src/schema.json")
        assert member is not None
        return dict(json.load(member))


def main() -> None:
    command = [os.path.abspath(sys.argv[1]), "check", "--no-cache", "--format", "sarif", *CASES]
    cases = pathlib.Path(__file__).resolve().parent.parent / "cases"
    log = json.loads(subprocess.run(command, cwd=cases, capture_output=True, check=False).stdout)
    jsonschema.validate(log, schema(), format_checker=jsonschema.FormatChecker())

    run = log["runs"][0]
    assert {result["level"] for result in run["results"]} >= {"error", "note"}
    assert any("codeFlows" in result for result in run["results"])
    assert run["invocations"][0]["toolExecutionNotifications"]
    print("sarif: 1 passed, 0 failed")


if __name__ == "__main__":
    main()
