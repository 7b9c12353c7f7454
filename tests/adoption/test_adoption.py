#!/usr/bin/env python3
"""Runs the GitHub Action's steps on a stand-in for a runner, and the hook under real pre-commit."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[2]
SQUEEZE = Path(os.environ.get("SQUEEZE", ROOT / "target/release/squeeze")).resolve()
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
SAFE = "int first(void) { int a[2] = {0}; return a[1]; }\n"
BROKEN = "int last(int n, const int a[n]) { return a[n - 1]; }\n"


class Job:
    """One job on a fresh machine. Folders in `store` stand for GitHub's caches."""

    def __init__(self, checkout: Path, store: Path, run: int, inputs: dict[str, str]) -> None:
        self.checkout, self.store, self.temp = checkout, store, store.parent / f"runner {run}"
        self.temp.mkdir()
        self.context = {f"inputs.{name}": it["default"] for name, it in ACTION["inputs"].items()}
        self.context |= {f"inputs.{name}": value for name, value in inputs.items()}
        self.context |= {"runner.temp": str(self.temp), "github.run_id": str(run)}
        self.context["github.run_attempt"] = "1"
        self.log, self.status = "", 0
        self.uploads: list[Any] = []
        for step in ACTION["runs"]["steps"]:
            if self.status == 0 and self.holds(step.get("if")):
                outputs = self.shell(step) if "run" in step else self.use(step)
                for name, value in outputs.items():
                    self.context[f"steps.{step.get('id')}.outputs.{name}"] = value

    def expand(self, texts: dict[str, str]) -> dict[str, str]:
        return {
            name: re.sub(r"\$\{\{ (\S+) }}", lambda found: self.context[found[1]], text)
            for name, text in texts.items()
        }

    def holds(self, condition: str | None) -> bool:
        tests = [test.split(" ") for test in condition.split(" && ")] if condition else []
        return all(
            (self.context.get(name, "") == value.strip("'")) == (operator == "==")
            for name, operator, value in tests
        )

    def shell(self, step: dict[str, Any]) -> dict[str, str]:
        output = self.temp / "output"
        output.write_text("")
        environment = {**os.environ, **self.expand(step.get("env", {}))}
        environment |= {"GITHUB_ACTION_PATH": str(ROOT), "GITHUB_OUTPUT": str(output)}
        environment |= {"RUNNER_TEMP": str(self.temp), "RUNNER_OS": "Linux", "RUNNER_ARCH": "X64"}
        # With SQUEEZE set, `make install` takes that program and builds nothing.
        environment |= {"SQUEEZE": str(SQUEEZE), "SQUEEZE_LOG": "1", "MAKEFLAGS": ""}
        command = ["bash", "-eo", "pipefail", "-c", step["run"]]
        done = subprocess.run(command, cwd=self.checkout, env=environment, capture_output=True)
        self.log += (done.stdout + done.stderr).decode()
        self.status = done.returncode
        return dict(line.split("=", 1) for line in output.read_text().splitlines())

    def use(self, step: dict[str, Any]) -> dict[str, str]:
        action, given = step["uses"].split("@")[0], self.expand(step["with"])
        if action == "github/codeql-action/upload-sarif":
            self.uploads.append(json.loads(Path(given["sarif_file"]).read_text()))
            return {}
        key = given["key"].replace("/", "_")
        if action == "actions/cache/save":
            shutil.copytree(given["path"], self.store / key, copy_function=shutil.copy)
            return {}
        assert action == "actions/cache/restore", action
        prefix = given.get("restore-keys", key).replace("/", "_")
        for saved in sorted(self.store.glob(f"{prefix}*"))[-1:]:
            shutil.copytree(saved, given["path"], copy_function=shutil.copy)
        is_hit = (self.store / key).exists()
        return {"cache-hit": str(is_hit).lower(), "cache-primary-key": given["key"]}


class InAProject(unittest.TestCase):
    def setUp(self) -> None:
        self.scratch = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.scratch)
        self.project = self.scratch / "project"
        self.write("squeeze.toml", 'timeout = 60\nexclude = ["vendor/"]\n')
        self.write("vendor/theirs.c", BROKEN)
        self.write("my src/old.c", BROKEN + SAFE)
        command = [str(SQUEEZE), "check", "--no-cache", "--write-baseline", "known.json", "."]
        subprocess.run(command, cwd=self.project, check=True, capture_output=True)

    def write(self, name: str, text: str) -> None:
        (self.project / name).parent.mkdir(parents=True, exist_ok=True)
        (self.project / name).write_text(text)

    def job(self, run: int, **inputs: str) -> Job:
        return Job(self.project, self.scratch / "caches", run, inputs)

    def test_the_action_installs_once_and_verifies_only_what_has_changed(self) -> None:
        inputs = {"baseline": "known.json", "paths": "'my src'", "upload": "true"}
        first = self.job(1, **inputs)
        self.assertEqual((first.status, first.log.count("solving")), (0, 2), first.log)
        self.assertIn("package.py", first.log)

        self.write("my src/old.c", BROKEN + SAFE.replace("a[1]", "a[2]"))
        second = self.job(2, **inputs)
        self.assertEqual((second.status, second.log.count("solving")), (1, 1), second.log)
        self.assertNotIn("package.py", second.log)
        states = [result["baselineState"] for result in second.uploads[0]["runs"][0]["results"]]
        self.assertEqual(states, ["unchanged", "new"])

    def test_the_action_takes_a_program_and_shards_and_runs_no_input(self) -> None:
        shards = [self.job(n, program=str(SQUEEZE), shard=f"{n}/2") for n in (1, 2)]
        self.assertEqual(sorted(job.status for job in shards), [0, 1])
        self.assertEqual(shards[0].uploads, [])

        self.assertEqual(self.job(3, program=str(SQUEEZE), paths="$(touch ran)").status, 2)
        self.assertFalse((self.project / "ran").exists())
        self.assertEqual(self.job(4, program=str(SQUEEZE), paths="'unclosed").status, 2)
        self.assertIn("no program absent", self.job(5, program="absent").log)

    def git(self, folder: Path, *words: str) -> str:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        return subprocess.check_output(["git", *identity, *words], cwd=folder, text=True).strip()

    def test_the_hook_stops_a_new_violation_and_nothing_else(self) -> None:
        hooks = self.scratch / "hooks"
        hooks.mkdir()
        shutil.copy(ROOT / ".pre-commit-hooks.yaml", hooks)
        for words in ("init --quiet", "add .", "commit --quiet --message hooks"):
            self.git(hooks, *words.split())
        hook = {"id": "squeeze", "args": ["--baseline", "known.json"]}
        source = {"repo": str(hooks), "rev": self.git(hooks, "rev-parse", "HEAD"), "hooks": [hook]}
        self.write(".pre-commit-config.yaml", json.dumps({"repos": [source]}))
        self.git(self.project, "init", "--quiet")
        environment = {**os.environ, "PATH": f"{SQUEEZE.parent}{os.pathsep}{os.environ['PATH']}"}
        environment["XDG_CACHE_HOME"] = str(self.scratch / "cache")

        for text, status, said in ((SAFE, 0, "Passed"), (BROKEN, 1, "1 new violation")):
            self.write("new.h", text)
            self.git(self.project, "add", ".")
            command = [sys.executable, "-m", "pre_commit", "run"]
            done = subprocess.run(command, cwd=self.project, env=environment, capture_output=True)
            self.assertEqual(done.returncode, status, done)
            self.assertIn(said, done.stdout.decode())


if __name__ == "__main__":
    unittest.main()
