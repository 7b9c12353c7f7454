"""Shows the judge of modules false verdicts, which it must catch, and true ones."""

from __future__ import annotations

import random
import tempfile
import unittest
from pathlib import Path
from typing import Any

from module_judge import Judgement, assumptions_in, judge
from module_mutations import mutate
from module_native import NativeModule, build_driver
from module_writer import write_module

STACK = """static int stack[100], top;
static void store(int x) { stack[top++] = x; }
int push(int x) { if (top > 100) return -1; store(x); return 0; }
void clear(void) { top = 0; }
"""
BOX = """#include <stdlib.h>
struct box { int used; char *cells; };
struct box *box_new(void) {
    struct box *b = malloc(sizeof *b);
    if (b) b->used = 0, b->cells = malloc(2);
    return b;
}
void box_add(struct box *b, const char *word) { if (*word == 'a') b->cells[b->used++] = 0; }
"""


def report(verdict: str, line: int = 0, **counterexample: Any) -> dict[str, Any]:
    check = {"kind": "bounds", "line": line, "verdict": verdict, "counterexample": counterexample}
    return {"verdict": verdict, "assumptions": [], "checks": [check]}


def pushes(times: int) -> dict[str, Any]:
    calls = [{"function": "push", "arguments": {}, "times": times}]
    return report("violated", 2, entry="push", inputs={"x": 0}, calls=calls)


def adds(times: int, **choices: int) -> dict[str, Any]:
    calls = [
        {"function": "box_new", "arguments": {}, "times": 1, "result": "b"},
        {"function": "box_add", "arguments": {"b": "&b", "word": "ab\0"}, "times": times},
    ]
    return report("violated", 8, inputs={"b": "&b", "word": [97, 0]}, calls=calls, choices=choices)


class Modules(unittest.TestCase):
    folder: Path
    driver: Path

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.driver = build_driver(cls.folder)

    def judged(self, text: str, **reports: dict[str, Any]) -> Judgement:
        module = {"m.c": text}
        by_file = {("m.c", name): each for name, each in reports.items()}
        native = NativeModule(module, assumptions_in(by_file), self.driver, self.folder)
        return judge(module, by_file, native, 20)

    def assert_finds(self, judgement: Judgement, *kinds: str) -> None:
        self.assertEqual([each.split(":")[0] for each in judgement.faults], list(kinds))

    def test_a_false_proof_is_caught(self) -> None:
        proved = report("proved")
        self.assert_finds(self.judged(STACK, push=proved, store=proved), "false proof")

    def test_a_true_proof_passes(self) -> None:
        self.assert_finds(self.judged(STACK.replace(">", "=="), push=report("proved")))

    def test_a_flag_on_another_function_is_reported_apart(self) -> None:
        proved = report("proved")
        judgement = self.judged(STACK, push=proved, store=proved, clear=report("unknown"))
        self.assert_finds(judgement)
        self.assertEqual(len(judgement.weak_proofs), 1)

    def test_a_sequence_that_is_one_call_short_is_a_false_alarm(self) -> None:
        self.assert_finds(self.judged(STACK, store=pushes(99)), "false alarm")
        self.assert_finds(self.judged(BOX, box_add=adds(1)), "false alarm")

    def test_a_failing_sequence_is_confirmed(self) -> None:
        for judgement in [
            self.judged(STACK, store=pushes(100)),
            self.judged(BOX, box_add=adds(2)),
            self.judged(BOX, box_add=adds(0, **{"malloc() succeeds": 0})),
        ]:
            self.assert_finds(judgement)
            self.assertEqual(judgement.counts["counterexamples confirmed"], 1)

    def test_an_alarm_that_cannot_be_replayed_needs_a_failing_run(self) -> None:
        alarm = report("violated", 2, inputs={"top": -1})
        self.assert_finds(self.judged(STACK, store=alarm))
        self.assert_finds(self.judged(STACK.replace(">", "=="), store=alarm), "unconfirmed alarm")

    def test_a_callback_comes_back_in(self) -> None:
        text = "static int d = 1;\nvoid off(void) { d = 0; }\n"
        text += "int f(void (*g)(void)) { d = 1; g(); return 7 / d; }\n"
        self.assert_finds(self.judged(text, f=report("proved")), "false proof")

    def test_a_callback_keeps_off_an_object_only_if_that_is_assumed(self) -> None:
        text = "struct s { int d; };\nvoid init(struct s *s) { s->d = 1; }\n"
        text += "void off(struct s *s) { s->d = 0; }\n"
        text += "int f(struct s *s, void (*g)(void)) { s->d = 1; g(); return 7 / s->d; }\n"
        proved = report("proved")
        self.assert_finds(self.judged(text, f=proved), "false proof")
        proved["assumptions"] = ["code that is not in view has no pointer into s"]
        self.assert_finds(self.judged(text, f=proved))
        on_static_state = "static int d;\n" + text.replace("s->d", "d")
        self.assert_finds(self.judged(on_static_state, f=proved), "false proof")

    def test_only_an_alarm_in_an_uncalled_function_is_counted_apart(self) -> None:
        text = STACK.replace("store(x); ", "")
        self.assert_finds(self.judged(text, store=report("violated", 2, inputs={})))
        alarm = report("violated", 3, inputs={}, calls=[{"function": "store"}])
        self.assert_finds(self.judged(text, push=alarm), "unconfirmed alarm")

    def test_an_index_before_a_flexible_member_fails(self) -> None:
        text = "#include <stdlib.h>\nstruct s { int n; int a[]; };\n"
        text += "struct s *make(void) { return calloc(1, 8); }\n"
        text += "int f(struct s *s) { return s->a[s->a[0] - 1]; }\n"
        self.assert_finds(self.judged(text, f=report("proved")), "false proof")
        self.assert_finds(self.judged(text.replace(" - 1", ""), f=report("proved")))

    def test_an_address_that_escapes_is_written_through(self) -> None:
        text = "static int d = 1;\nint *at(void) { return &d; }\nint f(void) { return 7 / d; }\n"
        self.assert_finds(self.judged(text, f=report("proved")), "false proof")

    def test_generated_modules_are_correct_until_mutated(self) -> None:
        for seed in range(4):
            module = write_module(seed).files
            endings = NativeModule(module, {}, self.driver, self.folder).search(10)
            self.assertEqual([each.describe() for each in endings if each.is_failure()], [])
            self.assertNotEqual(mutate(module, random.Random(seed))[0], module)


if __name__ == "__main__":
    unittest.main()
