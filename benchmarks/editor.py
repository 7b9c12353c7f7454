#!/usr/bin/env python3
"""Measures `squeeze lsp` as an editor feels it: hovers, edits and memory, on a generated file."""

import argparse
import json
import os
import pathlib
import queue
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from typing import Any

Message = dict[str, Any]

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


class Editor:
    """A client with one file open."""

    def __init__(
        self, squeeze: str, path: pathlib.Path, text: str, cache: str, **settings: object
    ) -> None:
        self.lines = text.split("\n")
        self.loops = [row for row, line in enumerate(self.lines) if "i < n" in line]
        self.uri = path.as_uri()
        self.version = self.last_id = 0
        self.is_settled = False
        self.messages: queue.Queue[tuple[float, bytes]] = queue.Queue()
        environment = {**os.environ, "SQUEEZE_CACHE_DIR": cache}
        pipe = subprocess.PIPE
        self.server = subprocess.Popen([squeeze, "lsp"], stdin=pipe, stdout=pipe, env=environment)
        threading.Thread(target=self.read, daemon=True).start()
        options = {"status": True, **settings}
        self.request("initialize", {"capabilities": {}, "initializationOptions": options})
        self.send("initialized", {})
        item = {"uri": self.uri, "languageId": "c", "version": 0, "text": "\n".join(self.lines)}
        self.send("textDocument/didOpen", {"textDocument": item})

    def read(self) -> None:
        output = self.server.stdout
        assert output is not None
        while header := output.readline():
            output.readline()
            body = output.read(int(header.split(b":")[1]))
            self.messages.put((time.perf_counter(), body))

    def send(self, method: str, params: Message, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        assert self.server.stdin is not None
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def wait(self, is_wanted: Callable[[Message], bool]) -> float:
        """Returns the time at which the wanted message came."""
        while True:
            arrival, body = self.messages.get(timeout=600)
            message: Message = {}
            # Parsing each status would hold up the thread that times the arrivals.
            if b'"squeeze/status"' in body[:60]:
                is_current = b'"version":%d,' % self.version in body[:400]
                self.is_settled = is_current and b'"isFinal":false' not in body
            else:
                message = json.loads(body)
            if is_wanted(message):
                return arrival

    def request(self, method: str, params: Message) -> float:
        """Returns the milliseconds that the answer took."""
        self.last_id += 1
        start = time.perf_counter()
        self.send(method, params, id=self.last_id)
        return 1000 * (self.wait(lambda message: message.get("id") == self.last_id) - start)

    def hover(self, row: int) -> float:
        position = {"line": row, "character": 5}
        params = {"textDocument": {"uri": self.uri}, "position": position}
        return self.request("textDocument/hover", params)

    def set_line(self, row: int, text: str) -> None:
        end = {"line": row, "character": len(self.lines[row])}
        change = {"range": {"start": {"line": row, "character": 0}, "end": end}, "text": text}
        self.lines[row] = text
        self.version += 1
        self.is_settled = False
        document = {"uri": self.uri, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})

    def settle(self) -> None:
        if not self.is_settled:
            self.wait(lambda _: self.is_settled)

    def bug_to_squiggle(self, row: int) -> float:
        """Adds a bug that is in no cache, and takes it back. Returns the time to its squiggle."""
        good = self.lines[row]
        start = time.perf_counter()
        self.set_line(row, good.replace("i < n", f"i <= n + {self.version}"))

        def is_squiggle(message: Message) -> bool:
            params = message.get("params", {})
            severities = [each["severity"] for each in params.get("diagnostics", [])]
            return params.get("version") == self.version and min(severities, default=4) <= 2

        elapsed = self.wait(is_squiggle) - start
        self.set_line(row, good)
        self.settle()
        return 1000 * elapsed

    def megabytes(self) -> tuple[float, float]:
        """The resident memory of the server, and of it with its workers."""
        listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss="], text=True)
        rows = [[int(field) for field in line.split()] for line in listing.splitlines()]
        own = sum(size for pid, _, size in rows if pid == self.server.pid)
        workers = sum(size for _, parent, size in rows if parent == self.server.pid)
        return own / 1024, (own + workers) / 1024

    def close(self) -> None:
        assert self.server.stdin is not None
        self.server.stdin.close()
        self.server.wait()


def describe(times: list[float]) -> str:
    slow = sorted(times)[int(0.95 * (len(times) - 1))]
    return (
        f"median {statistics.median(times):.1f} ms, 95th percentile {slow:.1f} ms, of {len(times)}"
    )


def measure_opening(editor: Editor) -> None:
    start = time.perf_counter()
    hovers: list[float] = []
    peak = 0.0
    while not editor.is_settled:
        hovers.append(editor.hover(editor.loops[7 * len(hovers) % len(editor.loops)]))
        if len(hovers) % 20 == 1:
            peak = max(peak, editor.megabytes()[1])
        time.sleep(0.02)
    print(f"{len(editor.loops)} functions verified in {time.perf_counter() - start:.1f} s")
    print(f"  hover while verifying: {describe(hovers)}")
    print(f"  peak memory with workers: {peak:.0f} MB")


def measure_memory(editor: Editor, edits: int) -> None:
    print(f"memory over {edits} edits, each to a program not seen before:")
    for number in range(1, edits + 1):
        row = editor.loops[13 * number % len(editor.loops)]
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
        turns = [
            [e.bug_to_squiggle(e.loops[37 * bug % len(e.loops)]) for e in editors]
            for bug in range(args.bugs)
        ]
        times = [list(column) for column in zip(*turns)]
        for size, column in zip(args.sizes, times):
            ratio = statistics.median(column) / statistics.median(times[0])
            print(f"bug to squiggle, {size} functions: {describe(column)}; ratio {ratio:.2f}")
        measure_memory(editors[0], args.edits)
        for editor in editors:
            editor.close()


if __name__ == "__main__":
    main()
