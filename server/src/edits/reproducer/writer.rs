//! Writes the statements that set up the inputs of a call.
//!
//! Each object behind a pointer is a block of its own on the heap, of just its size, where the
//! sanitizers guard both ends and the callee may free it.

use std::collections::{HashMap, HashSet};

use squeeze_core::syntax::{ArrayLength, ExprKind, Function, Integer, Local, Rank, Type, TypeKind};

use super::given::{Extent, Given};
use super::reach::Reach;
use super::spelling::{literal, type_name, words};

const MOST_ELEMENTS: usize = 1 << 20;

/// This many equal elements are set by a loop.
const SHORTEST_LOOP: usize = 4;

const POISON: &str = "__asan_poison_memory_region";

/// A part of the input.
#[derive(Clone)]
struct Place {
    /// In the reproducer.
    code: String,
    /// In the counterexample, and where it lies in the arrays that this name has.
    name: String,
    indices: Vec<usize>,
    /// It is zero already.
    is_fresh: bool,
}

pub struct Writer<'a> {
    reach: &'a Reach<'a>,
    /// These two are of the call in hand.
    given: Given<'a>,
    has_contract: bool,
    /// The names that a new variable must not have.
    taken: HashSet<String>,
    /// For each pointer that has been given a block, the C for that block's end.
    ends: HashMap<String, String>,
    pub lines: Vec<String>,
}

impl<'a> Writer<'a> {
    /// `functions` are those that are to be called.
    pub fn new(reach: &'a Reach, functions: &[&Function]) -> Writer<'a> {
        let globals = reach.globals.iter().map(|global| &global.name);
        let names = globals.chain(functions.iter().map(|function| &function.name));
        let taken = names.map(ToString::to_string).collect();
        let (given, ends, lines) = Default::default();
        let mut writer = Writer { reach, given, has_contract: false, taken, ends, lines };
        let parameters = functions.iter().flat_map(|it| &it.locals[..it.parameters.len()]);
        let types: Vec<_> = parameters.filter_map(|local| writer.written_type(local)).collect();
        writer.taken.extend(types);
        writer
    }

    /// Sets up the arguments, and returns the call. `objects` has the C for some parameters, by name.
    pub fn call(
        &mut self,
        function: &Function,
        given: Given<'a>,
        objects: &HashMap<&str, String>,
    ) -> Option<String> {
        (self.given, self.has_contract) = (given, function.contract.is_some());
        let mut arguments = Vec::new();
        for parameter in &function.locals[..function.parameters.len()] {
            let is_to_struct =
                parameter.ty.pointee().is_some_and(|to| matches!(to.kind, TypeKind::Record(_)));
            arguments.push(match objects.get(&*parameter.name) {
                Some(object) if is_to_struct => object.clone(),
                Some(_) => return None,
                None => self.argument(parameter)?,
            });
        }
        Some(format!("{}({})", function.name, arguments.join(", ")))
    }

    /// Gives the globals the values that they have at the call in hand.
    pub fn set_globals(&mut self, function: &Function) -> Option<()> {
        let (reach, parameters) = (self.reach, &function.locals[..function.parameters.len()]);
        for global in &reach.globals {
            if parameters.iter().any(|local| local.name == global.name) {
                return None;
            }
            let place = Place { is_fresh: false, ..Place::new(&global.name, &global.name) };
            self.fill(&place, &global.ty)?;
        }
        Some(())
    }

    /// Whether the call in hand has been given every input that matters.
    pub fn has_set_all(&self) -> bool {
        self.given.is_used_up()
    }

    /// Declares a struct for the constructor that has this parameter, and returns its address.
    pub fn blank_object(&mut self, name: &str, parameter: &Local) -> Option<String> {
        let (pointee, written) = (parameter.ty.pointee()?, self.written_type(parameter));
        let block = self.allocate(&Place::new(name, name), &without_const(pointee), 1, written)?;
        self.ends.insert(name.into(), format!("{block} + 1"));
        Some(block)
    }

    pub fn finish(self) -> Vec<String> {
        let mut lines = self.lines;
        if lines.iter().any(|line| line.trim_start().starts_with(POISON)) {
            lines.insert(0, format!("void {POISON}(const volatile void *, __SIZE_TYPE__);"));
        }
        // The blocks are still in use at an `exit`, so they are not reported as leaks.
        lines.push(if self.ends.is_empty() { "return 0;" } else { "__builtin_exit(0);" }.into());
        lines
    }

    /// A name for a loop's counter, which later loops may have too.
    pub fn counter(&mut self) -> String {
        let name = self.variable("i");
        self.taken.remove(&name);
        name
    }
}

impl Place {
    fn new(code: &str, name: &str) -> Place {
        Place { code: code.into(), name: name.into(), indices: Vec::new(), is_fresh: true }
    }

    fn element(&self, index: usize) -> Place {
        let (code, name) = (format!("{}[{index}]", self.code), format!("{}[]", self.name));
        Place { code, name, indices: [&self.indices[..], &[index]].concat(), ..*self }
    }

    fn member(&self, field: &str) -> Place {
        let member = |whole: &str| match whole.strip_prefix('*') {
            Some(pointer) if pointer.starts_with('*') => format!("({pointer})->{field}"),
            Some(pointer) => format!("{pointer}->{field}"),
            None => format!("{whole}.{field}"),
        };
        Place { code: member(&self.code), name: member(&self.name), ..self.clone() }
    }

    /// Ready for a subscript.
    fn bracketed(&self) -> Place {
        let bracketed = |it: &str| if it.starts_with('*') { format!("({it})") } else { it.into() };
        Place { code: bracketed(&self.code), name: bracketed(&self.name), ..self.clone() }
    }
}

impl Writer<'_> {
    fn argument(&mut self, parameter: &Local) -> Option<String> {
        let (name, ty) = (&*parameter.name, &parameter.ty);
        let written = self.written_type(parameter);
        match &ty.kind {
            TypeKind::Int(_) | TypeKind::Float(_) => {
                Some(literal(self.given.integer(name, &[]).unwrap_or(0), ty))
            }
            TypeKind::Record(_) => {
                let (type_name, variable) =
                    (type_name(self.reach.unit, ty).or(written)?, self.variable(name));
                self.lines.push(format!("{type_name} {variable} = {{0}};"));
                self.fill(&Place::new(&variable, name), ty)?;
                Some(variable)
            }
            TypeKind::Pointer(_) if !self.is_mentioned(parameter) => {
                self.given.skip(name);
                Some("0".into())
            }
            TypeKind::Pointer(pointee) => self.pointer(&Place::new(name, name), pointee, written),
            _ => None,
        }
    }

    /// Judged by its type alone, which may say yes too often.
    fn is_mentioned(&self, parameter: &Local) -> bool {
        self.reach.expressions.iter().any(|expr| {
            matches!(expr.kind, ExprKind::Local(_)) && expr.ty.pointee() == parameter.ty.pointee()
        })
    }

    /// The typedef name in a parameter's declaration, for a struct that has no tag.
    fn written_type(&self, parameter: &Local) -> Option<String> {
        let text = &self.reach.unit.sources.file(parameter.span.file).text;
        let declaration = text[..parameter.span.start as usize].rsplit(['(', ',']).next()?;
        let mut names =
            words(declaration).filter(|word| !["const", "volatile", "restrict"].contains(word));
        let (name, None) = (names.next()?, names.next()) else { return None };
        // The name is of no use if it is the typedef that makes the pointer.
        let is_direct = declaration.contains('*') == parameter.ty.pointee().is_some()
            || text[parameter.span.end as usize..].starts_with('[');
        is_direct.then(|| name.into())
    }

    /// A new name, made from this C.
    pub fn variable(&mut self, code: &str) -> String {
        let mut name = words(code).collect::<Vec<_>>().join("_");
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name
    }

    /// Sets the object at `place` as the counterexample has it.
    fn fill(&mut self, place: &Place, ty: &Type) -> Option<()> {
        if !self.given.has_any_within(&place.name) && self.given.start_of(&place.name).is_none() {
            return Some(());
        }
        match &ty.kind {
            TypeKind::Int(_) | TypeKind::Float(_) => {
                match self.given.integer(&place.name, &place.indices) {
                    Some(value) if value != 0 || !place.is_fresh => {
                        self.assign(place, ty, &literal(value, ty))
                    }
                    _ => Some(()),
                }
            }
            TypeKind::Pointer(pointee) => {
                let written = (!pointee.is_const).then(|| format!("__typeof__(*{})", place.code));
                let pointer = self.pointer(place, pointee, written)?;
                self.assign(place, ty, &pointer)
            }
            TypeKind::Array(element, ArrayLength::Fixed(1)) => {
                let Place { code, name, .. } = place.bracketed();
                self.fill(
                    &Place { code: code + "[0]", name: name + "[0]", ..place.clone() },
                    element,
                )
            }
            TypeKind::Array(element, ArrayLength::Fixed(length)) => {
                self.fill_elements(&place.bracketed(), element, usize::try_from(*length).ok()?)
            }
            TypeKind::Array(element, ArrayLength::Variable(_)) => {
                let length = self.given.length(&place.name, &place.indices)?;
                self.fill_elements(place, element, length)
            }
            TypeKind::Record(id) => {
                let record = self.reach.unit.record(*id).filter(|record| !record.is_union)?;
                record.fields.iter().try_for_each(|field| match &field.name {
                    Some(name) => self.fill(&place.member(name), &field.ty),
                    None => self.fill(place, &field.ty),
                })
            }
            _ => Some(()),
        }
    }

    fn assign(&mut self, place: &Place, ty: &Type, value: &str) -> Option<()> {
        if ty.is_const {
            return None;
        }
        self.lines.push(format!("{} = {value};", place.code));
        Some(())
    }

    fn fill_elements(&mut self, array: &Place, element: &Type, length: usize) -> Option<()> {
        if length > MOST_ELEMENTS || !self.given.is_complete(&array.name) {
            return None;
        }
        if length == 0 {
            self.given.skip(&array.name);
        }
        if !element.is_arithmetic() {
            return (0..length).try_for_each(|index| self.fill(&array.element(index), element));
        }
        let value = |index| self.given.integer(&array.name, &array.element(index).indices);
        let values: Vec<_> = (0..length).map_while(value).collect();
        let mut start = 0;
        for equal in values.chunk_by(PartialEq::eq) {
            let (range, value) = (start..start + equal.len(), literal(equal[0], element));
            start = range.end;
            if equal[0] == 0 && array.is_fresh {
                continue;
            }
            if equal.len() < SHORTEST_LOOP {
                range
                    .into_iter()
                    .try_for_each(|index| self.assign(&array.element(index), element, &value))?;
                continue;
            }
            let i = self.counter();
            let code = format!(
                "for (int {i} = {}; {i} < {start}; {i}++) {}[{i}]",
                range.start, array.code
            );
            self.assign(&Place { code, ..array.clone() }, element, &value)?;
        }
        Some(())
    }

    /// Makes what the pointer at `place` leads to, and returns the pointer's value. `written` names
    /// the pointee's type in case that has no name of its own.
    fn pointer(
        &mut self,
        place: &Place,
        pointee: &Type,
        written: Option<String>,
    ) -> Option<String> {
        let Place { name, indices, .. } = place;
        if self.given.is_null(name, indices) == Some(true) {
            self.given.skip(name);
            return Some("0".into());
        }
        if let Some(start) = self.given.start_of(name) {
            return self.ends.get(start).cloned();
        }
        let extent = match self.given.extent(name, indices) {
            Some(extent) => extent,
            // Its length is stated or guessed, and the counterexample does not tell it.
            None if self.has_contract || self.given.is_measured(name) => return None,
            None => Extent::One,
        };
        let pointee = match pointee.kind {
            TypeKind::Void if self.reach.gives_void_a_type() => return None,
            TypeKind::Void => Integer { rank: Rank::Byte, signed: false, ..Integer::CHAR }.into(),
            _ => without_const(pointee),
        };
        let length = if let Extent::Many(length) = extent { length } else { 1 };
        let block = self.allocate(place, &pointee, length, written)?;
        let behind = Place { code: block.clone(), is_fresh: true, ..place.clone() };
        match extent {
            Extent::Many(length) => self.fill_elements(&behind, &pointee, length)?,
            // The objects behind an array of pointers go by the name of those pointers.
            Extent::One if !indices.is_empty() => {
                self.fill(&Place { code: format!("*{block}"), ..behind }, &pointee)?
            }
            Extent::One => {
                self.fill(&Place::new(&format!("*{block}"), &format!("*{name}")), &pointee)?
            }
        }
        self.ends.insert(name.clone(), format!("{block} + {length}"));
        let is_spelt_exactly =
            pointee.is_arithmetic() || matches!(pointee.kind, TypeKind::Record(_));
        Some(if is_spelt_exactly { block } else { format!("(void *){block}") })
    }

    /// Declares a zeroed block, and returns the variable that points to it.
    fn allocate(
        &mut self,
        pointer: &Place,
        pointee: &Type,
        length: usize,
        written: Option<String>,
    ) -> Option<String> {
        let (mut element, mut row, mut dimensions) = (pointee, pointer.clone(), Vec::new());
        while let TypeKind::Array(inner, inner_length) = &element.kind {
            row = row.element(0);
            dimensions.push(match *inner_length {
                ArrayLength::Fixed(length) => usize::try_from(length).ok()?,
                _ if length == 0 || dimensions.contains(&0) => 0,
                _ => self.given.length(&row.name, &row.indices)?,
            });
            element = inner;
        }
        self.reach.unit.size_of(element)?;
        if matches!(element.kind, TypeKind::Record(id) if self.reach.unit.is_linked_record(id)) {
            // The type is incomplete in the reproducer's own file.
            return None;
        }
        let type_name = type_name(self.reach.unit, element).or(written)?;
        let block = self.variable(&pointer.code);
        let subscripts: String = dimensions.iter().map(|it| format!("[{}]", it.max(&1))).collect();
        let blank = if type_name.ends_with('*') { "" } else { " " };
        let declarator = if dimensions.is_empty() {
            format!("*{block}")
        } else {
            format!("(*{block}){subscripts}")
        };
        self.lines.push(format!(
            "{type_name}{blank}{declarator} = __builtin_calloc({}, sizeof *{block});",
            length.max(1)
        ));
        self.lines.push(format!("if (!{block}) return 1;"));
        if length == 0 || dimensions.contains(&0) {
            // Even a block of no bytes has one that the sanitizers let pass.
            let size = if length > 1 {
                format!("{length} * sizeof *{block}")
            } else {
                format!("sizeof *{block}")
            };
            self.lines.push(format!("{POISON}({block}, {size}); /* It is empty. */"));
        }
        Some(block)
    }
}

fn without_const(ty: &Type) -> Type {
    match &ty.kind {
        TypeKind::Array(element, length) => {
            TypeKind::Array(without_const(element).into(), *length).into()
        }
        _ => ty.unqualified(),
    }
}
