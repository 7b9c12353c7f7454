#!/usr/bin/env python3
"""Installs a built Squeeze with its Z3, or packs both into an archive or a VS Code extension."""

import argparse
import contextlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import notices
from fetch_z3 import DESTINATION as Z3

ROOT = Path(__file__).resolve().parent.parent
EXTENSION = ROOT / "editors" / "vscode"
IS_MACOS = sys.platform == "darwin"
COMPLETIONS = {
    "bash": "share/bash-completion/completions/squeeze",
    "zsh": "share/zsh/site-functions/_squeeze",
    "fish": "share/fish/vendor_completions.d/squeeze.fish",
}
LIBRARY_FOLDER = "lib/squeeze"
LICENCE_FOLDER = "share/licenses/squeeze"
NEOVIM_FOLDER = "share/squeeze/neovim"


def write(target: Path, content: bytes, mode: int = 0o644) -> None:
    """Replaces the file in one step, since an editor may be running the old one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.new")
    try:
        draft.write_bytes(content)
        draft.chmod(mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def without_checkout(binary: Path) -> bytes:
    """The program, less the second place where scripts/rpath.rs has it look for libraries."""
    if not IS_MACOS:
        search_path = f"$ORIGIN/../{LIBRARY_FOLDER}".encode()
        return binary.read_bytes().replace(search_path + b":", search_path + b"\0")
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(binary, folder)
        subprocess.run(["install_name_tool", "-delete_rpath", Z3 / "lib", copy], check=True)
        subprocess.run(["codesign", "--force", "--sign", "-", copy], check=True)
        return Path(copy).read_bytes()


def lay_out_server(binary: Path, prefix: Path) -> None:
    # Z3 is there under two names, and the loader asks for this one.
    [library] = (Z3 / "lib").glob("libz3.dylib" if IS_MACOS else "libz3.so.*")
    write(prefix / LIBRARY_FOLDER / library.name, library.read_bytes(), 0o755)
    write(prefix / "bin/squeeze", without_checkout(binary), 0o755)
    for licence in (ROOT / "LICENSE", ROOT / "scripts/LICENSE-Z3"):
        write(prefix / LICENCE_FOLDER / licence.name, licence.read_bytes())


def install(binary: Path, prefix: Path) -> None:
    lay_out_server(binary, prefix)
    for shell, path in COMPLETIONS.items():
        write(prefix / path, subprocess.check_output([binary, "completions", shell]))
    plugin = ROOT / "editors/neovim"
    for file in filter(Path.is_file, plugin.rglob("*")):
        write(prefix / NEOVIM_FOLDER / file.relative_to(plugin), file.read_bytes())


def advise_on_path(folder: Path) -> None:
    """Many shells search ~/.local/bin only if it was there when they started."""
    if folder.resolve() not in [Path(each).resolve() for each in os.get_exec_path()]:
        print("That folder is not on your PATH. To add it, here and in your shell's profile:")
        print(f'    export PATH={shlex.quote(str(folder))}:"$PATH"')


def uninstall(prefix: Path) -> None:
    for file in ("bin/squeeze", *COMPLETIONS.values()):
        (prefix / file).unlink(missing_ok=True)
    for folder in (LIBRARY_FOLDER, LICENCE_FOLDER, Path(NEOVIM_FOLDER).parent):
        with contextlib.suppress(FileNotFoundError):
            shutil.rmtree(prefix / folder)


def target_platform() -> str:
    """This machine, by the name that VS Code gives it."""
    processor = "x64" if platform.machine() == "x86_64" else "arm64"
    return f"{sys.platform}-{processor}"


def release_name(binary: Path) -> str:
    version = subprocess.check_output([binary, "--version"], text=True).split()[1]
    return f"squeeze-{version}-{target_platform()}"


def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def archive(binary: Path, stage: Path, output: Path) -> Path:
    install(binary, stage)
    write(stage / LICENCE_FOLDER / "NOTICES", notices.text(notices.crates(ROOT)))
    name = release_name(binary)
    result = output / f"{name}.tar.gz"
    with tarfile.open(result, "w:gz", compresslevel=6) as file:
        file.add(stage, name, filter=without_owner)
    return result


def vsix(binary: Path, stage: Path, output: Path) -> Path:
    subprocess.run(["npm", "run", "--silent", "build"], cwd=EXTENSION, check=True)
    for folder in ("out", "media", "syntaxes"):
        shutil.copytree(EXTENSION / folder, stage / folder)
    for file in (EXTENSION / "package.json", EXTENSION / "README.md", ROOT / "LICENSE"):
        shutil.copy(file, stage)
    shutil.copy(ROOT / "docs/squeeze.schema.json", stage)
    (stage / ".vscodeignore").touch()
    lay_out_server(binary, stage / "server")
    packages = notices.crates(ROOT) + notices.node_packages(EXTENSION)
    write(stage / "server" / LICENCE_FOLDER / "NOTICES", notices.text(packages))
    result = output / f"{release_name(binary)}.vsix"
    command = [str(EXTENSION / "node_modules/.bin/vsce"), "package", "--no-dependencies"]
    command += ["--allow-missing-repository", "--target", target_platform(), "--out", str(result)]
    subprocess.run(command, cwd=stage, check=True, stdout=subprocess.DEVNULL)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["install", "uninstall", "archive", "vsix"])
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/squeeze")
    parser.add_argument("--prefix", type=Path, default=Path("~/.local"))
    parser.add_argument("--destdir", default="", help="a staging folder to put before the prefix")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="where packages go")
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    prefix = Path(arguments.destdir + str(arguments.prefix.expanduser().absolute()))
    # Folders that root makes under a strict mask must still be open to everyone.
    os.umask(0o022)

    if arguments.action == "uninstall":
        uninstall(prefix)
    elif not binary.is_file():
        sys.exit(f"{binary} does not exist; `make` builds it")
    elif arguments.action == "install":
        install(binary, prefix)
        print(f"Installed {prefix / 'bin/squeeze'}")
        if not arguments.destdir:
            advise_on_path(prefix / "bin")
    else:
        pack = archive if arguments.action == "archive" else vsix
        arguments.output.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            print(f"Made {pack(binary, Path(folder) / 'stage', arguments.output.resolve())}")


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
