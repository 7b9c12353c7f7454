"""Gathers the licence notices of the libraries that are built into a release."""

import json
import subprocess
from pathlib import Path
from typing import NamedTuple


class Package(NamedTuple):
    name: str
    licence: str
    folder: Path


def crates(workspace: Path) -> list[Package]:
    host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    command = ["cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host]
    metadata = json.loads(subprocess.check_output(command, cwd=workspace))
    return [
        Package(crate["name"], crate["license"], Path(crate["manifest_path"]).parent)
        for crate in metadata["packages"]
        if crate["source"] is not None
    ]


def node_packages(project: Path) -> list[Package]:
    locked = json.loads((project / "package-lock.json").read_text())["packages"]
    return [
        Package(path.rpartition("node_modules/")[2], package["license"], project / path)
        for path, package in locked.items()
        if path and not package.get("dev")
    ]


def text(packages: list[Package]) -> bytes:
    """Each notice once, under the packages that carry it."""
    carriers: dict[bytes, set[str]] = {}
    for package in packages:
        files = [
            file
            for file in sorted(package.folder.iterdir())
            if file.is_file() and file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
        ]
        for notice in [file.read_bytes() for file in files] or [b"No notice is in the package."]:
            carriers.setdefault(notice.strip(), set()).add(f"{package.name} ({package.licence})")
    return b"".join(
        "\n".join(["=" * 80, *sorted(names), "", ""]).encode() + notice + b"\n\n"
        for notice, names in carriers.items()
    )
