"""Keeps what does not depend on Squeeze, so that a campaign on a new build costs only its time."""

from __future__ import annotations

import hashlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")


@cache
def version_of(tool: str) -> str:
    # Even this makes Csmith leave a file in the folder where it runs.
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.check_output([tool, "--version"], cwd=folder, text=True)


@cache
def version_of_the_oracle() -> str:
    """Changes with the runtime, and with each module of this folder that is in use."""
    folder = Path(__file__).parent
    modules = [path for path in folder.glob("*.py") if path.stem in sys.modules]
    paths = sorted(
        [Path(sys.argv[0]), *modules, *folder.glob("runtime/*.[ch]")], key=lambda p: p.name
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def path_of(self, inputs: object) -> Path:
        """`inputs` is all that a result depends on, besides gcc. Both are JSON values."""
        key = hashlib.sha256(json.dumps([version_of("gcc"), inputs]).encode()).hexdigest()
        return self.folder / f"{key}.json"

    def has(self, inputs: object) -> bool:
        return self.path_of(inputs).exists()

    def read(self, inputs: object) -> Any:
        return json.loads(self.path_of(inputs).read_text())

    def write(self, inputs: object, result: object) -> None:
        # A run that is stopped leaves no half of an entry.
        with tempfile.NamedTemporaryFile("w", dir=self.folder, delete=False) as draft:
            json.dump(result, draft)
        Path(draft.name).replace(self.path_of(inputs))

    def get(self, inputs: object, make: Callable[[], T]) -> T:
        if not self.has(inputs):
            self.write(inputs, make())
        return cast(T, self.read(inputs))
