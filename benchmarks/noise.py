#!/usr/bin/env python3
"""Counts what an editor shows of real files at the default settings, but for the time limit."""

import argparse
import os
import pathlib
import tempfile

from client import Editor, Message


def count(squeeze: str, path: pathlib.Path, timeout: float, flags: list[str]) -> list[int]:
    """Gives the lines, the violations, the other diagnostics and the inlay hints."""
    diagnostics: list[Message] = []
    hints: list[Message] = []

    def has_settled(message: Message) -> bool:
        if message.get("method") == "textDocument/publishDiagnostics":
            diagnostics[:] = message["params"]["diagnostics"]
        return editor.is_settled

    def has_hints(message: Message) -> bool:
        hints.extend(message.get("result") or [])
        return "result" in message

    with tempfile.TemporaryDirectory() as cache:
        text = path.read_text(errors="replace")
        editor = Editor(squeeze, path, text, cache, timeout=timeout, flags=flags, jobs=1)
        editor.wait(has_settled)
        lines = text.count("\n")
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": lines, "character": 0}}
        params = {"textDocument": {"uri": editor.uri}, "range": whole}
        editor.send("textDocument/inlayHint", params, id=0)
        editor.wait(has_hints)
        editor.close()
    violations = sum("counterexample" in each["message"] for each in diagnostics)
    return [lines, violations, len(diagnostics) - violations, len(hints)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=pathlib.Path, nargs="+")
    parser.add_argument("--squeeze", default=os.environ.get("SQUEEZE", "target/release/squeeze"))
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("-I", dest="folders", action="append", default=[], metavar="DIR")
    args = parser.parse_args()
    flags = [f"-I{os.path.abspath(folder)}" for folder in args.folders]

    print("file, lines, violations, other notices, inlay hints")
    rows = []
    for path in args.files:
        rows.append(count(args.squeeze, path.resolve(), args.timeout, flags))
        print(path.name, *rows[-1], sep=", ", flush=True)
    lines, violations, notices, hints = map(sum, zip(*rows))
    print("all", lines, violations, notices, hints, sep=", ")
    print(f"{1000 * notices / lines:.2f} other notices in 1,000 lines")


if __name__ == "__main__":
    main()
