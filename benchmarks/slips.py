#!/usr/bin/env python3
"""Types a slip into functions of a real file, and times each squiggle beside `clang -fsyntax-only`.

The slip is a write just past a new local array, at the start of a function's body. The file must
have no alarm as it is, and each body's brace must stand alone in the first column.
"""

import argparse
import math
import os
import pathlib
import statistics
import subprocess
import tempfile
import time

from client import Editor

SLIP = "{ char name[8]; name[sizeof name] = 0;"


def compile_milliseconds(file: pathlib.Path) -> float:
    start = time.perf_counter()
    subprocess.run(["clang", "-fsyntax-only", file], check=True)
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=pathlib.Path)
    parser.add_argument("--squeeze", default=os.environ.get("SQUEEZE", "target/release/squeeze"))
    parser.add_argument("--functions", type=int, default=20, help="spread evenly over the file")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as cache:
        editor = Editor(args.squeeze, args.file.resolve(), args.file.read_text(), cache)
        editor.settle()
        lines = editor.lines
        rows = [
            row for row, line in enumerate(lines) if line == "{" and lines[row - 1].endswith(")")
        ]
        count = min(args.functions, len(rows))
        own, peer = [], []
        for row in (rows[number * len(rows) // count] for number in range(count)):
            own.append(editor.edit_to_squiggle(row, SLIP))
            peer.append(compile_milliseconds(args.file))
            print(f"line {row + 1}: {own[-1]:.0f} ms", flush=True)
        editor.close()
    shown = [each for each in own if math.isfinite(each)]
    median, clang = statistics.median(shown or own), statistics.median(peer)
    print(f"{len(shown)} of {count} slips get a squiggle, after a median of {median:.0f} ms")
    print(f"Clang takes {clang:.0f} ms; ratio {median / clang:.1f}")


if __name__ == "__main__":
    main()
