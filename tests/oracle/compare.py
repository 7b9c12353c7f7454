"""Holds Squeeze's verdicts on the functions of any plain C files against native runs."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

import verifier
from judge import judge
from native import Compiler
from outline import read_outline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="files or folders")
    parser.add_argument("--timeout", default="10", help="Squeeze's limit for each function")
    options = parser.parse_args()
    faults = 0
    with tempfile.TemporaryDirectory() as folder:
        compiler = Compiler(Path(folder))
        for path in verifier.files_in(options.files):
            text = path.read_text()
            reports = verifier.check(path, [*verifier.flags_in(text), "--timeout", options.timeout])
            outline = read_outline(text, verifier.headers_of(path))
            for name, judgement in judge(compiler, outline, reports, [f"-I{path.parent}"]).items():
                print(f"{path.name}: {name}: {'; '.join(+judgement.counts)}")
                print("".join(f"    {fault}\n" for fault in judgement.faults), end="")
                faults += len(judgement.faults)
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
