"""Turns the ACSL comments of a file into checks that run, each on its comment's own line."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from acsl import TOKEN, Context, Definition, translate
from outline import ACSL_COMMENT, Edit, Function, NotRunnable, Outline, closing, read_parameters

BINDERS = ("\\forall", "\\exists", "\\let", "\\lambda")


@dataclass
class Clause:
    keyword: str
    tokens: list[str]
    line: int


@dataclass
class Instrumented:
    edits: list[Edit] = field(default_factory=list)
    extents: dict[str, list[str]] = field(default_factory=dict)
    # Some clause, such as `assigns`, is not run, so a native run may miss a real failure.
    is_partial: bool = False


def read_clauses(comment: str, first_line: int) -> list[Clause]:
    text = re.sub(r"//.*", "", re.sub(r"\*/$", "", comment[3:])).replace("@", " ")
    clauses: list[Clause] = []
    is_open, binders = False, 0
    for found in TOKEN.finditer(text):
        token = found[0]
        if not is_open:
            clauses.append(Clause(token, [], first_line + text.count("\n", 0, found.start())))
            is_open = True
        elif clauses[-1].keyword == "loop":
            clauses[-1].keyword += f" {token}"
        elif token == ":" and len(clauses[-1].tokens) == 1:
            clauses[-1].tokens.clear()
            is_open = clauses[-1].keyword != "behavior"
        elif token == ";" and binders == 0:
            is_open = False
        else:
            binders += (token in BINDERS) - (token == ";")
            clauses[-1].tokens.append(token)
    return clauses


def read_definitions(outline: Outline) -> dict[str, Definition]:
    definitions = {}
    for comment in ACSL_COMMENT.findall(outline.headers + outline.text):
        for clause in read_clauses(comment, 0) if re.search("predicate|logic", comment) else []:
            if clause.keyword in ("predicate", "logic") and "=" in clause.tokens:
                equals = clause.tokens.index("=")
                head = re.sub(r"\{ \w+ \}", "", " ".join(clause.tokens[:equals]))
                name, *parameters = re.findall(r"(\w+)\s*(?=[(,)]|$)", head)
                definitions[name] = Definition(parameters, clause.tokens[equals + 1 :])
    return definitions


def instrument(outline: Outline, function: Function, logic: dict[str, Definition]) -> Instrumented:
    result, contract = Instrumented(), []
    for comment in ACSL_COMMENT.finditer(outline.text, function.start, function.end):
        clauses = read_clauses(comment[0], outline.line(comment.start()))
        if comment.start() < function.header:
            contract += [each for each in clauses if each.keyword not in ("predicate", "logic")]
            continue
        for clause in clauses:
            if clause.keyword in ("assert", "loop invariant"):
                claim = translate(clause.tokens, Context(logic, parameters=None))
                check = f'ORACLE_CHECK("{clause.keyword.split()[-1]}", {clause.line}, {claim})'
                is_assert = clause.keyword == "assert"
                start = comment.start()
                edit = (start, start, f"{check};") if is_assert else at_head(outline, start, check)
                result.edits.append(edit)
            elif clause.keyword not in ("loop assigns", "loop variant"):
                raise NotRunnable(f"`{clause.keyword}` inside a body")
    if contract:
        wrap(outline, function, contract, logic, result)
    return result


def at_head(outline: Outline, comment: int, check: str) -> Edit:
    """Puts the check before the condition of the loop that follows the comment."""
    loop = re.compile(r"\s*(while\s*\(|for\s*\([^;]*;)(\s*;)?").match(outline.code, comment)
    if not loop or loop[2]:
        raise NotRunnable("an invariant of a loop with no test at its head")
    return (loop.end(), loop.end(), f"{check}, ")


def wrap(
    outline: Outline,
    function: Function,
    contract: list[Clause],
    logic: dict[str, Definition],
    result: Instrumented,
) -> None:
    """Renames the function, and puts one before it that checks its contract.

    A precondition filters the inputs of the function under test, and is a check in a callee.
    Postconditions are checked only in the function under test.
    """
    names = [parameter.name for parameter in read_parameters(function)]
    context = Context(logic, set(names), result.extents)
    before, after, guard = "", "", ""
    for clause in contract:
        if clause.keyword == "behavior":
            guard = ""
        elif clause.keyword == "assumes":
            claim = translate(clause.tokens, Context(logic, set(names)))
            before += f"int assumes_{clause.line} = ORACLE_HOLDS({claim}); "
            guard += f"!assumes_{clause.line} || "
        elif clause.keyword == "requires":
            before += (
                f"if (!ORACLE_HOLDS({guard}{translate(clause.tokens, context)})) "
                f'oracle_is_entry ? oracle_discard() : oracle_fail("requires", {clause.line}); '
            )
        elif clause.keyword == "ensures":
            claim = translate(clause.tokens, Context(logic, set(names)))
            after += f'ORACLE_CHECK("ensures", {clause.line}, {guard}{claim}); '
        elif clause.keyword in ("assigns", "complete", "disjoint"):
            result.is_partial = True
        elif clause.keyword not in ("terminates", "exits", "decreases"):
            raise NotRunnable(f"`{clause.keyword}` in a contract")
    if "ORACLE_OLD" in after:
        before += "if (oracle_is_entry) oracle_remember(); "

    returns = " ".join(outline.code[function.header : function.name_start].split())
    body, call = f"{function.name}_unwrapped", ", ".join(names)
    is_void = returns.endswith("void")
    wrapper = (
        f"{returns} {body}({function.parameters}); "
        f"{returns} {function.name}({function.parameters}) {{ "
        f'int oracle_is_entry = oracle_enters("{function.name}"); {before}'
        f"{'' if is_void else '__auto_type oracle_result = '}{body}({call}); "
        f"if (oracle_is_entry) {{ {after}}} return{'' if is_void else ' oracle_result'}; }} "
    )
    result.edits.append((function.header, function.header, wrapper))
    result.edits.append((function.name_start, function.name_start + len(function.name), body))


def show_at_failure(
    outline: Outline, function: Function, line: int, names: list[str]
) -> Edit | None:
    """Makes the one `assert` on the line report the variables that it mentions, when it fails."""
    calls = re.compile(r"\bassert\s*\(").finditer(outline.code, function.body, function.end)
    here = [call for call in calls if outline.line(call.start()) == line]
    if len(here) != 1:
        return None
    condition = outline.code[here[0].end() : closing(outline.code, here[0].end() - 1)]
    if re.search(r"\+\+|--|[^=!<>]=[^=]|\w\(", condition):
        return None
    mentioned = set(re.findall(r"(?<![.>\w])\w+", condition))
    shown = [f"ORACLE_SHOW({name})" for name in names if name in mentioned]
    return (*here[0].span(), f"ORACLE_ASSERT(({', '.join(shown)}), ") if shown else None
