"""A client of `squeeze lsp` that times what the server sends."""

import json
import math
import os
import pathlib
import queue
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any

Message = dict[str, Any]

WARNING = 2
HINT = 4


class Editor:
    """A client with one file open."""

    def __init__(
        self, squeeze: str, path: pathlib.Path, text: str, cache: str, **settings: object
    ) -> None:
        self.lines = text.split("\n")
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

    def place(self, row: int) -> Message:
        return {"textDocument": {"uri": self.uri}, "position": {"line": row, "character": 5}}

    def hover(self, row: int) -> float:
        return self.request("textDocument/hover", self.place(row))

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

    def edit_to_squiggle(self, row: int, text: str) -> float:
        """Makes an edit and takes it back. Returns the milliseconds to its squiggle, if any."""
        good = self.lines[row]
        start = time.perf_counter()
        self.set_line(row, text)
        has_squiggle = False

        def is_over(message: Message) -> bool:
            nonlocal has_squiggle
            params = message.get("params", {})
            severities = [each["severity"] for each in params.get("diagnostics", [])]
            is_current = params.get("version") == self.version
            has_squiggle = is_current and min(severities, default=HINT) <= WARNING
            return has_squiggle

        def is_answered(message: Message) -> bool:
            return is_over(message) or self.is_settled

        arrival = self.wait(is_answered)
        if not has_squiggle:
            # The diagnostics may follow the last status.
            self.send("textDocument/hover", self.place(row), id=-1)
            arrival = self.wait(lambda message: is_over(message) or message.get("id") == -1)
        self.set_line(row, good)
        self.settle()
        return 1000 * (arrival - start) if has_squiggle else math.inf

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
