"""Shows the judges of whole programs and of calls false verdicts, which they must catch."""

from __future__ import annotations

import argparse
import contextlib
import io
import random
import tempfile
import unittest
from collections import Counter
from pathlib import Path

import calls
import checksums
import generated
from call_writer import Scenario
from ledger import Ledger, add_campaign_options, blocks_of
from native import Compiler
from self_checking import DECIDED, Program, judge_all, record
from store import Store
from suites import options_in
from verifier import Check, Report
from writer import Writer


def report_of(verdict: str, choices: dict[str, int] | None = None, **verdicts: str) -> Report:
    """A report with one check of each kind that is named."""
    counterexample = {"choices": choices or {}}
    checks = [Check(kind, {1}, v, "direct", "", counterexample) for kind, v in verdicts.items()]
    return Report(verdict, "", [], checks, checks_overflow=False)


TRUTH = report_of("violated", bounds="proved", ensures="violated")
FALSE_PROOF = report_of("unknown", bounds="unknown", ensures="proved")
FALSE_ALARM = report_of("violated", bounds="violated", ensures="violated")
ALARM_BY_CHOICE = report_of("violated", {"v": 1}, bounds="violated", ensures="violated")


class InAFolder(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.store = Store(self.folder / "store")

    def ledger(self, *arguments: str) -> Ledger:
        parser = argparse.ArgumentParser()
        add_campaign_options(parser)
        return Ledger(parser.parse_args(["--faults", str(self.folder), *arguments]))


class SelfChecking(InAFolder):
    def recorded(self, text: str, report: Report) -> Counter[str]:
        ledger = self.ledger()
        with contextlib.redirect_stdout(io.StringIO()):
            record(Program("p", text), report, self.store, ledger)
        return ledger.counts

    def judged(self, program: Program) -> Counter[str]:
        ledger = self.ledger()
        judge_all([program], "20", self.store, ledger)
        return ledger.counts

    def test_a_lie_either_way_is_a_fault(self) -> None:
        text = "int main(void) { return 0; }"
        self.assertEqual(self.recorded(text, TRUTH), {"programs": 1, DECIDED: 1})
        for lie in (FALSE_PROOF, report_of("unchecked"), FALSE_ALARM, ALARM_BY_CHOICE):
            self.assertEqual(self.recorded(text, lie)["faults"], 1)
        self.assertTrue((self.folder / "p.c").exists())

    def test_a_flaw_in_the_program_excuses_only_what_it_explains(self) -> None:
        overflowing = "int x = 2147483647; int main(void) { x++; return 0; }"
        volatile = "volatile int v; int main(void) { return v; }"
        copying = 'struct { char a[2], b; } s; int main(void) { memcpy(s.a, "ab", SIZE); }'
        for text, report, is_excused in [
            (overflowing, FALSE_PROOF, True),
            (overflowing, FALSE_ALARM, False),
            (copying.replace("SIZE", "3"), FALSE_ALARM, True),
            (copying.replace("SIZE", "2"), FALSE_ALARM, False),
            (volatile, ALARM_BY_CHOICE, True),
            (volatile, FALSE_PROOF, False),
        ]:
            counts = self.recorded(text, report)
            self.assertEqual((counts["set aside"], counts["faults"]), (is_excused, not is_excused))

    def test_squeeze_sees_each_way_to_end(self) -> None:
        for body, passes in [
            ("", True),
            ("exit(0); abort();", True),
            ("if (__func__[0] != 'm' || argc != 1) abort();", True),
            ("return 1;", False),
            ("exit(1);", False),
            ("abort();", False),
        ]:
            with self.subTest(body):
                text = f"#include <stdlib.h>\nint main(int argc, char **argv) {{ {body} }}"
                counts = self.judged(Program("p", text))
                self.assertEqual((counts[DECIDED], counts["set aside"]), (passes, not passes))

    def test_the_options_of_a_test_reach_squeeze(self) -> None:
        text = """/* { dg-options "-fwrapv" } */
            /* { dg-additional-options "-mno-eabi" { target powerpc-*-eabi* } } */
            int x = 2147483647; int main(void) { return x + 1 > 0; }"""
        self.assertEqual(options_in(text), ["-fwrapv"])
        self.assertEqual(self.judged(Program("p", text, options_in(text)))[DECIDED], 1)

    @unittest.skipUnless(checksums.is_installed(checksums.HEADERS), "csmith is not installed")
    def test_only_the_native_checksum_passes(self) -> None:
        flags = checksums.flags_for(checksums.HEADERS)
        text = checksums.generate(0, flags)
        self.assertEqual(self.judged(Program("p", text, flags))[DECIDED], 1)
        counts = self.judged(Program("p", text.replace("ul\n", "ul + 1\n", 1), flags))
        self.assertEqual(counts["set aside, since it does not pass natively: p"], 1)
        self.assertEqual(counts[DECIDED], 0)


class Calls(InAFolder):
    def test_a_lie_about_a_caller_is_a_fault(self) -> None:
        callers = [
            "int x = 1; watch(&x); tick(); int seen = x;",
            "int *p = malloc(4); free(p); int seen = *p;",
            "int *p = 0; int seen = *p;",
        ]
        scenarios = [Scenario(f"void caller(void) {{ {c} CLAIM; }}", ["seen"], []) for c in callers]
        observed = calls.observe(scenarios, self.store)
        self.assertEqual(observed, [[1001], [], []])
        proof, alarm = report_of("proved"), report_of("violated", bounds="violated")
        for index, is_true, report, expected in [
            (0, True, proof, []),
            (0, True, alarm, ["false alarm"]),
            (0, False, proof, ["false proof"]),
            (0, False, alarm, []),
            (1, True, proof, ["false proof"]),
        ]:
            case = calls.with_claim(scenarios[index], observed[index], is_true)
            faults = calls.faults_in(case, {"caller": report})
            self.assertEqual([fault.split(":")[0] for fault in faults], expected)


class Resuming(InAFolder):
    def test_a_stored_judgement_does_not_pass_a_new_lie(self) -> None:
        compiler, writer = Compiler(self.folder), Writer("", random.Random(0), may_choose=False)
        programs = {
            name: generated.Program(writer, f"int {name}(int x) {{ return 9 / x; }}\n")
            for name in "fg"
        }
        unknown = report_of("unknown", division="unknown")
        unknown.checks[0].lines = {1, 2}
        proof = report_of("proved", division="proved")
        for second, is_a_lie in [(unknown, False), (proof, True), (unknown, False)]:
            reports = {"f": unknown, "g": second}
            judged = generated.judge_once(compiler, "", programs, reports, self.store)
            self.assertEqual([bool(faults) for faults, _ in judged.values()], [False, is_a_lie])

    def test_a_journal_keeps_the_counts_of_steps_that_are_not_run_again(self) -> None:
        seen: list[int] = []

        def work(seeds: range, ledger: Ledger) -> None:
            seen.extend(seeds)
            ledger.counts["programs"] += len(seeds)

        for count in (7, 12):
            ledger = self.ledger("--journal", str(self.folder / "journal"))
            ledger.run(blocks_of(3, count, 5), work, jobs=2)
            self.assertEqual(ledger.total, {"programs": count})
        self.assertEqual(sorted(seen), list(range(3, 15)))


if __name__ == "__main__":
    unittest.main()
