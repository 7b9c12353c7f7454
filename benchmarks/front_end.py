#!/usr/bin/env python3
"""Shows that the front end's time and memory grow linearly, on files of two sizes."""

import argparse
import os
import pathlib
import subprocess
import tempfile
from collections.abc import Callable

FUNCTION = """//@ requires n > K;
int largest_K(const int *a, int n) {
    int best = 0;
    for (int i = 1; i < n; i++) {
        if (a[i] > a[best] + K)
            best = i;
    }
    assert(best < n);
    return best;
}
"""


def repeat(text: str, count: int) -> str:
    """Gives copies of the text, each with its own number for `K`."""
    return "".join(text.replace("K", str(number)) for number in range(count))


# Each gives a file of about this many lines.
SHAPES: dict[str, Callable[[int], str]] = {
    "functions": lambda lines: "#include <assert.h>\n" + repeat(FUNCTION, lines // 10),
    "one long function": lambda lines: (
        "void f(int a) {\n" + repeat("    int x_K = a + K;\n", lines) + "}\n"
    ),
    "macros and calls": lambda lines: repeat(
        "#undef NEXT\n#define NEXT f_K\nvoid f_K(void);\nvoid g_K(void) { NEXT(); }\n", lines // 4
    ),
    "a table": lambda lines: "int table[] = {\n" + repeat("K, -K, K, -K,\n", lines) + "};\n",
    "unclosed functions": lambda lines: repeat("int f_K(int a) {\n    if (a) {\n}\n", lines // 3),
}


def measure(program: str, text: str) -> tuple[float, float]:
    """Gives the least processor time of five runs, in milliseconds, and the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        path, peak = pathlib.Path(folder, "input.c"), pathlib.Path(folder, "peak")
        path.write_text(text)
        # A child of Python would report Python's own peak memory.
        command = ["/usr/bin/time", "-f", "%M", "-o", str(peak), program, str(path)]
        times = []
        for _ in range(5):
            child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            if status != 0:
                raise SystemExit(f"{program} failed")
            times.append(usage.ru_utime + usage.ru_stime)
        return 1000 * min(times), int(peak.read_text()) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built example `front_end`")
    program = parser.parse_args().program
    print("| File | 5,000 lines | 50,000 lines | Time ratio | Memory ratio |")
    print("| --- | --- | --- | --- | --- |")
    for name, shape in SHAPES.items():
        small, large = measure(program, shape(5_000)), measure(program, shape(50_000))
        cells = [f"{time:.0f} ms, {memory:.0f} MB" for time, memory in (small, large)]
        cells += [f"{after / before:.1f}" for before, after in zip(small, large, strict=True)]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
