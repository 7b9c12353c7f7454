"""Has cvc5 check the obligations that `squeeze check --emit-proof` writes for tests/cases."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import verifier
from ledger import Ledger, add_ledger_options

PAPER = verifier.CASES / "paper"
# In seconds. Only the paper's obligations must be confirmed, so the others get little time.
PATIENCE_FOR_THE_PAPER, PATIENCE_OTHERWISE = 120, 2


def answer(script: Path, seconds: int) -> str:
    command = ["cvc5", "--quiet", f"--tlimit={seconds * 1000}", str(script)]
    run = subprocess.run(command, capture_output=True, text=True)
    output = (run.stdout + run.stderr).strip()
    return "unknown" if "timeout" in output else output


def confirm(case: Path, timeout: str, ledger: Ledger) -> None:
    is_required = case.parent == PAPER and not case.stem.endswith("_bug")
    flags = verifier.flags_in(case.read_text(errors="replace"))
    flags += ["--timeout", str(PATIENCE_FOR_THE_PAPER) if is_required else timeout]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        reports = verifier.check(case, [*flags, "--emit-proof", name])
        proofs = json.loads((folder / "index.json").read_text())["proofs"]
        if is_required:
            is_proved = all(each.summary() == "proved, squeezer" for each in reports.values())
            conditions = {each["condition"] for proof in proofs for each in proof["obligations"]}
            if not is_proved or "simulation" not in conditions:
                sys.exit(f"{case} has no whole proof by a squeezer, only: {sorted(conditions)}")
        for file in (each["file"] for proof in proofs for each in proof["obligations"]):
            said = answer(
                folder / file, PATIENCE_FOR_THE_PAPER if is_required else PATIENCE_OTHERWISE
            )
            ledger.counts["obligations"] += 1
            if said == "unsat" or (said == "unknown" and not is_required):
                ledger.counts[f"cvc5 answers {said}"] += 1
            else:
                ledger.keep(f"{case.stem}-{file}", (folder / file).read_text(), f"cvc5: {said}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="files or folders; default: all")
    add_ledger_options(parser)
    options = parser.parse_args()
    if not shutil.which("cvc5"):
        if os.environ.get("CI") == "true":
            sys.exit("cvc5 is not installed, and CI must not skip the check of the proofs")
        print("SKIPPED: cvc5 is not installed, so no second solver has checked the proofs")
        return
    ledger = Ledger(options)
    for case in verifier.files_in(options.cases):
        for _ in ledger.step(f"{case.parent.name}/{case.name}"):
            confirm(case, options.timeout, ledger)
    ledger.finish(needed=["cvc5 answers unsat"])


if __name__ == "__main__":
    main()
