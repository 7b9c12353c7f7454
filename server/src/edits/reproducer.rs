//! Writes a C function that calls a violated function on its counterexample.

use squeeze_core::report::{CheckReport, Counterexample, Input, Subject, Value, wording};
use squeeze_core::source::FileId;
use squeeze_core::syntax::{ArrayLength, DefinedFunction, Local, Record, Type, TypeKind, Unit};

use super::spelling::{braces, elements, literal, type_name};
use super::{Edit, line_end};

/// A counterexample lists no longer array in full.
const MOST_RECORDS: u64 = 256;

pub struct Reproducer {
    /// It is `main` unless the file has one.
    pub name: String,
    /// Appends the function to the file.
    pub edit: Edit,
}

/// `None` if the run depends on something that a caller cannot set.
pub fn reproduce(
    unit: &Unit,
    defined: &DefinedFunction,
    subject: &Subject,
    check: &CheckReport,
    counterexample: &Counterexample,
) -> Option<Reproducer> {
    let is_free = |name: &String| unit.functions.iter().all(|function| *function.name != **name);
    let name = ["main".into(), format!("reproduce_{}", defined.name)].into_iter().find(is_free)?;
    if !counterexample.choices.is_empty() || &*defined.name == "main" {
        return None;
    }
    let writer = Writer { unit, unused: subject.inputs(counterexample), lines: Vec::new() };
    let body = writer.call(defined)?;

    let has_tabs = unit.sources.text(defined.span).lines().any(|line| line.starts_with('\t'));
    let indent = if has_tabs { "\t" } else { "    " };
    let failure =
        wording::as_certain(check.message).replace("*/", "* /").replace(['\n', '\r'], " ");
    let mut lines = vec![
        String::new(),
        format!("/* Shows that {failure}."),
        "   Compile with -fsanitize=address,undefined. */".into(),
        format!("int {name}(void) {{"),
    ];
    lines.extend(body.iter().map(|line| format!("{indent}{line}")));
    lines.extend(["}".into(), String::new()]);

    let text = &unit.sources.file(FileId::MAIN).text;
    let last_line_end = if text.ends_with(['\n', '\r']) { "" } else { line_end(text) };
    let edit = Edit::insert(text.len(), last_line_end.to_owned() + &lines.join(line_end(text)));
    Some(Reproducer { name, edit })
}

struct Writer<'a> {
    unit: &'a Unit,
    /// The counterexample's inputs that have not been written yet.
    unused: Vec<Input<'a>>,
    lines: Vec<String>,
}

impl Writer<'_> {
    /// The statements that set up every input and make the call.
    fn call(mut self, defined: &DefinedFunction) -> Option<Vec<String>> {
        let function = self.unit.function(defined.id).ok()?;
        let parameters = function.locals.iter().take(function.parameters.len());
        let arguments = parameters.map(|local| self.argument(local)).collect::<Option<Vec<_>>>()?;
        // The inputs that are left are globals. A static local is out of a caller's reach.
        for global in std::mem::take(&mut self.unused) {
            if declares_static(self.unit.sources.text(defined.span), global.name) {
                return None;
            }
            self.assign(global.name, global.value?)?;
        }
        self.lines.push(format!("{}({});", defined.name, arguments.join(", ")));
        self.lines.push("return 0;".into());
        Some(self.lines)
    }

    fn argument(&mut self, parameter: &Local) -> Option<String> {
        let written = self.written_type(parameter);
        if matches!(parameter.ty.kind, TypeKind::Record(_)) {
            let initializer = self.initializer(&parameter.ty, &parameter.name, &[])?;
            return Some(format!(
                "({}){initializer}",
                type_name(self.unit, &parameter.ty).or(written)?
            ));
        }
        match parameter.ty.pointee() {
            Some(pointee) => self.pointer(pointee, &parameter.name, written),
            None => self.initializer(&parameter.ty, &parameter.name, &[]),
        }
    }

    /// The typedef name in a parameter's declaration, for a struct that has no tag.
    fn written_type(&self, parameter: &Local) -> Option<String> {
        let text = &self.unit.sources.file(parameter.span.file).text;
        let declaration = text[..parameter.span.start as usize].rsplit(['(', ',']).next()?;
        // The name is of no use if it is the typedef that makes the pointer.
        let is_direct = declaration.contains('*') == parameter.ty.pointee().is_some()
            || text[parameter.span.end as usize..].starts_with('[');
        let name = words(declaration).find(|word| !["const", "volatile"].contains(word));
        name.filter(|_| is_direct).map(String::from)
    }

    /// Declares what the pointer named `path` points to, and returns the pointer.
    fn pointer(&mut self, pointee: &Type, path: &str, written: Option<String>) -> Option<String> {
        let Some(&Input { name: first, value }) =
            self.unused.iter().find(|input| input.is_within(path))
        else {
            return Some("0".into());
        };
        if first == path && value.is_none() {
            self.take(path);
            return Some("0".into());
        }
        let name = words(path).collect::<Vec<_>>().join("_");
        let (mut element, mut rows) = (pointee, 0);
        while let TypeKind::Array(inner, _) = &element.kind {
            (element, rows) = (inner, rows + 1);
        }
        let element_name = type_name(self.unit, element).or(written)?;

        let fields = format!("{path}[]");
        let (length, initializer) = if first == path {
            self.take(path);
            (elements(value?)?.len(), literal(value?)?)
        } else if first.starts_with(&fields) {
            let length = elements(value?)?.len();
            (length, self.records(pointee, &fields, &[], length)?)
        } else {
            (1, braces(&[self.initializer(pointee, &format!("*{path}"), &[])?]))
        };
        let dimensions = format!("[{}]{}", length.max(1), inner_dimensions(value, rows));
        self.lines.push(format!("{element_name} {name}{dimensions} = {initializer};"));
        let pointer = if rows == 0 { name } else { format!("(void *){name}") };
        // C has no empty arrays, but a pointer just past one is as good.
        Some(if length == 0 { format!("{pointer} + 1") } else { pointer })
    }

    /// The value of the object named `path`, which lies at `indices` in the arrays of structs above.
    fn initializer(&mut self, ty: &Type, path: &str, indices: &[usize]) -> Option<String> {
        match &ty.kind {
            TypeKind::Record(id) => self.record(self.unit.record(*id)?, path, indices),
            TypeKind::Array(element, length) if matches!(element.kind, TypeKind::Record(_)) => {
                let ArrayLength::Fixed(length @ ..=MOST_RECORDS) = *length else { return None };
                self.records(element, &format!("{path}[]"), indices, length as usize)
            }
            TypeKind::Pointer(pointee) if indices.is_empty() => self.pointer(pointee, path, None),
            _ => self.input(ty, path, indices),
        }
    }

    fn record(&mut self, record: &Record, path: &str, indices: &[usize]) -> Option<String> {
        let mut fields = Vec::new();
        for field in &record.fields {
            let name = field.name.as_ref()?;
            let member = match path.strip_prefix('*') {
                Some(pointer) => format!("{pointer}->{name}"),
                None => format!("{path}.{name}"),
            };
            let value = self.initializer(&field.ty, &member, indices)?;
            if value != "0" && value != "{0}" {
                fields.push(format!(".{name} = {value}"));
            }
        }
        Some(braces(&fields))
    }

    /// The value of a scalar or an array of scalars: that of its input, or zero if it has none.
    fn input(&mut self, ty: &Type, path: &str, indices: &[usize]) -> Option<String> {
        let input = self.unused.iter().find(|input| input.name == path);
        let Some(whole) = input.and_then(|input| input.value) else {
            return Some(if ty.is_scalar() { "0" } else { "{0}" }.into());
        };
        if indices.is_empty() {
            self.take(path);
        }
        let element = |value: Value, &index: &usize| elements(&value)?.into_iter().nth(index);
        literal(&indices.iter().try_fold(whole.clone(), element)?)
    }

    /// The value of an array of structs, each of whose fields is one input.
    fn records(
        &mut self,
        record: &Type,
        path: &str,
        indices: &[usize],
        length: usize,
    ) -> Option<String> {
        let each =
            (0..length).map(|index| self.initializer(record, path, &[indices, &[index]].concat()));
        let each = each.collect::<Option<Vec<_>>>()?;
        if indices.is_empty() {
            self.unused.retain(|input| !input.is_within(path));
        }
        Some(braces(&each))
    }

    /// Sets a global. `None` for what lies behind a pointer or in an array of structs.
    fn assign(&mut self, name: &str, value: &Value) -> Option<()> {
        if name.contains("[]") || name.contains(['>', '*', ' ']) {
            return None;
        }
        match value {
            Value::Int(_) => self.lines.push(format!("{name} = {};", literal(value)?)),
            _ => {
                for (index, element) in elements(value)?.iter().enumerate() {
                    self.assign(&format!("{name}[{index}]"), element)?;
                }
            }
        }
        Some(())
    }

    fn take(&mut self, name: &str) {
        if let Some(position) = self.unused.iter().position(|input| input.name == name) {
            self.unused.remove(position);
        }
    }
}

/// `[2][3]`, for an array whose rows lie `depth` deep.
fn inner_dimensions(array: Option<&Value>, depth: usize) -> String {
    let mut dimensions = String::new();
    let mut row = array;
    for _ in 0..depth {
        row = row.and_then(|row| if let Value::List(rows) = row { rows.first() } else { None });
        let length = row.and_then(elements).map_or(1, |cells| cells.len().max(1));
        dimensions += &format!("[{length}]");
    }
    dimensions
}

fn declares_static(source: &str, name: &str) -> bool {
    source.lines().any(|line| {
        line.trim_start().starts_with("static ") && !line.contains('(') && line.contains(name)
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
