"""A client of `squeeze lsp` that edits one document and waits for a function's verdict."""

from __future__ import annotations

import json
import os
import subprocess
import threading
from pathlib import Path
from typing import Any

import verifier

PATIENCE_IN_SECONDS = 300


class LanguageClient:
    def __init__(self, path: Path, cache: Path, settings: dict[str, Any]) -> None:
        self.uri, self.version = path.as_uri(), 0
        self.settings = settings
        self.server = subprocess.Popen(
            [verifier.program(), "lsp"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "SQUEEZE_CACHE_DIR": str(cache)},
        )

    def __enter__(self) -> LanguageClient:
        options = {"status": True, "jobs": 1, **self.settings}
        self.send("initialize", {"capabilities": {}, "initializationOptions": options}, id=1)
        while self.receive().get("id") != 1:
            pass
        self.send("initialized", {})
        return self

    def __exit__(self, *_: object) -> None:
        self.server.kill()
        self.server.communicate()

    def send(self, method: str, parameters: dict[str, Any], **more: int) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **more})
        self.server.stdin.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
        self.server.stdin.flush()

    def receive(self) -> Any:
        assert self.server.stdout
        watchdog = threading.Timer(PATIENCE_IN_SECONDS, self.server.kill)
        watchdog.start()
        header = self.server.stdout.readline()
        watchdog.cancel()
        if not header:
            raise RuntimeError("the language server ended, or fell silent")
        self.server.stdout.readline()
        return json.loads(self.server.stdout.read(int(header.split(b":")[1])))

    def verdict(self, text: str, name: str) -> str:
        """Replaces the document's text, and waits until the engine has ended."""
        self.version += 1
        document = {"uri": self.uri, "version": self.version}
        if self.version == 1:
            opened = {**document, "languageId": "c", "text": text}
            self.send("textDocument/didOpen", {"textDocument": opened})
        else:
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            self.send("textDocument/didChange", change)
        while True:
            message = self.receive()
            if message.get("method") == "squeeze/status":
                status = message["params"]
                for each in status["functions"] if status["version"] == self.version else []:
                    if each["name"] == name and each["isFinal"]:
                        return str(each["verdict"])
