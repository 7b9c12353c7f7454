"""Mutates the proved functions of tests/cases, and holds the verdicts against native runs.

Each mutant is verified by itself, and with the original's squeezer as an annotation. One that fails
natively is then typed over the original in the language server, which has the original's proof in
its cache and tries its squeezer first.
"""

from __future__ import annotations

import argparse
import random
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import verifier
from judge import judge
from language_client import LanguageClient
from ledger import Ledger, add_ledger_options
from mutations import mutants
from native import Compiler
from outline import ACSL_COMMENT, Function, NotRunnable, Outline, read_outline

EXPECTED_PROOF = re.compile(r"//~ (\w+): (?:proved|squeezer)\s*$", re.M)
ANNOTATION = re.compile(r"/\* @squeezer.*?\*/", re.S)
DEFINITION = re.compile(r"\b(predicate|logic)\b")
ORIGINAL_TIMEOUT = "10"


@dataclass
class Variant:
    role: str
    original: Function
    alias: str
    definition: str

    def text(self, outline: Outline) -> str:
        """A copy that can stand beside the original."""
        comments = ACSL_COMMENT.findall(outline.text, self.original.start, self.original.header)
        contract = "".join(f"{each}\n" for each in comments if not DEFINITION.search(each))
        return "\n" + contract + re.sub(rf"\b{self.original.name}\b", self.alias, self.definition)

    def in_place(self, outline: Outline) -> str:
        """The file as it would be after the edit, with only what this function needs."""
        name, text = self.original.name, outline.text
        edited = text[: self.original.header] + self.definition + text[self.original.end :]
        return only(read_outline(edited), [name])


def only(outline: Outline, names: Iterable[str]) -> str:
    """The file with only these functions, and what they call."""
    text = outline.text
    kept = {each.name for name in names for each in outline.reached_from(name)}
    for function in reversed(outline.functions.values()):
        if function.name not in kept:
            before = ACSL_COMMENT.sub(
                lambda comment: comment[0] if DEFINITION.search(comment[0]) else "",
                text[function.start : function.header],
            )
            text = text[: function.start] + before + text[function.end :]
    return re.sub(r"\n{3,}", "\n\n", re.sub(r"//~.*", "", text))


class Experiment:
    """The mutants of one file."""

    def __init__(self, case: Path, compiler: Compiler, ledger: Ledger, timeout: str) -> None:
        self.case, self.compiler, self.ledger, self.timeout = case, compiler, ledger, timeout
        self.path, self.cache = compiler.folder / "case.c", compiler.folder / "cache"
        self.source = case.read_text(errors="replace")
        self.flags = verifier.flags_in(self.source)
        self.includes = [f"-I{case.parent}", *(f for f in self.flags if f.startswith("-D"))]
        self.headers = verifier.headers_of(case)

    def verify(self, text: str, timeout: str, *more: str) -> dict[str, verifier.Report]:
        self.path.write_text(text)
        flags = [*self.flags, self.includes[0], "--timeout", timeout, *more]
        return verifier.check(self.path, flags, self.cache)

    def run(self, each: int) -> None:
        names = EXPECTED_PROOF.findall(self.source)
        if {"ILP32", "--entry", "--checks"} & set(self.flags) or "requires" in self.headers:
            raise NotRunnable("other flags, or a contract in a header")
        whole = read_outline(self.source)
        if not set(names) <= whole.functions.keys():
            raise NotRunnable("a file that is not plainly written")
        plain = ANNOTATION.sub("", only(whole, names))
        self.verify(plain, ORIGINAL_TIMEOUT, "--fix")
        outline, fixed = read_outline(plain), read_outline(self.path.read_text())

        variants = [v for name in names for v in self.variants(outline, fixed, name, each)]
        text = plain
        for variant in sorted(variants, key=lambda each: -each.original.end):
            end = variant.original.end
            text = text[:end] + variant.text(outline) + text[end:]
        reports = self.verify(text, self.timeout)
        combined = read_outline(text, self.headers)
        for name in names:
            function = outline.functions[name]
            definition = plain[function.header : function.end]
            variants.append(Variant("originals", function, name, definition))
        judged = {variant.alias: reports[variant.alias] for variant in variants}
        judgements = judge(self.compiler, combined, judged, self.includes)

        failing = []
        for variant in variants:
            judgement = judgements[variant.alias]
            self.ledger.counts[variant.role] += 1
            self.ledger.counts.update(
                {f"{variant.role}: {k}": n for k, n in judgement.counts.items()}
            )
            if judgement.faults:
                alone = variant.in_place(outline)
                here = read_outline(alone)
                shift = combined.line(combined.functions[variant.alias].header)
                shift -= here.line(here.functions[variant.original.name].header)
                self.report(variant, alone, judgement.faults, shift)
            if variant.role == "mutants" and judgement.is_refuted():
                failing.append(variant)
        self.edit(outline, failing)

    def variants(self, outline: Outline, fixed: Outline, name: str, count: int) -> list[Variant]:
        original, function = outline.functions[name], fixed.functions[name]
        definition = fixed.text[function.header : function.end]
        body = function.body - function.header
        chance, variants = random.Random(f"{self.case.name} {name}"), []
        for index, mutant in enumerate(mutants(definition, body, count, 0.5, chance)):
            variants.append(
                Variant("mutants", original, f"{name}_{index}", ANNOTATION.sub("", mutant))
            )
            if ANNOTATION.search(mutant):
                variants.append(Variant("annotated mutants", original, f"{name}_{index}a", mutant))
        return variants

    def edit(self, outline: Outline, failing: list[Variant]) -> None:
        engine = "squeezer" if "squeezer" in self.flags else "auto"
        settings = {"engine": engine, "flags": self.includes, "timeout": float(self.timeout)}
        with LanguageClient(self.path, self.cache, settings) as client:
            for variant in failing:
                name, text = variant.original.name, variant.in_place(outline)
                if client.verdict(only(outline, [name]), name) == "proved":
                    self.ledger.counts["failing mutants typed over their original"] += 1
                    if client.verdict(text, name) == "proved":
                        self.report(variant, text, ["false proof: after an edit of the original"])

    def report(self, variant: Variant, text: str, faults: list[str], shift: int = 0) -> None:
        self.ledger.report(f"{self.case.stem}-{variant.alias}", text, faults, self.flags, shift)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="files or folders; default: all")
    parser.add_argument("--each", type=int, default=4, help="mutants of each function")
    add_ledger_options(parser)
    options = parser.parse_args()
    ledger = Ledger(options)
    with tempfile.TemporaryDirectory() as folder:
        compiler = Compiler(Path(folder))
        for case in verifier.files_in(options.cases):
            experiment = Experiment(case, compiler, ledger, options.timeout)
            count = len(EXPECTED_PROOF.findall(experiment.source))
            if not count:
                continue
            for _ in ledger.step(f"{case.parent.name}/{case.name}"):
                try:
                    experiment.run(options.each)
                except NotRunnable as reason:
                    ledger.counts["originals"] += count
                    ledger.counts[f"originals: not run: {str(reason).splitlines()[0]}"] += count
    ledger.finish(needed=["mutants: fail natively", "failing mutants typed over their original"])


if __name__ == "__main__":
    main()
