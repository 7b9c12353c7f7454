//! Gathers how a project uses each global and each field.

use std::collections::{BTreeMap, BTreeSet};

use crate::contract::claim::{Base, Owner, Place};
use crate::contract::path::Hop;
use crate::project::Survey;
use crate::syntax::walk::{Part, unconverted};
use crate::syntax::{ArrayLength, BinaryOp, Callee, Expr, ExprKind, Function, FunctionId};
use crate::syntax::{Initializer, LocalId, StatementKind, Step, Type, TypeKind, Unit};

/// A global or a field, or the elements of one, wherever it stands.
pub type Variable = (Owner, Place);

#[derive(Clone, Default)]
pub struct Usage {
    pub is_read: bool,
    /// It is given a value other than zero.
    pub is_written: bool,
    /// It is given a value that is made of its own, and such a value may be greater.
    pub is_stepped: bool,
    pub is_raised: bool,
    /// It is a pointer that is moved, or set from another of the module's or to a variable.
    pub is_derived: bool,
    /// Its value goes into an index or a divisor.
    pub is_index: bool,
    /// It is a buffer that is indexed or handed to a function.
    pub is_indexed: bool,
    pub is_masking: bool,
    /// The constants that it is given.
    pub assigned: BTreeSet<i128>,
    pub compared_with: BTreeSet<Place>,
    /// What else the functions that mention it mention.
    pub neighbours: BTreeSet<Place>,
    pub lengths: BTreeSet<i128>,
    pub constants: BTreeSet<i128>,
    /// The constants by which those functions multiply an index, and divide one.
    pub factors: BTreeSet<i128>,
    pub divisors: BTreeSet<i128>,
}

#[derive(Default)]
pub struct Evidence {
    variables: BTreeMap<Variable, Usage>,
    unused: Usage,
    /// The lengths of the arrays that each function uses, and then the constants that it tests.
    pub(super) numbers: BTreeMap<FunctionId, (BTreeSet<i128>, BTreeSet<i128>)>,
}

impl Evidence {
    pub fn of(unit: &Unit, survey: &Survey) -> Evidence {
        let mut evidence = Evidence::default();
        for &id in survey.functions.keys() {
            let Ok(function) = unit.function(id) else { continue };
            let (mentioned, lengths, constants, factors, divisors, index_locals) =
                Default::default();
            let evidence = &mut evidence;
            Reader {
                unit,
                evidence,
                mentioned,
                lengths,
                constants,
                factors,
                divisors,
                index_locals,
            }
            .read(id, function);
        }
        evidence
    }

    pub fn usage(&self, owner: Owner, place: &Place) -> &Usage {
        self.variables.get(&(owner, place.clone())).unwrap_or(&self.unused)
    }
}

/// What the place is, to each struct that holds it and to the globals.
pub fn variables(place: &Expr) -> Vec<Variable> {
    let extend = |outer: &Expr, hop| -> Vec<Variable> {
        variables(outer).into_iter().map(|(owner, place)| (owner, place.then(hop))).collect()
    };
    match &place.kind {
        ExprKind::Global(id) => vec![(Owner::Globals, Place::new(Base::Global(*id)))],
        ExprKind::Member(outer, index) => {
            let mut all = extend(outer, Hop::Field(*index));
            if let TypeKind::Record(id) = outer.ty.kind {
                all.push((Owner::Record(id), Place::new(Base::Own).then(Hop::Field(*index))));
            }
            all
        }
        ExprKind::Deref(pointer) if matches!(pointer.kind, ExprKind::PointerAdd(..)) => {
            buffer_of(pointer).map(|buffer| extend(buffer, Hop::Element)).unwrap_or_default()
        }
        _ => Vec::new(),
    }
}

/// The array or stored pointer from which a pointer is computed.
fn buffer_of(pointer: &Expr) -> Option<&Expr> {
    match &unconverted(pointer).kind {
        ExprKind::Decay(place) | ExprKind::Load(place) => Some(place),
        ExprKind::PointerAdd(start, _) | ExprKind::PointerSub(start, _) => buffer_of(start),
        ExprKind::Assign(_, value) => buffer_of(value),
        _ => None,
    }
}

/// The places whose values go into the expression, but for those that only select a cell.
fn operands(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Load(place) | ExprKind::Update { target: place, .. } => vec![place],
        _ => Part::Expr(expr).operands().flat_map(operands).collect(),
    }
}

struct Reader<'r> {
    unit: &'r Unit,
    evidence: &'r mut Evidence,
    mentioned: BTreeSet<Variable>,
    lengths: BTreeSet<i128>,
    constants: BTreeSet<i128>,
    factors: BTreeSet<i128>,
    divisors: BTreeSet<i128>,
    index_locals: BTreeSet<LocalId>,
}

impl Reader<'_> {
    fn read(mut self, id: FunctionId, function: &Function) {
        let Some(body) = &function.body else { return };
        // What makes a local an index may come after what sets it.
        for _ in 0..3 {
            Part::Statement(body).for_each_expr(|expr| self.expression(expr));
            Part::Statement(body).for_each_statement(|kind| match kind {
                StatementKind::Declare(local, Some(initializer)) => {
                    self.initializer(&function.locals[local.0 as usize].ty, initializer);
                    if let (Initializer::Value(value), true) =
                        (initializer, self.index_locals.contains(local))
                    {
                        self.index(value);
                    }
                }
                StatementKind::Return(Some(value)) if self.unit.is_static(id) => self.index(value),
                _ => {}
            });
        }
        for variable @ (owner, _) in &self.mentioned {
            let usage = self.evidence.variables.entry(variable.clone()).or_default();
            let others = self.mentioned.iter().filter(|(other, _)| other == owner);
            usage.neighbours.extend(others.map(|(_, place)| place.clone()));
            usage.lengths.extend(&self.lengths);
            usage.constants.extend(&self.constants);
            usage.factors.extend(&self.factors);
            usage.divisors.extend(&self.divisors);
        }
        self.evidence.numbers.insert(id, (self.lengths, self.constants));
    }

    fn mark(&mut self, place: &Expr, change: impl Fn(&mut Usage)) {
        for variable in variables(place) {
            change(self.evidence.variables.entry(variable.clone()).or_default());
            self.mentioned.insert(variable);
        }
    }

    fn index(&mut self, value: &Expr) {
        Part::Expr(value).for_each_expr(|part| self.scale(part));
        for place in operands(value) {
            self.mark(place, |usage| usage.is_index = true);
            if let ExprKind::Local(id) = place.kind {
                self.index_locals.insert(id);
            }
        }
    }

    fn scale(&mut self, part: &Expr) {
        let ExprKind::Binary(op, left, right) = &part.kind else { return };
        let small = |operand: &Expr| self.unit.constant(operand).filter(|it| (2..=64).contains(it));
        let power = self.unit.constant(right).filter(|it| (1..=6).contains(it)).map(|it| 1 << it);
        match op {
            BinaryOp::Mul => self.factors.extend(small(left).or(small(right))),
            BinaryOp::Shl => self.factors.extend(power),
            BinaryOp::Div => self.divisors.extend(small(right)),
            BinaryOp::Shr => self.divisors.extend(power),
            _ => {}
        }
    }

    fn is_index(&self, place: &Expr) -> bool {
        let is_marked = |(owner, place): &Variable| self.evidence.usage(*owner, place).is_index;
        matches!(place.kind, ExprKind::Local(id) if self.index_locals.contains(&id))
            || variables(place).iter().any(is_marked)
    }

    fn constant(&mut self, value: &Expr) {
        if value.ty.integer().is_some() {
            self.constants.extend(self.unit.constant(value).filter(|value| *value > 1));
        }
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Load(place) => self.mark(place, |usage| usage.is_read = true),
            ExprKind::Decay(array) => {
                if let TypeKind::Array(_, ArrayLength::Fixed(length @ 2..)) = array.ty.kind
                    && !matches!(array.kind, ExprKind::String(_))
                {
                    self.lengths.insert(length.into());
                }
                self.mark(array, |usage| usage.is_read = true);
            }
            ExprKind::AddressOf(place) => self.mark(place, |usage| {
                (usage.is_read, usage.is_written) = (true, true);
            }),
            ExprKind::PointerAdd(pointer, count) | ExprKind::PointerSub(pointer, count) => {
                self.indexed(pointer);
                self.index(count);
            }
            ExprKind::Assign(target, value) => self.assignment(target, value),
            ExprKind::Update { op, target, value, .. } => {
                self.constant(value);
                self.mark(target, |usage| {
                    (usage.is_read, usage.is_written, usage.is_stepped) = (true, true, true);
                    usage.is_raised |= *op != BinaryOp::Sub;
                    usage.is_derived |= target.ty.pointee().is_some();
                });
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Call(callee, arguments) => {
                let has_body = matches!(callee, Callee::Direct(id) if self.unit.has_body(*id));
                for argument in arguments {
                    self.indexed(argument);
                    self.constant(argument);
                    if has_body {
                        self.index(argument);
                    }
                }
            }
            ExprKind::CompoundLiteral(_, initializer) => self.initializer(&expr.ty, initializer),
            _ => {}
        }
    }

    fn indexed(&mut self, pointer: &Expr) {
        if let Some(buffer) = buffer_of(pointer).filter(|_| pointer.ty.pointee().is_some()) {
            self.mark(buffer, |usage| usage.is_indexed = true);
        }
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) {
        if self.is_index(target) {
            self.index(value);
        }
        self.constant(value);
        let own = variables(target);
        let is_own = |place: &&Expr| variables(place) == own;
        let is_stepped = !own.is_empty() && operands(value).iter().any(is_own);
        let is_sibling = |(owner, _): &Variable| own.iter().any(|(other, _)| other == owner);
        let source = buffer_of(value).filter(|_| target.ty.pointee().is_some());
        let is_derived = source.is_some_and(|source| variables(source).iter().any(is_sibling))
            || matches!(unconverted(value).kind, ExprKind::AddressOf(_));
        let (is_zero, constant) = (self.is_zero(value), self.unit.constant(value));
        self.mark(target, |usage| {
            usage.is_written |= !is_zero;
            usage.is_stepped |= is_stepped;
            usage.is_raised |= !is_zero && constant.is_none();
            usage.assigned.extend(constant);
            usage.is_derived |= is_derived;
        });
    }

    fn is_zero(&self, value: &Expr) -> bool {
        match &unconverted(value).kind {
            ExprKind::Assign(_, inner) => self.is_zero(inner),
            other => matches!(other, ExprKind::Null | ExprKind::Int(0)),
        }
    }

    fn initializer(&mut self, ty: &Type, initializer: &Initializer) {
        let (TypeKind::Record(id), Initializer::List(items)) = (&ty.kind, initializer) else {
            return;
        };
        for item in items {
            let hop = |step: &Step| match *step {
                Step::Field(index) => Hop::Field(index),
                Step::Index(_) => Hop::Element,
            };
            let place = Place { base: Base::Own, hops: item.path.iter().map(hop).collect() };
            let (variable, is_zero) = ((Owner::Record(*id), place), self.is_zero(&item.value));
            self.evidence.variables.entry(variable.clone()).or_default().is_written |= !is_zero;
            self.mentioned.insert(variable);
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) {
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) {
            self.index(right);
        }
        if matches!(op, BinaryOp::Rem | BinaryOp::BitAnd) || op.is_comparison() {
            self.constant(left);
            self.constant(right);
        }
        if op == BinaryOp::BitAnd {
            for place in operands(right) {
                self.mark(place, |usage| usage.is_masking = true);
            }
        }
        if !op.is_comparison() && op != BinaryOp::Rem {
            return;
        }
        for (one, other) in [(left, right), (right, left)] {
            let others: Vec<Variable> = operands(other).into_iter().flat_map(variables).collect();
            for variable in operands(one).into_iter().flat_map(variables) {
                let same = others.iter().filter(|(owner, _)| *owner == variable.0);
                let places: Vec<Place> = same.map(|(_, place)| place.clone()).collect();
                self.evidence.variables.entry(variable).or_default().compared_with.extend(places);
            }
        }
    }
}
