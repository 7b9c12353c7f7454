#!/usr/bin/env python3
"""Runs Squeeze on a public set of array tasks, and prints the results of each family.

A task is an SV-COMP .yml file, or failing those a .c file in a folder called safe or unsafe.
"""

import argparse
import collections
import concurrent.futures
import dataclasses
import json
import math
import pathlib
import re
import subprocess
import sys
import time

ESBMC_FLAGS = [
    "--k-induction",
    "--no-vla-size-check",
    "--no-bounds-check",
    "--no-pointer-check",
    "--no-div-by-zero-check",
    "--force-malloc-success",
]
METHODS = ["squeezer", "invariant", "direct"]


@dataclasses.dataclass(frozen=True)
class Task:
    path: pathlib.Path
    family: str
    safe: bool
    data_model: str


@dataclasses.dataclass(frozen=True)
class Result:
    task: Task
    answer: str  # One of METHODS, or "proved", "refuted" or "unknown".
    seconds: float

    @property
    def wrong(self) -> bool:
        return self.answer != "unknown" and (self.answer != "refuted") != self.task.safe


def find_tasks(root: pathlib.Path) -> list[Task]:
    tasks = []
    for definition in sorted(root.rglob("*.yml")):
        text = definition.read_text()
        source = re.search(r"input_files:\s*'?([^'\n]+)", text)
        label = re.search(r"unreach-call\.prp\s+expected_verdict:\s*(true|false)", text)
        if source and label:
            family = re.sub(r"-unreach-(un)?safe$", "", definition.parent.name)
            model = "LP64" if "LP64" in text else "ILP32"
            tasks.append(Task(definition.parent / source[1], family, label[1] == "true", model))
    sources = [] if tasks else sorted(root.rglob("*.c"))
    labelled = [path for path in sources if path.parent.name in ("safe", "unsafe")]
    return tasks + [Task(p, p.parent.name, p.parent.name == "safe", "LP64") for p in labelled]


def timed(command: list[str], limit: float) -> tuple[str, float]:
    started = time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=False)
        output = done.stdout if done.stdout.startswith("{") else done.stdout + done.stderr
    except subprocess.TimeoutExpired:
        output = ""
    return output, time.monotonic() - started


def run_squeeze(task: Task, args: argparse.Namespace) -> Result:
    command = [args.squeeze, "check", "--format", "json", "--no-cache", "--entry", "main"]
    command += ["--checks", "assert", "--data-model", task.data_model, "--engine", args.engine]
    output, seconds = timed(
        [*command, "--timeout", str(args.timeout), str(task.path)], args.timeout + 5
    )
    functions = json.loads(output)["files"][0]["functions"] if output.startswith("{") else []
    verdict = functions[0]["verdict"] if functions else "unknown"
    if verdict not in ("proved", "unchecked"):
        return Result(task, "refuted" if verdict == "violated" else "unknown", seconds)
    used = [check.get("method") for check in functions[0]["checks"]]
    return Result(task, next((method for method in METHODS if method in used), "direct"), seconds)


def run_esbmc(task: Task, args: argparse.Namespace) -> Result:
    width = "--32" if task.data_model == "ILP32" else "--64"
    output, seconds = timed([args.esbmc, *ESBMC_FLAGS, width, str(task.path)], args.timeout)
    answers = {"VERIFICATION SUCCESSFUL": "proved", "VERIFICATION FAILED": "refuted"}
    return Result(
        task, next((answers[line] for line in answers if line in output), "unknown"), seconds
    )


def print_table(tool: str, results: list[Result]) -> None:
    columns = ["safe", "proved", *METHODS, "unsafe", "refuted", "unknown", "wrong", "seconds"]
    rows: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for result in results:
        marks = {
            "safe" if result.task.safe else "unsafe",
            "wrong" if result.wrong else result.answer,
        }
        marks |= {"proved"} if marks & set(METHODS) else set()
        for family in (result.task.family, "all"):
            rows[family].update(marks)
            rows[family]["seconds"] += round(result.seconds * 1000)
    print(f"\n| {tool} | " + " | ".join(columns) + " |\n|" + " --- |" * (len(columns) + 1))
    for family in sorted(rows, key=lambda name: (name == "all", name)):
        rows[family]["seconds"] = round(rows[family]["seconds"] / 1000)
        print(f"| {family} | " + " | ".join(str(rows[family][column]) for column in columns) + " |")
    for result in results:
        if result.wrong:
            print(f"WRONG: {result.task.path} was {result.answer}")


def cactus_plot(results: dict[str, list[Result]], limit: float) -> str:
    """An SVG of how many tasks each tool answers rightly within each time."""
    total = max(len(own) for own in results.values())

    def x(count: float) -> float:
        return 60 + 560 * count / total

    def y(seconds: float) -> float:
        return 300 - 280 * math.log(max(seconds, 0.01) / 0.01) / math.log(limit / 0.01)

    parts = ['<rect width="640" height="350" fill="white"/>']
    for tick in (t for t in (0.01, 0.1, 1, 10, 100) if t <= limit):
        parts.append(f'<path d="M60 {y(tick):.0f}H620" stroke="#ddd"/>')
        parts.append(f'<text x="52" y="{y(tick) + 4:.0f}" text-anchor="end">{tick} s</text>')
    for count in range(0, total + 1, 50):
        parts.append(f'<text x="{x(count):.0f}" y="318" text-anchor="middle">{count}</text>')
    parts.append(f'<text x="340" y="340" text-anchor="middle">tasks answered, of {total}</text>')
    for row, ((tool, own), colour) in enumerate(
        zip(results.items(), ["#1565c0", "#c62828"], strict=False)
    ):
        times = sorted(r.seconds for r in own if r.answer != "unknown" and not r.wrong)
        points = " ".join(f"{x(n + 1):.0f},{y(min(t, limit)):.0f}" for n, t in enumerate(times))
        parts.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        parts.append(
            f'<text x="72" y="{42 + 18 * row}" fill="{colour}">{tool}: {len(times)}</text>'
        )
    header = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 350"'
    header += ' font-family="sans-serif" font-size="13">'
    return "\n".join([header, *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=pathlib.Path)
    parser.add_argument("--squeeze", default="target/release/squeeze")
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--esbmc", help="the ESBMC binary, to run beside Squeeze")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--only", default="", help="a pattern that a task's path must contain")
    parser.add_argument("-j", type=int, default=1, help="tasks at once")
    parser.add_argument("--each", type=pathlib.Path, help="a file for the result of each task")
    parser.add_argument("--plot", type=pathlib.Path, help="a file for a cactus plot, as SVG")
    args = parser.parse_args()
    tasks = [task for task in find_tasks(args.set) if re.search(args.only, str(task.path))]
    if not tasks:
        sys.exit(f"{args.set} holds no tasks")

    tools = {"Squeeze": run_squeeze} | ({"ESBMC": run_esbmc} if args.esbmc else {})
    with concurrent.futures.ThreadPoolExecutor(args.j) as pool:
        rows = list(pool.map(lambda task: [run(task, args) for run in tools.values()], tasks))
    results = {tool: [row[index] for row in rows] for index, tool in enumerate(tools)}
    for tool, own in results.items():
        print_table(tool, own)
    if args.each:
        lines = [
            "\t".join([str(row[0].task.path), *(f"{r.answer}\t{r.seconds:.3f}" for r in row)])
            for row in rows
        ]
        args.each.write_text("\n".join(lines) + "\n")
    if args.plot:
        args.plot.write_text(cactus_plot(results, args.timeout))
    sys.exit(any(result.wrong for result in results["Squeeze"]))


if __name__ == "__main__":
    main()
