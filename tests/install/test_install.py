#!/usr/bin/env python3
"""Tries each way to install Squeeze, outside the checkout and with an empty environment."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = json.loads((ROOT / "editors/vscode/package.json").read_text())["version"]
OLD_Z3_WARNING = "is older than"
# A user's commands do not inherit the options of the `make` that runs these tests.
OUTSIDE_MAKE = {**os.environ, "MAKEFLAGS": ""}


class Trial(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="squeeze trial é ")).resolve()
        self.addCleanup(shutil.rmtree, self.folder)

    def squeeze(
        self, program: Path, *arguments: str, **variables: str
    ) -> "subprocess.CompletedProcess[str]":
        environment = {"HOME": str(self.folder), **variables}
        return subprocess.run(
            [program, *arguments], cwd=self.folder, env=environment, capture_output=True, text=True
        )

    def check(self, program: Path, case: str, verdict: str) -> str:
        """Expects the verdict on one of the paper's cases, and returns the standard error."""
        shutil.copy(ROOT / "tests/cases/paper" / case, self.folder)
        run = self.squeeze(program, "check", "--format", "json", "--timeout", "120", case)
        self.assertEqual(run.returncode, 0 if verdict == "proved" else 1, run.stdout + run.stderr)
        [function] = json.loads(run.stdout)["files"][0]["functions"]
        self.assertEqual(function["verdict"], verdict)
        return run.stderr

    def loaded_z3(self, program: Path) -> Path:
        """Asks the dynamic loader, which must not even have looked in the checkout."""
        run = self.squeeze(program, "--version", LD_DEBUG="libs", DYLD_PRINT_LIBRARIES="1")
        self.assertNotIn(str(ROOT / ".tools"), run.stderr)
        [library] = re.findall(r"(?:calling init:|dyld\[\d+\]: <.*>) (.*/libz3\..*)", run.stderr)
        return Path(library).resolve()


class WithItsOwnZ3(Trial):
    def assert_stands_alone(self, prefix: Path, program: Path) -> None:
        self.assertEqual(self.loaded_z3(program).parent, prefix / "lib/squeeze")
        self.assertIn(f"squeeze {VERSION} (Z3 ", self.squeeze(program, "--version").stdout)
        self.assertEqual(self.check(program, "sum_bidi.c", "proved"), "")
        self.check(program, "sum_bidi_bug.c", "violated")
        licences = prefix / "share/licenses/squeeze"
        self.assertIn("The Squeeze authors", (licences / "LICENSE").read_text())
        self.assertIn("Microsoft Corporation", (licences / "LICENSE-Z3").read_text())

    def make(self, *arguments: str, **variables: str) -> str:
        environment = {**OUTSIDE_MAKE, **variables}
        return subprocess.check_output(["make", *arguments], cwd=ROOT, env=environment, text=True)

    def package(self, suffix: str) -> Path:
        [package] = (ROOT / "dist").glob(f"squeeze-{VERSION}-*{suffix}")
        return package

    def test_make_install(self) -> None:
        prefix = self.folder / "prefix"
        self.make("install", f"PREFIX={prefix}")
        self.assert_stands_alone(prefix, prefix / "bin/squeeze")
        completions = prefix / "share/bash-completion/completions/squeeze"
        self.assertIn("--timeout", completions.read_text())
        self.assertTrue((prefix / "share/squeeze/neovim/lsp/squeeze.lua").is_file())

    def test_advice_on_the_path_works_and_is_given_only_if_needed(self) -> None:
        output = self.make("install", f"PREFIX={self.folder}")
        [advice] = [line for line in output.splitlines() if "export PATH" in line]
        found = subprocess.check_output(["sh", "-c", f"{advice}; command -v squeeze"], text=True)
        self.assertEqual(found.strip(), str(self.folder / "bin/squeeze"))
        path = f"{self.folder}/bin:{os.environ['PATH']}"
        self.assertNotIn("PATH", self.make("install", f"PREFIX={self.folder}", PATH=path))

    def test_installing_over_a_running_server(self) -> None:
        self.make("install", f"PREFIX={self.folder}")
        command = [str(self.folder / "bin/squeeze"), "lsp"]
        with subprocess.Popen(command, stdin=subprocess.PIPE) as server:
            self.make("install", f"PREFIX={self.folder}")
            self.assertIsNone(server.poll())

    def test_destdir_and_uninstall(self) -> None:
        place = (f"DESTDIR={self.folder}", f"PREFIX={self.folder}/usr")
        self.make("install", *place)
        prefix = Path(f"{self.folder}{self.folder}/usr")
        self.assertEqual(self.loaded_z3(prefix / "bin/squeeze").parent, prefix / "lib/squeeze")
        self.assertFalse((self.folder / "usr").exists())

        neighbour = prefix / "bin/other"
        neighbour.touch()
        self.make("uninstall", *place)
        self.assertEqual([file for file in prefix.rglob("*") if file.is_file()], [neighbour])

    def test_archive_through_a_link(self) -> None:
        subprocess.run(["tar", "xf", self.package(".tar.gz")], cwd=self.folder, check=True)
        [prefix] = self.folder.iterdir()
        link = self.folder / "squeeze"
        link.symlink_to(prefix / "bin/squeeze")
        self.assert_stands_alone(prefix, link)
        self.assertIn("tree-sitter", (prefix / "share/licenses/squeeze/NOTICES").read_text())

    def test_vsix(self) -> None:
        subprocess.run(["unzip", "-q", self.package(".vsix")], cwd=self.folder, check=True)
        prefix = self.folder / "extension/server"
        self.assert_stands_alone(prefix, prefix / "bin/squeeze")
        notices = (prefix / "share/licenses/squeeze/NOTICES").read_text()
        self.assertIn("vscode-languageclient", notices)


class WithTheSystemsZ3(Trial):
    def test_cargo_install_of_the_last_commit(self) -> None:
        command = ["cargo", "install", "--quiet", "--locked", "--git", ROOT.as_uri()]
        command += ["--root", str(self.folder), "squeeze-server"]
        # No optimisation, to build soonest. The folder is apart, as this links another Z3.
        command += ["--debug", "--target-dir", str(ROOT / "target/cargo-install")]
        environment = {**OUTSIDE_MAKE, "CARGO_PROFILE_DEV_OPT_LEVEL": "0"}
        subprocess.run(command, cwd=self.folder, env=environment, check=True)
        program = self.folder / "bin/squeeze"

        folder = subprocess.check_output(["pkg-config", "--variable=libdir", "z3"], text=True)
        self.assertIn(Path(folder.strip()).resolve(), self.loaded_z3(program).parents)
        version = subprocess.check_output(["pkg-config", "--modversion", "z3"], text=True)
        numbers = version.strip().split(".")[:3]
        self.assertIn(f"(Z3 {'.'.join(numbers)})", self.squeeze(program, "--version").stdout)

        first = self.check(program, "sum_bidi.c", "proved")
        if tuple(map(int, numbers)) < (5, 5):
            self.assertEqual(first.count(OLD_Z3_WARNING), 1, first)
            self.assertIn("make install", first)
        self.assertNotIn(OLD_Z3_WARNING, self.check(program, "sum_bidi_bug.c", "violated"))


if __name__ == "__main__":
    unittest.main()
