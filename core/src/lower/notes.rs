//! Words the assumptions and guesses of a translation, and hands it over.

use super::builder::Cell;
use super::finish::finish;
use super::inputs::{Length, Shape};
use super::lowerer::{Lowerer, push_new};
use super::memory::{Contents, Key, NodeId, Writable};
use super::objects::is_constant;
use super::path::{Path, Root};
use super::pointer::Target;
use super::{Guess, Lowered};
use crate::program::{Program, Role};
use crate::syntax::{Type, UncheckedClause};

/// One length, in each of the forms in which the user sees it.
struct Description {
    assumption: String,
    inlay: String,
    /// The ACSL that would state it.
    predicate: String,
}

impl Lowerer<'_> {
    pub fn note_unchecked(&mut self, clauses: &[UncheckedClause]) {
        for clause in clauses {
            self.note(format!("`{}` clauses are neither used nor checked", clause.keyword));
        }
    }

    pub fn into_lowered(mut self) -> Lowered {
        let later = std::mem::take(&mut self.pass.notes.assumptions);
        for node in self.memory.ids() {
            self.describe_input(node);
            self.name_offset_array(node);
        }
        self.describe_overlap();
        self.pass.notes.assumptions.extend(later);
        let annotation = self.root().squeezers.first().map(|comment| comment.text.clone());
        let mut program = Program { annotation, ..self.code.program };
        finish(&mut program, &self.optional);
        Lowered { program, sites: self.code.sites, ..self.pass.notes }
    }

    /// Ties a pointer's offset to the array into which it leads, if there is only one.
    fn name_offset_array(&mut self, node: NodeId) {
        let Some(slot) = self.memory.slot(node) else { return };
        let runs: Vec<NodeId> = slot.leads_to().filter_map(Target::node).collect();
        if let (&[run], Some(Cell::Var(offset))) = (&runs[..], slot.position.get(&0)) {
            let mut arrays = self.memory.subtree(run).into_iter().filter_map(|leaf| {
                match self.memory[leaf].contents {
                    Contents::Int(Cell::Array(array)) => Some(array),
                    _ => None,
                }
            });
            self.code.program.vars[offset.index()].role = Role::Offset(arrays.next());
        }
    }

    fn name_at(&mut self, path: &Path) -> String {
        let name = self.node_at(path).map(|node| self.memory[node].name.clone());
        name.unwrap_or_default()
    }

    /// Lists the length of an input run as an assumption, and as a guess if it is one.
    fn describe_input(&mut self, node: NodeId) {
        let (Some(path), Some(shape)) =
            (self.memory[node].path.clone(), self.memory[node].shape.clone())
        else {
            return;
        };
        let name = self.name_at(&path.back(1));
        if !self.pass.measured.contains(&node) || self.inputs.is_stated(&path) {
            if let Some(end) = self.end_of(node) {
                self.note(format!("{name} runs up to {end} (guessed)"));
            }
            return;
        }
        let Some(mut description) = self.describe_length(node, &path, &shape) else { return };
        self.describe_contents(&name, &shape.length, &mut description);
        let Description { mut assumption, mut inlay, mut predicate } = description;
        if self.is_null_only_if_empty(node) {
            assumption += ", and is null only if it has none";
        }
        self.note(if shape.is_guess { format!("{assumption} (guessed)") } else { assumption });
        let Root::Parameter(id) = path.root else { return };
        if !shape.is_guess || self.memory.object(node).has_rows {
            return;
        }
        if path.parameter().is_none() {
            inlay = format!("{name}: {inlay}");
        }
        if shape.is_nullable {
            predicate = format!("{name} == \\null || ({predicate})");
        }
        let parameter = self.root().locals[id.0 as usize].span;
        let guess = Guess { parameter, inlay, requires: format!("requires {predicate};") };
        push_new(&mut self.pass.notes.guesses, guess);
    }

    fn describe_length(&mut self, node: NodeId, path: &Path, shape: &Shape) -> Option<Description> {
        let name = self.name_at(&path.back(1));
        let is_text = shape.element.integer().is_some_and(|integer| integer.bits == 8);
        let valid = if is_constant(&shape.element) { "\\valid_read" } else { "\\valid" };
        let pointer = self.inputs.type_at(&path.back(1));
        let is_void = pointer.is_some_and(|ty| ty.pointee().is_some_and(Type::is_void));
        let (start, unit) = if is_void && is_text {
            (format!("(char *){name}"), "bytes")
        } else {
            (name.clone(), "elements")
        };
        let sized = |length: String| Description {
            assumption: format!("{name} has {length} {unit}"),
            inlay: format!("[{length}]"),
            predicate: format!("{valid}({start} + (0 .. {length} - 1))"),
        };
        Some(match &shape.length {
            Length::Fixed(1) => Description {
                assumption: format!("{name} points to one object"),
                inlay: "[1]".to_owned(),
                predicate: format!("{valid}({start})"),
            },
            Length::Fixed(count) => sized(count.to_string()),
            Length::Of { length, .. } | Length::Terminated { within: Some(length) } => {
                sized(self.name_at(length))
            }
            Length::Product(rows, columns) => {
                sized(format!("{} * {}", self.name_at(rows), self.name_at(columns)))
            }
            Length::Declared(index) => {
                let length = self.root().parameters[*index].declared_length.as_ref()?;
                sized(self.quote(length.span).replace('`', ""))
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
            _ => {
                let end = self.end_of(node)?;
                Description {
                    assumption: format!("{name} runs up to {end} (guessed)"),
                    inlay: format!("[..{end}]"),
                    predicate: format!("{valid}({start} + (0 .. {end} - {name} - 1))"),
                }
            }
        })
    }

    /// Adds how much of the run called `name` is in use, where its length says so.
    fn describe_contents(&mut self, name: &str, length: &Length, description: &mut Description) {
        match length {
            Length::Of { length, used: Some(used) } => {
                let (length, used) = (self.name_at(length), self.name_at(used));
                description.assumption += &format!(", of which {used} are in use");
                description.predicate += &format!(" && 0 <= {used} <= {length}");
            }
            Length::Terminated { within: Some(length) } => {
                let length = self.name_at(length);
                description.assumption += ", one of them NUL";
                description.predicate +=
                    &format!(" && (\\exists integer k; 0 <= k < {length} && {name}[k] == 0)");
            }
            _ => {}
        }
    }

    /// The name of the input pointer that is taken as the end of this run.
    fn end_of(&self, run: NodeId) -> Option<String> {
        let mut referrers = self.memory.object(run).referrers.iter();
        let is_end =
            |node: &&NodeId| self.memory.on_entry(**node).is_some_and(|entry| entry.is_end);
        referrers.find(is_end).map(|&node| self.memory[node].name.clone())
    }

    fn describe_overlap(&mut self) {
        let mut names = Vec::new();
        for root in self.memory.roots(|object| matches!(object.key, Key::Pointee(_))) {
            if self.unit.size_of(&self.memory[root].ty).is_none()
                && self.memory[root].children.is_empty()
            {
                continue;
            }
            let object = self.memory.object(root);
            let (Key::Pointee(path), has_rows) = (object.key.clone(), object.has_rows) else {
                continue;
            };
            let name = self.name_at(&path.back(1));
            names.push(if has_rows { format!("the rows {name}") } else { name });
        }
        let uses_globals =
            self.memory.objects.iter().any(|object| {
                matches!(object.key, Key::Global(_)) && object.writable != Writable::No
            });
        if uses_globals && !names.is_empty() {
            names.push("the global variables".to_owned());
        }
        match &names[..] {
            [only] if only.starts_with("the rows") => self.note(format!("{only} do not overlap")),
            [first @ .., last] if !first.is_empty() => {
                self.note(format!("{} and {last} do not overlap", first.join(", ")))
            }
            _ => {}
        }
    }
}
