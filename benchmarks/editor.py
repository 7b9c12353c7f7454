#!/usr/bin/env python3
"""Measures `squeeze lsp` as an editor feels it: hovers, edits and memory, on a generated file."""

import argparse
import os
import pathlib
import statistics
import tempfile
import time

from client import Editor

# `K` makes each copy a different function, and the edits change `i < n`.
SHAPES = [
    """void fill_K(int a[], int n) {
    for (int i = 0; i < n; i++)
        a[i] = i + K;
}""",
    """int find_K(const int a[], int n) {
    for (int i = 0; i < n; i++)
        if (a[i] == K)
            return i;
    return -1;
}""",
    """int count_K(const int a[], int n) {
    int found = 0;
    for (int i = 0; i < n; i++)
        found += a[i] > K;
    assert(found >= 0);
    return found;
}""",
    """void both_ways_K(int a[], int n) {
    int l = K, r = K;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}""",
    """/*@ requires n >= 1;
    ensures 0 <= \\result < n; */
int peak_K(const int a[], int n) {
    int m = 0;
    for (int i = 1; i < n; i++)
        if (a[i] > a[m] + K)
            m = i;
    return m;
}""",
]


def generated(functions: int) -> str:
    bodies = (SHAPES[k % len(SHAPES)].replace("K", str(k)) for k in range(functions))
    return "#include <assert.h>\n\n" + "\n\n".join(bodies) + "\n"


def loops(editor: Editor) -> list[int]:
    return [row for row, line in enumerate(editor.lines) if "i < n" in line]


def bug_to_squiggle(editor: Editor, number: int) -> float:
    """Adds a bug that is in no cache."""
    rows = loops(editor)
    row = rows[37 * number % len(rows)]
    return editor.edit_to_squiggle(row, editor.lines[row].replace("i < n", f"i <= n + {number}"))


def describe(times: list[float]) -> str:
    slow = sorted(times)[int(0.95 * (len(times) - 1))]
    return (
        f"median {statistics.median(times):.1f} ms, 95th percentile {slow:.1f} ms, of {len(times)}"
    )


def measure_opening(editor: Editor) -> None:
    start = time.perf_counter()
    hovers: list[float] = []
    peak = 0.0
    rows = loops(editor)
    while not editor.is_settled:
        hovers.append(editor.hover(rows[7 * len(hovers) % len(rows)]))
        if len(hovers) % 20 == 1:
            peak = max(peak, editor.megabytes()[1])
        time.sleep(0.02)
    print(f"{len(rows)} functions verified in {time.perf_counter() - start:.1f} s")
    print(f"  hover while verifying: {describe(hovers)}")
    print(f"  peak memory with workers: {peak:.0f} MB")


def measure_memory(editor: Editor, edits: int) -> None:
    print(f"memory over {edits} edits, each to a program not seen before:")
    rows = loops(editor)
    for number in range(1, edits + 1):
        row = rows[13 * number % len(rows)]
        good = editor.lines[row].split(" && ")[0].split("; i++")[0]
        editor.set_line(row, f"{good} && {number} > 0; i++{editor.lines[row].split('; i++')[1]}")
        editor.settle()
        if number % max(edits // 5, 1) == 0:
            print(
                "  after {}: server {:.0f} MB, with workers {:.0f} MB".format(
                    number, *editor.megabytes()
                )
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--squeeze", default=os.environ.get("SQUEEZE", "target/release/squeeze"))
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[200, 2000], help="functions in each file"
    )
    parser.add_argument("--bugs", type=int, default=40, help="edits that add a bug, in each file")
    parser.add_argument(
        "--edits", type=int, default=5000, help="edits over which memory is watched"
    )
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        editors = []
        for size in args.sizes:
            path = pathlib.Path(folder, f"functions_{size}.c")
            editors.append(Editor(args.squeeze, path, generated(size), f"{folder}/cache_{size}"))
            measure_opening(editors[-1])
        # The files take turns, so that a change in the machine's load falls on each alike.
        turns = [[bug_to_squiggle(each, bug) for each in editors] for bug in range(args.bugs)]
        times = [list(column) for column in zip(*turns)]
        for size, column in zip(args.sizes, times):
            ratio = statistics.median(column) / statistics.median(times[0])
            print(f"bug to squiggle, {size} functions: {describe(column)}; ratio {ratio:.2f}")
        measure_memory(editors[0], args.edits)
        for editor in editors:
            editor.close()


if __name__ == "__main__":
    main()
