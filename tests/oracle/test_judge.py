"""Shows the judge verdicts that are lies, since a judge that passes everything finds nothing."""

from __future__ import annotations

import tempfile
import unittest
from pathlib import Path
from typing import Any

from judge import Judgement, judge
from native import Compiler
from outline import read_outline
from verifier import Check, Report

# One line each. `BROKEN` stands for the first text of its pair, and then for the second.
PAIRS = {
    "one_large_index": (
        "void f(int n, int a[n]) { int s = 0; for (int i = 0; i < n; i++) "
        "s += i == 700 ? BROKEN : 1; assert(s >= n); }",
        ("0", "1"),
    ),
    "wrap_around": (
        "void f(int n, int a[n]) { BROKEN s = 0; while (n > 0) n--, s++, assert(s > 0); }",
        ("unsigned char", "long"),
    ),
    "far_index": (
        "int f(int a[4], unsigned k) { return k BROKEN 100000000 ? a[k] : 0; }",
        ("==", "< 4 && k !="),
    ),
    "local_array": ("void f(void) { int b[2], *p = b; p[BROKEN] = 0; }", ("2", "1")),
    "freed": ("void f(void) { int *p = malloc(4); if (p) BROKEN, *p = 0; }", ("free(p)", "0")),
    "division": ("int f(unsigned char x) { return 9 / (x + BROKEN); }", ("0", "1")),
    "old_values": (
        r"/*@ requires \valid(a + (0 .. n - 1)); "
        r"ensures \forall integer k; 0 <= k < n ==> a[k] == \old(a[k]) / 2; */ "
        "void f(int *a, int n) { for (int i = 0; i < n; i++) a[i] BROKEN; }",
        (">>= 1", "/= 2"),
    ),
    "precondition": (
        "/*@ requires x > BROKEN; */ void f(int x) { x--; assert(x != 0); }",
        ("0", "1"),
    ),
    "overflow_does_not_count": (
        "void f(BROKEN x) { BROKEN y = x + 1; assert(y > x); }",
        ("unsigned", "int"),
    ),
}
HEADERS = "#include <assert.h>\n#include <stdlib.h>\n"


def violation(inputs: dict[str, Any], at_failure: dict[str, Any]) -> Report:
    counterexample = {"inputs": inputs, "choices": {}, "at_failure": at_failure}
    check = Check("assert", {3}, "violated", "", "", counterexample)
    return Report("violated", "", [], [check], checks_overflow=False)


class Lies(unittest.TestCase):
    compiler: Compiler

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.compiler = Compiler(Path(folder.name))

    def judged(self, text: str, reports: dict[str, Report]) -> dict[str, Judgement]:
        return judge(self.compiler, read_outline(HEADERS + text), reports)

    def test_a_false_proof_is_found_and_its_true_twin_passes(self) -> None:
        functions = {
            f"{name}_{role}": text.replace("BROKEN", word).replace(" f(", f" {name}_{role}(")
            for name, (text, words) in PAIRS.items()
            for role, word in zip(("broken", "sound"), words)
        }
        proof = Report("proved", "", [], [Check("assert", {0}, "proved", "direct", "", {})], False)
        judgements = self.judged("\n".join(functions.values()), dict.fromkeys(functions, proof))
        for name, judgement in judgements.items():
            with self.subTest(name):
                self.assertEqual(bool(judgement.faults), name.endswith("broken"), judgement.faults)
                self.assertTrue(judgement.faults or judgement.counts["native runs that passed"])

    def test_a_counterexample_must_fail_with_the_values_that_it_shows(self) -> None:
        text = "void f(int a[2]) { int s = a[0] + a[1]; assert(s < 3); }"
        for cells, total, expected in [
            ([1, 2], 3, []),
            ([1, 1], 3, ["false alarm"]),
            ([2, 2], 3, ["wrong value"]),
        ]:
            faults = self.judged(text, {"f": violation({"a": cells}, {"s": total})})["f"].faults
            self.assertEqual([fault.split(":")[0] for fault in faults], expected)


if __name__ == "__main__":
    unittest.main()
