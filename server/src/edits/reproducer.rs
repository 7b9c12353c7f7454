//! Writes a C function that calls a violated function on its counterexample.

use squeeze_core::report::{CheckReport, Counterexample, Input, Subject, Value, wording};
use squeeze_core::source::FileId;
use squeeze_core::syntax::{
    ArrayLength, DefinedFunction, Integer, Local, Rank, Type, TypeKind, Unit,
};

use super::{Edit, line_end};

/// The new function's name, and the edit that appends it: it is `main` unless the file has one.
/// `None` if the run depends on something that a caller cannot set.
pub fn reproduce(
    unit: &Unit,
    defined: &DefinedFunction,
    subject: &Subject,
    check: &CheckReport,
    counterexample: &Counterexample,
) -> Option<(String, Edit)> {
    let is_free = |name: &String| unit.functions.iter().all(|function| *function.name != **name);
    let name = ["main".into(), format!("reproduce_{}", defined.name)].into_iter().find(is_free)?;
    if !counterexample.choices.is_empty() || &*defined.name == "main" {
        return None;
    }
    let function = unit.function(defined.id).ok()?;
    let mut writer = Writer { unit, unused: subject.inputs(counterexample), lines: Vec::new() };
    let parameters = function.locals.iter().take(function.parameters.len());
    let arguments = parameters.map(|local| writer.argument(local)).collect::<Option<Vec<_>>>()?;
    // The inputs that are left are globals. A static local is out of a caller's reach.
    let text = &unit.sources.file(FileId::MAIN).text;
    for global in std::mem::take(&mut writer.unused) {
        writer.assign(global.name, global.value?, unit.sources.text(defined.span))?;
    }
    writer.lines.push(format!("{}({});", defined.name, arguments.join(", ")));
    writer.lines.push("return 0;".into());

    let own_lines = unit.sources.text(defined.span).lines();
    let indent =
        if own_lines.into_iter().any(|line| line.starts_with('\t')) { "\t" } else { "    " };
    let failure =
        wording::as_certain(check.message).replace("*/", "* /").replace(['\n', '\r'], " ");
    let mut lines = vec![
        String::new(),
        format!("/* Shows that {failure}."),
        "   Compile with -fsanitize=address,undefined. */".into(),
        format!("int {name}(void) {{"),
    ];
    lines.extend(writer.lines.iter().map(|line| format!("{indent}{line}")));
    lines.extend(["}".into(), String::new()]);
    let last_line_end = if text.ends_with(['\n', '\r']) { "" } else { line_end(text) };
    Some((name, Edit::insert(text.len(), last_line_end.to_owned() + &lines.join(line_end(text)))))
}

struct Writer<'a> {
    unit: &'a Unit,
    unused: Vec<Input<'a>>,
    lines: Vec<String>,
}

impl Writer<'_> {
    fn argument(&mut self, parameter: &Local) -> Option<String> {
        let written = self.written_type(parameter);
        if matches!(parameter.ty.kind, TypeKind::Record(_)) {
            let initializer = self.initializer(&parameter.ty, &parameter.name, &[])?;
            return Some(format!("({}){initializer}", self.spell(&parameter.ty).or(written)?));
        }
        match parameter.ty.pointee() {
            Some(pointee) => self.pointer(pointee, &parameter.name, written),
            None => self.initializer(&parameter.ty, &parameter.name, &[]),
        }
    }

    /// The typedef name in a parameter's declaration, for a struct that has no tag.
    fn written_type(&self, parameter: &Local) -> Option<String> {
        let before =
            &self.unit.sources.file(parameter.span.file).text[..parameter.span.start as usize];
        let declaration = before.rsplit(['(', ',']).next()?;
        let is_direct = declaration.contains('*') == parameter.ty.pointee().is_some()
            || self.unit.sources.file(parameter.span.file).text[parameter.span.end as usize..]
                .starts_with('[');
        let mut words = declaration.split(|c: char| !c.is_alphanumeric() && c != '_');
        words
            .find(|word| !["", "const", "volatile"].contains(word))
            .filter(|_| is_direct)
            .map(String::from)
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
        let words =
            path.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let name = words.collect::<Vec<_>>().join("_");
        let (mut element, mut rows) = (pointee, 0);
        while let TypeKind::Array(inner, _) = &element.kind {
            (element, rows) = (inner, rows + 1);
        }
        let element_name = self.spell(element).or(written)?;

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
        let mut dimensions = format!("[{}]", length.max(1));
        let mut row = value;
        for _ in 0..rows {
            row = row.and_then(|row| if let Value::List(rows) = row { rows.first() } else { None });
            dimensions +=
                &format!("[{}]", row.and_then(elements).map_or(1, |cells| cells.len().max(1)));
        }
        self.lines.push(format!("{element_name} {name}{dimensions} = {initializer};"));
        let pointer = if rows == 0 { name } else { format!("(void *){name}") };
        // C has no empty arrays, but a pointer just past one is as good.
        Some(if length == 0 { format!("{pointer} + 1") } else { pointer })
    }

    /// The value of the object named `path`, which lies at `indices` in the arrays of structs above.
    fn initializer(&mut self, ty: &Type, path: &str, indices: &[usize]) -> Option<String> {
        match &ty.kind {
            TypeKind::Record(id) => {
                let mut fields = Vec::new();
                for field in &self.unit.record(*id)?.fields {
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
            TypeKind::Array(element, length) if matches!(element.kind, TypeKind::Record(_)) => {
                let ArrayLength::Fixed(length @ ..=256) = *length else { return None };
                self.records(element, &format!("{path}[]"), indices, length as usize)
            }
            TypeKind::Pointer(pointee) if indices.is_empty() => self.pointer(pointee, path, None),
            _ => {
                let zero = if ty.is_scalar() { "0" } else { "{0}" };
                let input = self
                    .unused
                    .iter()
                    .find(|input| input.name == path)
                    .and_then(|input| input.value);
                let Some(value) = input else { return Some(zero.into()) };
                let value = indices.iter().try_fold(value.clone(), |value, &index| {
                    elements(&value)?.into_iter().nth(index)
                });
                if indices.is_empty() {
                    self.take(path);
                }
                literal(&value?)
            }
        }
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

    fn assign(&mut self, name: &str, value: &Value, source: &str) -> Option<()> {
        let declares = |line: &str| {
            line.trim_start().starts_with("static ") && !line.contains('(') && line.contains(name)
        };
        if name.contains("[]") || name.contains(['>', '*', ' ']) || source.lines().any(declares) {
            return None;
        }
        match value {
            Value::Int(_) => self.lines.push(format!("{name} = {};", literal(value)?)),
            _ => {
                for (index, element) in elements(value)?.iter().enumerate() {
                    self.assign(&format!("{name}[{index}]"), element, "")?;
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

    fn spell(&self, ty: &Type) -> Option<String> {
        match &ty.kind {
            TypeKind::Void => Some("unsigned char".into()),
            TypeKind::Int(integer) => Some(spell_integer(*integer)),
            TypeKind::Float(bytes) => Some(if *bytes == 4 { "float" } else { "double" }.into()),
            TypeKind::Record(id) => {
                let record = self.unit.record(*id)?;
                Some(format!(
                    "{} {}",
                    if record.is_union { "union" } else { "struct" },
                    record.tag.as_ref()?
                ))
            }
            _ => None,
        }
    }
}

fn spell_integer(integer: Integer) -> String {
    let name = match integer.rank {
        Rank::Bool => return "_Bool".into(),
        Rank::Byte if integer.signed => "signed char",
        Rank::Char | Rank::Byte => "char",
        Rank::Short => "short",
        Rank::Int => "int",
        Rank::Long => "long",
        Rank::LongLong => "long long",
    };
    if integer.signed { name.into() } else { format!("unsigned {name}") }
}

/// `None` for a scalar, or an array that is not listed in full.
fn elements(value: &Value) -> Option<Vec<Value>> {
    match value {
        Value::List(elements) => Some(elements.clone()),
        Value::Text(codes) => Some(codes.iter().copied().map(Value::Int).collect()),
        Value::Int(_) | Value::Long { .. } => None,
    }
}

fn literal(value: &Value) -> Option<String> {
    match *value {
        Value::Int(number) if number > i64::MAX.into() => Some(format!("{number}u")),
        Value::Int(number) if number == i64::MIN.into() => Some(format!("{} - 1", number + 1)),
        Value::Int(number) => Some(number.to_string()),
        _ => Some(braces(&elements(value)?.iter().map(literal).collect::<Option<Vec<_>>>()?)),
    }
}

fn braces(items: &[String]) -> String {
    if items.is_empty() { "{0}".into() } else { format!("{{{}}}", items.join(", ")) }
}
