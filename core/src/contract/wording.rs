//! Words a contract: as the assumptions that go with a verdict, and as the ACSL that would state it.

use std::collections::{BTreeMap, BTreeSet};

use super::claim::{Amount, Place};
use super::path::{Path, Root};
use super::phrasing::amount_text;
use super::shape::{Length, Null, is_constant};
use super::shapes::Shapes;
use super::{Contract, Fact, Input};
use crate::source::Span;
use crate::syntax::{LocalId, Type, TypeKind, Unit};

/// What the user wrote, on one line and in backquotes.
pub fn quote(unit: &Unit, span: Span) -> String {
    const LONGEST: usize = 80;
    let words: Vec<&str> = unit.sources.text(span).split_whitespace().take(LONGEST).collect();
    let text = words.join(" ");
    let text = text.trim_end_matches(';');
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// A guessed length, in the forms in which an editor offers it.
pub struct Suggestion {
    pub parameter: LocalId,
    pub inlay: String,
    pub predicate: String,
}

/// One length, in each of the forms in which the user sees it.
struct Description {
    assumption: String,
    inlay: String,
    /// The ACSL that would state it.
    predicate: String,
}

pub struct Wording<'w, 'a> {
    pub shapes: &'w Shapes<'a>,
    pub contract: &'w Contract,
    /// What the user would write for each of the contract's [named paths](Contract::named_paths).
    pub names: BTreeMap<Path, String>,
    /// The function uses a global that can change.
    pub uses_globals: bool,
    pub compared_with_null: &'w BTreeSet<Path>,
}

impl Contract {
    /// The pointers, and the integers that their lengths are made of.
    pub fn named_paths(&self) -> Vec<Path> {
        let of_input = |input: &Input| {
            let parts = match &input.shape.length {
                Length::Of { length, used } => [length].into_iter().chain(used).cloned().collect(),
                Length::Product(rows, columns) => vec![rows.clone(), columns.clone()],
                Length::Inferred(counts) | Length::AtLeast(counts) => {
                    counts.iter().flat_map(Amount::places).filter_map(Place::path).collect()
                }
                Length::Terminated { within } => within.iter().cloned().collect(),
                Length::EndOf(start) => vec![start.back(1)],
                _ => Vec::new(),
            };
            [vec![input.path.back(1)], parts].concat()
        };
        self.inputs.iter().flat_map(of_input).collect()
    }
}

impl Wording<'_, '_> {
    /// Every fact that the user's own text does not state, each with no capital or full stop.
    pub fn assumptions(&self) -> Vec<String> {
        let (mut lines, mut disjoint, mut unshared) = (Vec::new(), Vec::new(), Vec::new());
        for input in &self.contract.inputs {
            let name = self.pointer(input);
            let node = input.has(Fact::Linked).then(|| self.node_type(input));
            let listed = match &node {
                Some(node) => format!("the {node} nodes"),
                None if input.has_rows => format!("the rows {name}"),
                None => name.to_owned(),
            };
            for fact in &input.facts {
                match fact {
                    Fact::Length | Fact::NonNull if input.shape.is_governed => {}
                    Fact::Length => lines.extend(self.length_assumption(input)),
                    // They are worded with the length.
                    Fact::InUse | Fact::NullOnlyIfEmpty => {}
                    Fact::NonNull if self.is_plainly_not_null(input) => {}
                    Fact::NonNull => lines.push(format!("{name} is not null")),
                    Fact::Writable
                        if !is_constant(&input.shape.element)
                            || self.shapes.is_stated(&input.path) => {}
                    Fact::Writable => lines.push(format!("what {name} points to may be written")),
                    Fact::Allocated if let Some(node) = &node => {
                        lines.push(format!("each {node} node is a block from `malloc`"))
                    }
                    Fact::Allocated => {
                        lines.push(format!("{name} points to the start of a block from `malloc`"))
                    }
                    Fact::Disjoint if disjoint.contains(&listed) && node.is_some() => {}
                    Fact::Disjoint => disjoint.push(listed.clone()),
                    Fact::Unshared => unshared.push(listed.clone()),
                    Fact::Linked => lines
                        .push(format!("each link of {listed} is null or points to one of them")),
                    Fact::Acyclic => {
                        lines.push(format!("{listed} are linked forward with no cycle"))
                    }
                }
            }
        }
        let has_rows =
            self.contract.inputs.iter().any(|input| {
                input.has_rows && input.has(Fact::Disjoint) && !input.has(Fact::Linked)
            });
        if self.uses_globals && !disjoint.is_empty() {
            disjoint.push("the global variables".to_owned());
        }
        if disjoint.len() > 1 || has_rows {
            lines.push(format!("{} do not overlap", list(&disjoint, "and")));
        }
        if !unshared.is_empty() {
            lines.push(format!(
                "code that is not in view has no pointer into {}",
                list(&unshared, "or")
            ));
        }
        lines
    }

    /// The guessed lengths that a `requires` could state.
    pub fn suggestions(&self) -> impl Iterator<Item = Suggestion> {
        self.contract.inputs.iter().filter_map(|input| self.suggestion(input))
    }

    fn suggestion(&self, input: &Input) -> Option<Suggestion> {
        let Root::Parameter(parameter) = input.path.root else { return None };
        // A length that is made of a string's is left to the user to state.
        let is_numeric = |count: &Amount| {
            !count.leaves().iter().any(|leaf| matches!(leaf, Amount::StringLength(_)))
        };
        let is_open = match &input.shape.length {
            Length::Inferred(counts) => !input.shape.is_governed && counts.iter().all(is_numeric),
            _ => input.shape.is_guess,
        };
        if !input.has(Fact::Length) || !is_open || input.has_rows {
            return None;
        }
        let name = self.pointer(input);
        let Description { mut inlay, mut predicate, .. } = self.describe(input)?;
        if input.path.parameter().is_none() {
            inlay = format!("{name}: {inlay}");
        }
        if input.shape.null == Null::Tested {
            predicate = format!("{name} == \\null || ({predicate})");
        }
        Some(Suggestion { parameter, inlay, predicate })
    }

    fn node_type(&self, input: &Input) -> String {
        let TypeKind::Record(id) = input.shape.element.kind else { return String::new() };
        let record = self.shapes.unit.record(id);
        let keyword = if record.is_some_and(|record| record.is_union) { "union" } else { "struct" };
        format!("`{keyword} {}`", record.and_then(|record| record.tag.as_deref()).unwrap_or("…"))
    }

    fn name(&self, path: &Path) -> &str {
        self.names.get(path).map_or("", String::as_str)
    }

    fn pointer(&self, input: &Input) -> &str {
        self.name(&input.path.back(1))
    }

    /// Whether another assumption, or the user's text, already says that it points to something.
    fn is_plainly_not_null(&self, input: &Input) -> bool {
        let is_start = |other: &Input| other.shape.length == Length::EndOf(input.path.clone());
        let has_length = self.shapes.is_vouched_for(&input.path) && !input.has_rows
            || input.has(Fact::Length) && self.length_assumption(input).is_some()
            || self.contract.inputs.iter().any(is_start);
        // Null is an empty array too, though only a comparison can tell.
        let has_a_value =
            matches!(input.shape.length, Length::Fixed(1..) | Length::Terminated { .. });
        self.shapes.is_declared_non_null(&input.path)
            || has_length && (has_a_value || !self.compared_with_null.contains(&input.path))
    }

    fn length_assumption(&self, input: &Input) -> Option<String> {
        if let Length::EndOf(start) = &input.shape.length {
            let (start, end) = (self.name(&start.back(1)), self.pointer(input));
            return Some(format!("{start} runs up to {end} (guessed)"));
        }
        let mut assumption = self.describe(input)?.assumption;
        if input.has(Fact::NullOnlyIfEmpty) {
            assumption += ", and is null only if it has none";
        }
        Some(match input.shape.length {
            Length::Inferred(_) => format!("{assumption} (inferred)"),
            _ if input.shape.is_guess => format!("{assumption} (guessed)"),
            _ => assumption,
        })
    }

    /// `None` if the contract states the length, or nothing is assumed of it.
    fn describe(&self, input: &Input) -> Option<Description> {
        if self.shapes.is_stated(&input.path) {
            return None;
        }
        let (name, mut description) = (self.pointer(input), self.describe_length(input)?);
        match &input.shape.length {
            Length::Of { length, used: Some(used) } => {
                let (length, used) = (self.name(length), self.name(used));
                description.assumption += &format!(", of which {used} are in use");
                description.predicate += &format!(" && 0 <= {used} <= {length}");
            }
            Length::Terminated { within: Some(length) } => {
                let length = self.name(length);
                description.assumption += ", one of them NUL";
                description.predicate +=
                    &format!(" && (\\exists integer k; 0 <= k < {length} && {name}[k] == 0)");
            }
            _ => {}
        }
        Some(description)
    }

    fn describe_length(&self, input: &Input) -> Option<Description> {
        let (name, shape) = (self.pointer(input), &input.shape);
        let is_text = shape.element.integer().is_some_and(|integer| integer.bits == 8);
        let valid = if is_constant(&shape.element) { "\\valid_read" } else { "\\valid" };
        let pointer = self.shapes.type_at(&input.path.back(1));
        let is_void = pointer.is_some_and(|ty| ty.pointee().is_some_and(Type::is_void));
        let (start, unit) = if is_void && is_text {
            (format!("(char *){name}"), "bytes")
        } else {
            (name.to_owned(), "elements")
        };
        let sized = |length: &str| Description {
            assumption: format!("{name} has {length} {unit}"),
            inlay: format!("[{length}]"),
            predicate: match length.strip_suffix(" + 1") {
                Some(last) if matches!(shape.length, Length::Inferred(_)) => {
                    format!("{valid}({start} + (0 .. {last}))")
                }
                _ => format!("{valid}({start} + (0 .. {length} - 1))"),
            },
        };
        Some(match &shape.length {
            Length::Fixed(1) => Description {
                assumption: format!("{name} points to one object"),
                inlay: "[1]".to_owned(),
                predicate: format!("{valid}({start})"),
            },
            Length::Fixed(count) => sized(&count.to_string()),
            Length::Of { length, .. } | Length::Terminated { within: Some(length) } => {
                sized(self.name(length))
            }
            Length::Product(rows, columns) => {
                sized(&format!("{} * {}", self.name(rows), self.name(columns)))
            }
            Length::Inferred(counts) => {
                let name =
                    |place: &Place| place.path().map_or("", |path| self.name(&path)).to_owned();
                sized(&amount_text(counts.first()?, &name))
            }
            Length::Declared(index) => {
                let length = self.shapes.function.parameters[*index].declared_length.as_ref()?;
                sized(&quote(self.shapes.unit, length.span).replace('`', ""))
            }
            Length::Terminated { within: None } => {
                let claim = if is_text { "is a NUL-terminated string" } else { "ends with a zero" };
                let prefix = format!("{valid}({start} + (0 .. k))");
                Description {
                    assumption: format!("{name} {claim}"),
                    inlay: "string".to_owned(),
                    predicate: format!("\\exists integer k; 0 <= k && {prefix} && {name}[k] == 0"),
                }
            }
            Length::EndOf(_)
            | Length::AtLeast(_)
            | Length::Stated
            | Length::Free { .. }
            | Length::AtMostOne => {
                return None;
            }
        })
    }
}

/// "a, b and c".
fn list(names: &[String], conjunction: &str) -> String {
    match names {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => names.concat(),
    }
}
