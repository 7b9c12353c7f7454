//! Reads a squeezer's statements, as they stand at one cut point.

use super::expression::apply;
use crate::logic::Term;
use crate::system::{Axis, Scope, System};

const DEEPEST: u32 = 100;
const LARGEST_DEFINITION: u32 = 300;

pub(super) enum Statement {
    Remove {
        axis: Axis,
        position: Term,
    },
    Assign {
        variable: Term,
        value: Term,
    },
    /// Gives `array[index]` a new value for each `index` where `within` holds.
    AssignRange {
        array: Term,
        index: Term,
        within: Term,
        value: Term,
    },
    /// Puts the squeezed state at this cut point.
    Relocate(usize),
    If {
        condition: Term,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
}

/// The base, if the annotation gives one, and the statements after it.
pub fn split_annotation(annotation: &str) -> Result<(Option<u32>, &str), String> {
    let text = annotation.trim().trim_start_matches("@squeezer").trim_start();
    let Some(rest) = text
        .strip_prefix("base")
        .filter(|rest| rest.starts_with(char::is_whitespace))
        .map(str::trim_start)
    else {
        return Ok((None, text));
    };
    let (digits, code) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let base = digits
        .parse()
        .ok()
        .filter(|base| *base <= 64)
        .ok_or("`base` must be followed by a number from 0 to 64")?;
    Ok((Some(base), code.trim_start_matches(';').trim()))
}

/// A name that some variable or array of the program has.
pub(super) struct KnownName {
    pub text: String,
    pub is_array: bool,
}

pub(super) struct Parser<'a> {
    pub rest: &'a str,
    pub system: &'a System,
    pub cut: usize,
    pub scope: &'a Scope<'a>,
    /// Longest first.
    pub names: &'a [KnownName],
    /// The variables of the sums and the range around the place being read.
    pub bound: Vec<(String, Term)>,
    pub definitions: Vec<Definition>,
    pub depth: u32,
}

/// What `let` has given a name.
#[derive(Clone)]
pub(super) struct Definition {
    pub name: String,
    pub parameter: Option<Term>,
    pub value: Term,
}

pub(super) type Parsed<T> = Result<T, String>;

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

impl Parser<'_> {
    pub fn whole(mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.rest.trim().is_empty() {
            statements.extend(self.statement()?);
        }
        Ok(statements)
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let Some(after) = self.rest.trim_start().strip_prefix(token) else { return false };
        let splits_word = token.ends_with(is_word) && after.starts_with(is_word);
        let splits_operator = ["&", "|"].contains(&token) && after.starts_with(token);
        if splits_word || splits_operator {
            return false;
        }
        self.rest = after;
        true
    }

    /// A variable of the same name hides the keyword.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let is_at = |name: &KnownName| {
            let goes_on =
                name.text.strip_prefix(keyword).is_some_and(|rest| !rest.starts_with(is_word));
            goes_on && self.rest.trim_start().starts_with(&name.text)
        };
        !self.names.iter().any(is_at) && self.eat(keyword)
    }

    pub fn next_word(&self) -> String {
        self.rest.trim_start().chars().take_while(|c| is_word(*c)).collect()
    }

    pub fn eat_any<'t>(&mut self, tokens: &[&'t str]) -> Option<&'t str> {
        tokens.iter().copied().find(|token| self.eat(token))
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        match self.rest.split_whitespace().next() {
            Some(found) => Err(format!(
                "expected {what}, but found `{}`",
                found.chars().take(20).collect::<String>()
            )),
            None => Err(format!("expected {what}, but the annotation ends")),
        }
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let result = if self.depth > DEEPEST {
            Err(format!("it nests more than {DEEPEST} deep"))
        } else {
            parse(self)
        };
        self.depth -= 1;
        result
    }

    /// A variable or an array: its slot if it has a value at this cut point, and whether it is an array.
    pub fn name(&mut self) -> Parsed<(Option<Term>, bool)> {
        let Some(name) = self.names.iter().find(|name| self.eat(&name.text)) else {
            return match self.next_word() {
                word if word.is_empty() => self.expected("a variable"),
                word => Err(format!("the function has no variable `{word}`")),
            };
        };
        let suffix = self
            .rest
            .strip_prefix('#')
            .map_or(0, |digits| 1 + digits.chars().take_while(char::is_ascii_digit).count());
        let slot = self.scope.lookup(&format!("{}{}", name.text, &self.rest[..suffix]));
        self.rest = &self.rest[suffix..];
        let is_array = match slot {
            Some(slot) => slot.dimensions() > 0,
            None => name.is_array && self.rest.trim_start().starts_with(['[', ',']),
        };
        Ok((slot, is_array))
    }

    pub fn value_of(&self, slot: Option<Term>) -> Option<Term> {
        self.system.cuts[self.cut].value(slot?)
    }

    fn statement(&mut self) -> Parsed<Vec<Statement>> {
        self.nested(|parser| {
            if parser.eat("{") {
                let mut statements = Vec::new();
                while !parser.eat("}") {
                    statements.extend(parser.statement()?);
                }
                return Ok(statements);
            }
            if parser.eat("if") {
                parser.expect("(")?;
                let condition = parser.expression()?.is_nonzero();
                parser.expect(")")?;
                let then = parser.statement()?;
                let otherwise = if parser.eat("else") { parser.statement()? } else { Vec::new() };
                return Ok(vec![Statement::If { condition, then, otherwise }]);
            }
            if parser.eat(";") {
                return Ok(Vec::new());
            }
            let statement = if parser.eat_keyword("let") {
                parser.definition()?;
                None
            } else if parser.eat("remove") {
                parser.removal()?
            } else if parser.eat_keyword("loop") {
                Some(parser.relocation()?)
            } else {
                parser.assignment()?
            };
            parser.eat(";");
            Ok(statement.into_iter().collect())
        })
    }

    pub fn new_name(&mut self, what: &str) -> Parsed<String> {
        let name = self.next_word();
        if !is_name(&name) {
            return self.expected(what);
        }
        self.expect(&name).map(|()| name)
    }

    fn definition(&mut self) -> Parsed<()> {
        let (name, mut parameter) = (self.new_name("a name after `let`")?, None);
        if self.names.iter().any(|known| known.text == name) {
            return Err(format!(
                "`let` cannot define `{name}`, which is a variable of the function"
            ));
        }
        if self.eat("(") {
            let own = self.new_name("a name for the parameter")?;
            self.bound.push((own, *parameter.insert(Term::variable())));
            self.expect(")")?;
        }
        self.expect("=")?;
        let value = self.expression()?;
        self.bound.clear();
        if value.size() > LARGEST_DEFINITION {
            return Err(format!("`{name}` is too large once its names are written out"));
        }
        self.definitions.push(Definition { name, parameter, value });
        Ok(())
    }

    fn removal(&mut self) -> Parsed<Option<Statement>> {
        self.expect("(")?;
        let written = self.rest.trim_start();
        let (array, true) = self.name()? else {
            return Err("`remove` takes an array and a position".into());
        };
        let name = &written[..written.len() - self.rest.len()];
        let array = array.or_else(|| self.unread_array(name));
        let mut dimension = 0;
        while self.eat("[") {
            self.expect("0")?;
            self.expect("]")?;
            dimension += 1;
        }
        if array.is_some_and(|array| dimension >= array.dimensions().into()) {
            return Err(format!("`{name}` has no dimension {}", dimension + 1));
        }
        self.expect(",")?;
        let position = self.expression()?;
        self.expect(")")?;
        Ok(array.map(|array| Statement::Remove { axis: Axis { array, dimension }, position }))
    }

    /// An array that no check reads any more still has a length, and indices into it.
    fn unread_array(&self, name: &str) -> Option<Term> {
        let named = self.system.slots.iter().filter(|slot| self.system.plain_name(slot) == name);
        named.map(|slot| slot.symbol).find(|array| self.system.length(self.cut, *array).is_some())
    }

    fn relocation(&mut self) -> Parsed<Statement> {
        self.expect("=")?;
        let word = self.next_word();
        let Ok(number) = word.parse::<usize>() else {
            return self.expected("the number of a loop");
        };
        self.expect(&word)?;
        let cut = self.system.loops().find(|cut| self.system.cuts[*cut].number == number);
        cut.map(Statement::Relocate).ok_or(format!("no state is at the head of loop {number}"))
    }

    /// The `k` of `a[k : from .. to]`.
    fn index_name(&mut self) -> Option<String> {
        let name = Some(self.next_word()).filter(|word| is_name(word))?;
        self.rest = self.rest.trim_start()[name.len()..].trim_start().strip_prefix(':')?;
        Some(name)
    }

    fn assignment(&mut self) -> Parsed<Option<Statement>> {
        let prefix = self.eat_any(&["++", "--"]);
        let (slot, is_array) = self.name()?;
        let (index, mut within) = (Term::variable(), Term::truth(true));
        if is_array {
            self.expect("[")?;
            let index_name = self.index_name();
            let first = self.expression()?;
            let last = if self.eat("..") { self.expression()? } else { first };
            self.expect("]")?;
            within = index.is_in(first, last + 1);
            self.bound.extend(index_name.map(|name| (name, index)));
        }
        let old = match self.value_of(slot) {
            Some(array) if array.dimensions() > 1 => {
                return Err("only an array of one dimension can be assigned to".into());
            }
            Some(array) if is_array => array.at(index),
            value => value.unwrap_or(Term::int(0)),
        };
        let is_product = self.rest.trim_start().starts_with("*=");
        let value = match prefix
            .or_else(|| self.eat_any(&["++", "--", "+=", "-=", "*=", "^=", "|=", "&=", "="]))
        {
            Some(step @ ("++" | "--")) => apply(&step[..1], old, Term::int(1)),
            Some("=") => self.expression()?,
            Some(operator) => apply(&operator[..1], old, self.expression()?),
            None => return self.expected("an assignment"),
        };
        self.bound.clear();
        Ok(slot.map(|slot| {
            // A merged cell of a product wraps as the product does, though no step writes it.
            let merges =
                self.system.slots.get(slot).ty.filter(|ty| is_array && is_product && ty.wraps());
            let value = self.system.wraps_to(slot).or(merges).map_or(value, |ty| value.wrap(ty));
            if is_array {
                Statement::AssignRange { array: slot, index, within, value }
            } else {
                Statement::Assign { variable: slot, value }
            }
        }))
    }
}
