"""Translates ACSL terms to GNU C that evaluates them, in 128-bit arithmetic."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from outline import NotRunnable

TOKEN = re.compile(r"'(?:\\.|[^'\\])+'|\\?\w+|<==>|==>|\.\.|->|<<|>>|&&|\|\||\^\^|[<>=!]=|\S")
LEVELS = ["?", "<==>", "==>", "||", "^^", "&&", "|", "^", "&", "< <= > >= == !=", "<< >>", "+ -"]
PRECEDENCE = {op: i for i, ops in enumerate([*LEVELS, "* / %"]) for op in ops.split()}
COMPARISON = PRECEDENCE["<"]
TYPE_WORD = re.compile(r"integer|boolean|unsigned|signed|char|short|int|long|const|void|\w+_t")
CONSTANTS = {"\\true": "1", "\\false": "0", "\\null": "((void *)0)", "\\result": "oracle_result"}
FRESH = itertools.count()


@dataclass
class Term:
    code: str
    # Pairs (x, y) with x <= y whenever the term is true, and whenever it is false.
    if_true: list[tuple[str, str]] = field(default_factory=list)
    if_false: list[tuple[str, str]] = field(default_factory=list)
    # A set of pointers starts at `code` and has this many members.
    count: str | None = None


@dataclass
class Definition:
    parameters: list[str]
    body: list[str]


@dataclass
class Context:
    """What terms may mention. `extents` collects the number of valid elements at each pointer."""

    definitions: dict[str, Definition]
    parameters: set[str] | None
    extents: dict[str, list[str]] = field(default_factory=dict)


def tokens_of(text: str) -> list[str]:
    return TOKEN.findall(text)


def translate(tokens: list[str], context: Context) -> str:
    return Translator(tokens, context, {}, is_old=False, depth=0).whole().code


def wide(code: str) -> str:
    """Widens an integer, and leaves a pointer as it is."""
    return f"({code} + (oracle_int)0)"


def bound(variable: str, pairs: list[tuple[str, str]], unbound: list[str]) -> str:
    """Follows the pairs upwards from a variable to a term that can be evaluated."""
    reached = [variable]
    for lesser in reached:
        for greater in (y for x, y in pairs if x == lesser and y not in reached):
            if not set(unbound) & set(re.findall(r"\w+", greater)):
                return greater
            reached.append(greater)
    raise NotRunnable("a quantifier has no plain bounds")


class Translator:
    def __init__(
        self, tokens: list[str], context: Context, names: dict[str, str], is_old: bool, depth: int
    ) -> None:
        self.tokens, self.position = [*tokens, "", ""], 0
        self.context, self.names, self.is_old, self.depth = context, names, is_old, depth

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.position + ahead]

    def take(self, expected: str | None = None) -> str:
        token = self.peek()
        if not token or expected not in (None, token):
            raise NotRunnable("an ACSL form is not translated")
        self.position += 1
        return token

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())

    def whole(self) -> Term:
        term = self.term()
        if self.peek():
            raise NotRunnable("an ACSL form is not translated")
        return term

    def term(self, least: int = 0) -> Term:
        left = self.unary()
        while (level := PRECEDENCE.get(self.peek(), -1)) >= least:
            if level == COMPARISON:
                left = self.chain(left)
            elif self.accept("?"):
                then = self.term().code
                self.take(":")
                left = Term(f"({left.code} ? {wide(then)} : {self.term().code})")
            else:
                operator = self.take()
                left = combine(left, operator, self.term(level + (operator != "==>")))
        return left

    def chain(self, left: Term) -> Term:
        links, pairs = [], []
        while PRECEDENCE.get(self.peek()) == COMPARISON:
            operator, right = self.take(), self.term(COMPARISON + 1)
            links.append(f"{wide(left.code)} {operator} {right.code}")
            if operator in ("<", "<=", "=="):
                pairs.append((left.code, right.code))
            if operator in (">", ">=", "=="):
                pairs.append((right.code, left.code))
            left = right
        return Term(f"({' && '.join(links)})", if_true=pairs)

    def unary(self) -> Term:
        if self.accept("!"):
            operand = self.unary()
            return Term(f"(!{operand.code})", operand.if_false, operand.if_true)
        if self.peek() in ("-", "+", "~"):
            return Term(f"({self.take()}{wide(self.unary().code)})")
        if self.accept("*"):
            return Term(self.read(f"(*{self.unary().code})"))
        if self.accept("&"):
            return Term(f"(&{self.unary().code})")
        if self.peek() == "(" and TYPE_WORD.fullmatch(self.peek(1)):
            words = list(iter(self.take, ")"))
            target = " ".join(words[1:]).replace("integer", "oracle_int")
            return Term(f"(({target}){self.unary().code})")
        return self.postfix(self.primary())

    def postfix(self, term: Term) -> Term:
        code = term.code
        while self.peek() in ("[", ".", "->"):
            if self.accept("["):
                code += f"[(long){self.term().code}]"
                self.take("]")
            else:
                code += self.take() + self.take()
        return term if code == term.code else Term(self.read(code))

    def read(self, place: str) -> str:
        return f"ORACLE_OLD({place})" if self.is_old else place

    def primary(self) -> Term:
        token = self.take()
        if token == "(":
            term = self.term()
            if self.accept(".."):
                term = Term(term.code, count=f"({wide(self.term().code)} - {term.code} + 1)")
            self.take(")")
            return term
        if token in ("\\forall", "\\exists"):
            return self.quantifier(is_universal=token == "\\forall")
        if token == "\\let":
            name, _, value, _ = self.take(), self.take("="), self.term(), self.take(";")
            return self.scoped({name: value.code})
        if token in ("\\old", "\\at"):
            return self.earlier(has_label=token == "\\at")
        if token in ("\\sum", "\\numof"):
            return self.aggregate(is_count=token == "\\numof")
        if token in ("\\valid", "\\valid_read", "\\separated"):
            return self.memory_predicate(token)
        if token == "WHOLE":
            return self.primary()
        if token in self.names or token in CONSTANTS:
            return Term(self.names.get(token) or CONSTANTS[token])
        if token in self.context.definitions:
            return self.application(self.context.definitions[token])
        if not re.match(r"[\w']", token) or self.peek() == "(":
            raise NotRunnable(f"`{token}` is not translated")
        if self.is_old and token[0].islower() and token not in (self.context.parameters or ()):
            raise NotRunnable("the old value of a global")
        return Term(f"({token})")

    def scoped(self, names: dict[str, str]) -> Term:
        outer, self.names = self.names, {**self.names, **names}
        term = self.term()
        self.names = outer
        return term

    def binders(self) -> dict[str, str]:
        words = [word for word in iter(self.take, ";") if word not in (",", "integer")]
        return {word: f"bound_{next(FRESH)}" for word in words if not TYPE_WORD.fullmatch(word)}

    def quantifier(self, is_universal: bool) -> Term:
        names = self.binders()
        body = self.scoped(names)
        pairs = body.if_false if is_universal else body.if_true
        variables, loops, found = list(names.values()), "", f"found_{next(FRESH)}"
        for index, each in enumerate(variables):
            low = bound(each, [(y, x) for x, y in pairs], variables[index:])
            high = bound(each, pairs, variables[index:])
            loops += f"for (oracle_int {each} = {low}; !{found} && {each} <= {high}; {each}++) "
        negation = "!" if is_universal else "!!"
        return Term(
            f"({{ int {found} = 0; {loops}{found} = {negation}{body.code}; {negation}{found}; }})"
        )

    def aggregate(self, is_count: bool) -> Term:
        _, low, _, high, _ = self.take("("), self.term(), self.take(), self.term(), self.take()
        self.take("\\lambda")
        names = self.binders()
        body, (each,), total = self.scoped(names), names.values(), f"total_{next(FRESH)}"
        self.take(")")
        loop = f"for (oracle_int {each} = {low.code}; {each} <= {high.code}; {each}++)"
        step = f"{total} += {'!!' if is_count else ''}{body.code}"
        return Term(f"({{ oracle_int {total} = 0; {loop} {step}; {total}; }})")

    def earlier(self, has_label: bool) -> Term:
        if self.context.parameters is None:
            raise NotRunnable("an earlier state inside a body")
        self.take("(")
        was_old, self.is_old = self.is_old, True
        term = self.term()
        self.is_old = was_old
        if has_label and (self.take(",") and self.take()) not in ("Pre", "Old"):
            raise NotRunnable("a label other than Pre and Old")
        self.take(")")
        return term

    def arguments(self) -> Iterator[Term]:
        if self.accept("("):
            yield self.term()
            while self.accept(","):
                yield self.term()
            self.take(")")

    def memory_predicate(self, name: str) -> Term:
        sets = [(each.code, each.count or "1") for each in self.arguments()]
        if name == "\\separated":
            apart = [
                f"({m} <= 0 || {n} <= 0 || (char *)({p} + {m}) <= (char *){q}"
                f" || (char *)({q} + {n}) <= (char *){p})"
                for (p, m), (q, n) in itertools.combinations(sets, 2)
            ]
            return Term(f"({' && '.join(apart)})")
        ((first, count),) = sets
        plain = re.sub(r"\((oracle_int|char \*)\)|[()\s]", "", first)
        pointer, *offset = plain.split("+")
        if all(each.isdigit() for each in offset):
            extent = " + ".join([count, *offset])
            self.context.extents.setdefault(pointer, []).append(extent)
        return Term(f"oracle_is_valid({first}, {wide(count)} * sizeof *{first})")

    def application(self, definition: Definition) -> Term:
        if self.depth > 8:
            raise NotRunnable("a recursive logic function")
        names = dict(zip(definition.parameters, [each.code for each in self.arguments()]))
        return Translator(definition.body, self.context, names, self.is_old, self.depth + 1).whole()


def combine(left: Term, operator: str, right: Term) -> Term:
    x, y = left.code, right.code
    if operator == "==>":
        return Term(f"(!{x} || {y})", if_false=left.if_true + right.if_false)
    if operator == "&&":
        return Term(f"({x} && {y})", if_true=left.if_true + right.if_true)
    if operator == "||":
        return Term(f"({x} || {y})", if_false=left.if_false + right.if_false)
    if operator in ("<==>", "^^"):
        return Term(f"(!{x} {'==' if operator == '<==>' else '!='} !{y})")
    return Term(f"({wide(x)} {operator} {y})", count=right.count)
