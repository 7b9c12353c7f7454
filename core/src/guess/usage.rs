//! Gathers how a function and its callees use its inputs, as evidence for guessing lengths.

use super::evidence::{Form, PointerUse, Step, Symbol, Symbols};
use super::survey::{Paths, Survey};
use crate::contract::library::{canonical, signature};
use crate::contract::path::Hop;
use crate::syntax::walk::{Part, parameters, unconverted};
use crate::syntax::{
    ArrayLength, BinaryOp, Callee, Expr, ExprKind, FunctionId, Initializer, Integer, Statement,
    StatementKind, TypeKind, UnaryOp,
};

/// Whether the statement ends by jumping out.
fn leaves(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Block(inner) => inner.last().is_some_and(leaves),
        other => matches!(
            other,
            StatementKind::Break | StatementKind::Return(_) | StatementKind::Goto(_)
        ),
    }
}

fn is_zero(expr: &Expr) -> bool {
    matches!(unconverted(expr).kind, ExprKind::Int(0) | ExprKind::Null)
}

/// Whether the conversion is of a pointer to `_Bool`.
fn is_pointer_test(conversion: &Expr, operand: &Expr) -> bool {
    conversion.ty.integer() == Some(Integer::BOOL) && operand.ty.pointee().is_some()
}

fn has_operator(expr: &Expr, wanted: &[BinaryOp]) -> bool {
    match &unconverted(expr).kind {
        ExprKind::Binary(op, a, b) => {
            wanted.contains(op) || has_operator(a, wanted) || has_operator(b, wanted)
        }
        _ => false,
    }
}

/// Whether the value is a format with `%ls` or `%S`.
fn has_wide_conversion(format: &Expr) -> bool {
    let ExprKind::Decay(array) = &unconverted(format).kind else { return false };
    let ExprKind::String(elements) = &array.kind else { return false };
    let text: String = elements.iter().map(|&c| char::from(c as u8)).collect();
    text.split('%').skip(1).any(|conversion| {
        let letters = conversion.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
        letters.starts_with("ls") || letters.starts_with('S')
    })
}

fn is_product(expr: &Expr) -> bool {
    has_operator(expr, &[BinaryOp::Mul, BinaryOp::Shl])
}

impl<'a> Survey<'a> {
    fn mark(&mut self, paths: Paths, mut change: impl FnMut(&mut PointerUse)) {
        paths.into_iter().for_each(|path| change(self.usage.pointers.entry(path).or_default()));
    }

    fn mark_targets(&mut self, pointer: &Expr, change: impl FnMut(&mut PointerUse)) {
        let paths = self.targets(pointer);
        self.mark(paths, change);
    }

    pub fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Declare(id, Some(Initializer::Value(value))) => {
                self.expr(value);
                self.flow(self.local(self.current, *id), value);
            }
            StatementKind::Declare(_, Some(Initializer::List(items))) => {
                for item in items {
                    self.expr(&item.value);
                    self.mark_targets(&item.value, |used| used.is_lost = true);
                }
            }
            StatementKind::Return(Some(value)) => {
                self.expr(value);
                self.flow(Symbol::Result(self.current), value);
                if let ExprKind::Binary(BinaryOp::Add, _, more) = &unconverted(value).kind
                    && self.unit.constant(more).is_some()
                {
                    let symbols = self.symbols(value);
                    self.usage.grown.extend(symbols);
                }
            }
            StatementKind::If(condition, then, otherwise) => {
                self.condition(condition, leaves(then) || otherwise.as_deref().is_some_and(leaves));
                self.statement(then);
                otherwise.iter().for_each(|otherwise| self.statement(otherwise));
            }
            StatementKind::Loop(repeated) => {
                let outer = self.counters.len();
                self.loops += 1;
                if let Some(condition) = &repeated.condition {
                    let symbols = self.symbols(condition);
                    self.counters.extend(symbols);
                    self.condition(condition, true);
                }
                self.statement(&repeated.body);
                repeated.step.iter().for_each(|step| self.expr(step));
                self.counters.truncate(outer);
                self.loops -= 1;
            }
            _ => self.parts(Part::Statement(statement)),
        }
    }

    fn parts(&mut self, whole: Part<'a>) {
        for part in whole.parts() {
            match part {
                Part::Expr(expr) => self.expr(expr),
                Part::Statement(statement) => self.statement(statement),
            }
        }
    }

    /// `stops` says that the condition may end a loop or the function.
    fn condition(&mut self, expr: &'a Expr, stops: bool) {
        match &expr.kind {
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                let outer = self.is_asserting;
                self.is_asserting &= matches!(expr.kind, ExprKind::And(..));
                self.condition(a, stops);
                self.condition(b, stops);
                self.is_asserting = outer;
            }
            ExprKind::Convert(inner) => self.condition(inner, stops),
            ExprKind::Unary(UnaryOp::Not, inner) => self.negated_condition(inner, stops),
            ExprKind::Binary(BinaryOp::Ne, a, b) if is_zero(a) || is_zero(b) => {
                self.condition(if is_zero(a) { b } else { a }, stops);
            }
            ExprKind::Binary(BinaryOp::Eq, a, b) if is_zero(a) || is_zero(b) => {
                self.negated_condition(if is_zero(a) { b } else { a }, stops);
            }
            _ => {
                self.expr(expr);
                let runs = self.element_of(expr);
                self.mark(runs, |used| used.stops_at_zero |= stops);
                if expr.ty.pointee().is_some() && self.current == 0 && !self.is_asserting {
                    let inputs = self.originals(expr);
                    self.mark(inputs, |used| used.is_tested_for_null = true);
                }
            }
        }
    }

    /// `assert(p == NULL)` allows for null, although it is an assertion.
    fn negated_condition(&mut self, expr: &'a Expr, stops: bool) {
        let outer = std::mem::take(&mut self.is_asserting);
        self.condition(expr, stops);
        self.is_asserting = outer;
    }

    /// What the input pointers lead to of which the value is a plain copy.
    fn originals(&mut self, pointer: &Expr) -> Paths {
        match &unconverted(pointer).kind {
            ExprKind::Load(place) => {
                match self.variables(place).iter().find_map(|v| self.copies.get(v)) {
                    Some(originals) => originals.clone(),
                    None => self.beyond(place, Hop::Deref),
                }
            }
            ExprKind::Assign(_, value) => self.originals(value),
            _ => Paths::new(),
        }
    }

    /// Notes that a value is assigned to a variable.
    fn flow(&mut self, variable: Symbol, value: &Expr) {
        if value.ty.pointee().is_some() {
            let (targets, originals) = (self.targets(value), self.originals(value));
            self.holds.entry(variable.clone()).or_default().extend(targets);
            self.copies.insert(variable.clone(), originals);
            if !matches!(unconverted(value).kind, ExprKind::Load(_)) && !is_zero(value) {
                self.note_move(&variable);
            }
        }
        let (symbols, runs) = (self.symbols(value), self.element_of(value));
        self.elements.entry(variable.clone()).or_default().extend(runs);
        self.usage.sources.entry(variable).or_default().extend(symbols);
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Unary(UnaryOp::Not, _) => {
                self.condition(expr, false)
            }
            ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne, a, b) if is_zero(a) || is_zero(b) => {
                self.condition(expr, false)
            }
            ExprKind::Convert(inner) if is_pointer_test(expr, inner) => {
                self.condition(inner, false)
            }
            ExprKind::Assert(claim) => {
                self.is_asserting = true;
                self.condition(claim, false);
                self.is_asserting = false;
            }
            ExprKind::Conditional(test, a, b) => {
                self.condition(test, false);
                self.expr(a);
                self.expr(b);
            }
            _ => {
                self.parts(Part::Expr(expr));
                self.operation(expr);
            }
        }
    }

    /// Notes what the outermost operator of the expression shows.
    fn operation(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Load(place) => self.access(place, |used| used.is_read = true),
            ExprKind::Decay(array) => self.access(array, |_| {}),
            ExprKind::Convert(inner) => {
                if let Some(ty) =
                    expr.ty.pointee().filter(|ty| !ty.is_void()).map(|ty| ty.unqualified())
                {
                    self.mark_targets(inner, |used| {
                        if !used.casts.contains(&ty) {
                            used.casts.push(ty.clone());
                        }
                    });
                }
            }
            ExprKind::Binary(op, a, b) => self.relate(*op, a, b),
            ExprKind::PointerDifference(a, b) => self.relate(BinaryOp::Lt, a, b),
            ExprKind::PointerAdd(pointer, index) => self.offset(pointer, BinaryOp::Add, index),
            ExprKind::PointerSub(pointer, index) => self.offset(pointer, BinaryOp::Sub, index),
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::Update { op, target, value, .. } => self.update(expr, *op, target, value),
            ExprKind::Call(Callee::Direct(id), arguments) => self.call(*id, arguments),
            _ => {}
        }
    }

    /// Marks the input that a place lies in, if it is reached through a pointer.
    fn access(&mut self, mut place: &Expr, mut change: impl FnMut(&mut PointerUse)) {
        loop {
            while let ExprKind::Member(record, _) = &place.kind {
                place = record;
            }
            let ExprKind::Deref(pointer) = &place.kind else { return };
            self.mark_targets(pointer, &mut change);
            // An array of one, as a `va_list` is, is used along with its element.
            let ExprKind::Decay(array) = &pointer.kind else { return };
            let TypeKind::Array(_, ArrayLength::Fixed(1)) = array.ty.kind else { return };
            place = array;
        }
    }

    fn assign(&mut self, place: &Expr, value: &Expr) {
        self.access(place, |used| {
            used.is_written = true;
            used.is_closed |= is_zero(value);
        });
        let variables = self.variables(place);
        if variables.is_empty() {
            self.mark_targets(value, |used| used.is_lost = true);
        }
        if let ExprKind::Deref(address) = &place.kind {
            let symbols = self.symbols(value);
            self.usage.data.extend(symbols);
            if let ExprKind::PointerAdd(pointer, index) = &address.kind
                && matches!(
                    unconverted(index).kind,
                    ExprKind::Load(_) | ExprKind::Update { op: BinaryOp::Add, .. }
                )
            {
                let symbols = self.symbols(index);
                self.mark_targets(pointer, |used| used.written_at.extend(symbols.clone()));
            }
        }
        variables.into_iter().for_each(|variable| self.flow(variable, value));
    }

    /// `whole` is `target op= value`.
    fn update(&mut self, whole: &Expr, op: BinaryOp, target: &Expr, value: &Expr) {
        self.access(target, |used| (used.is_read, used.is_written) = (true, true));
        let (variables, symbols) = (self.variables(target), self.symbols(value));
        let is_pointer = whole.ty.pointee().is_some();
        if matches!(target.kind, ExprKind::Deref(_)) && !is_pointer {
            self.usage.data.extend(symbols.clone());
        }
        match op {
            _ if is_pointer => {
                self.walk(whole, op, value);
                variables.iter().for_each(|variable| self.note_move(variable));
            }
            BinaryOp::Add => self.usage.grown.extend(variables.clone()),
            BinaryOp::Div | BinaryOp::Shr => self.usage.data.extend(variables.clone()),
            _ => {}
        }
        for variable in variables {
            self.usage.sources.entry(variable).or_default().extend(symbols.clone());
        }
    }

    fn relate(&mut self, op: BinaryOp, a: &Expr, b: &Expr) {
        let (left, right) = (self.symbols(a), self.symbols(b));
        match op {
            BinaryOp::Sub if left.len() == 1 && right.len() == 1 => {
                self.usage.differences.extend(left.into_iter().zip(right))
            }
            BinaryOp::Mul => self.usage.products.push((left, right)),
            BinaryOp::Div | BinaryOp::Shr => self.usage.scaled.extend(left),
            _ if !op.is_comparison() && op != BinaryOp::Rem => {}
            _ if self.is_element(a) || self.is_element(b) => {
                self.usage.thresholds.extend(&left | &right)
            }
            _ => {
                let is_order = !matches!(op, BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Rem);
                if is_order && !left.is_empty() && !right.is_empty() {
                    self.usage.ordered.extend(&left | &right);
                }
                self.compare((a, &left), (b, &right));
                self.compare((b, &right), (a, &left));
                if let (Some(limit), BinaryOp::Lt | BinaryOp::Le) = (self.unit.constant(b), op) {
                    let end = limit + i128::from(op == BinaryOp::Le);
                    self.usage.limits.extend(left.into_iter().map(|symbol| (symbol, end)));
                }
            }
        }
    }

    /// Notes that one side is compared with a limit. Each comes with its variables.
    fn compare(&mut self, (side, near): (&Expr, &Symbols), (limit, far): (&Expr, &Symbols)) {
        if is_product(limit) {
            self.usage.scaled.extend(near.clone());
        }
        // In `length - position >= 2`, the two on one side bound each other. Two factors do not.
        let beside = if is_product(side) { &Symbols::new() } else { near };
        for symbol in near {
            let others = far.iter().chain(beside).filter(|&other| other != symbol);
            self.usage.compared.entry(symbol.clone()).or_default().extend(others.cloned());
        }
    }

    /// `pointer + index` or `pointer - index`.
    fn offset(&mut self, pointer: &Expr, op: BinaryOp, index: &Expr) {
        let symbols = self.symbols(index);
        let form = match self.distance(op, index) {
            Some(offset) => Form::Constant(offset),
            None if is_product(index) => Form::Scaled,
            None if op == BinaryOp::Sub || has_operator(index, &[BinaryOp::Add]) => Form::Shifted,
            None => Form::Plain,
        };
        self.mark_targets(pointer, |used| used.steps.push(Step { form, symbols: symbols.clone() }));
        if matches!(form, Form::Constant(..0)) && self.is_unmoved(pointer) {
            self.mark_targets(pointer, |used| used.has_header = true);
        }
    }

    fn note_move(&mut self, pointer: &Symbol) {
        self.moved.insert(pointer.clone());
        self.cursors.extend((self.loops > 0).then(|| pointer.clone()));
    }

    /// Whether the pointer is an input as it was given, or a copy of one.
    fn is_unmoved(&mut self, pointer: &Expr) -> bool {
        let variables = self.symbols(pointer);
        let origins = self.usage.origins(&variables);
        matches!(unconverted(pointer).kind, ExprKind::Load(_))
            && origins.is_disjoint(&self.moved)
            && (self.loops == 0 || origins.is_disjoint(&self.cursors))
    }

    /// `pointer += stride` or `pointer -= stride`, which goes on as long as the loops around it.
    fn walk(&mut self, pointer: &Expr, op: BinaryOp, stride: &Expr) {
        let mut symbols = self.symbols(stride);
        symbols.extend(self.symbols(pointer).into_iter().chain(self.counters.clone()));
        let form = match self.distance(op, stride) {
            Some(stride) => Form::Walk(stride),
            None if is_product(stride) => Form::Scaled,
            None => Form::Shifted,
        };
        self.mark_targets(pointer, |used| used.steps.push(Step { form, symbols: symbols.clone() }));
    }

    /// How far forward a pointer goes, if that is constant.
    fn distance(&self, op: BinaryOp, count: &Expr) -> Option<i128> {
        self.unit.constant(count).map(|count| if op == BinaryOp::Sub { -count } else { count })
    }

    fn call(&mut self, id: FunctionId, arguments: &'a [Expr]) {
        let Some(callee) = self.index_of(id) else {
            self.library_call(id, arguments);
            return self.callback(id, arguments);
        };
        // A recursive call passes a part of the same input.
        if callee != 0 {
            for (parameter, argument) in parameters(self.functions[callee]).zip(arguments) {
                self.flow(self.local(callee, parameter), argument);
            }
        }
        self.enter(callee);
    }

    /// Follows the array of `qsort` or `bsearch`, and the key, into the comparison.
    fn callback(&mut self, id: FunctionId, arguments: &'a [Expr]) {
        let (compared, comparison) =
            match (canonical(self.unit.function_name(id)).0.as_str(), arguments) {
                ("qsort" | "qsort_r", [array, _, _, comparison, ..]) => {
                    ([array, array], comparison)
                }
                ("bsearch", [key, array, _, _, comparison]) => ([key, array], comparison),
                _ => return,
            };
        let callee = match &unconverted(comparison).kind {
            ExprKind::AddressOf(function) => match function.kind {
                ExprKind::Function(id) => self.index_of(id).filter(|&callee| callee != 0),
                _ => None,
            },
            _ => None,
        };
        let Some(callee) = callee else {
            return compared
                .into_iter()
                .for_each(|each| self.mark_targets(each, |used| used.is_lost = true));
        };
        for (parameter, argument) in parameters(self.functions[callee]).zip(compared) {
            self.flow(self.local(callee, parameter), argument);
        }
        self.enter(callee);
    }

    /// Reads the uses of the arguments off the letters of the function's [`signature`]. Those that
    /// stand for its `...` get the letter `v`.
    fn library_call(&mut self, id: FunctionId, arguments: &[Expr]) {
        let (name, is_wide) = canonical(self.unit.function_name(id));
        let Some(letters) = signature(&name).map(|each| each.letters.to_ascii_lowercase()) else {
            return arguments
                .iter()
                .for_each(|argument| self.mark_targets(argument, |used| used.is_lost = true));
        };
        let prints_wide = name.ends_with("printf") && arguments.iter().any(has_wide_conversion);
        let size = letters.find('n').and_then(|index| arguments.get(index));
        for (letter, argument) in letters.chars().chain(std::iter::repeat('v')).zip(arguments) {
            let is_text =
                argument.ty.pointee().and_then(|ty| ty.integer()).is_some_and(|i| i.bits == 8);
            let size = size.filter(|size| {
                "rw".contains(letter) || letter == 't' && self.unit.constant(size).is_none()
            });
            let is_scanned = letter == 'v' && name.ends_with("scanf");
            let is_endless = letter == 't' && size.is_none();
            let step = match size {
                Some(size) => Some(self.sized_step(argument, size, is_wide)),
                None if "ad".contains(letter) => {
                    Some(Step { form: Form::Shifted, symbols: Symbols::new() })
                }
                None => None,
            };
            self.mark_targets(argument, |used| {
                used.is_read |= "sartvcu".contains(letter);
                used.is_written |= "adwou".contains(letter) || is_scanned;
                used.is_string |=
                    "sa".contains(letter) || is_endless || letter == 'v' && prints_wide && !is_text;
                used.stops_at_zero |= letter == 't' || letter == 'v' && is_text && !is_scanned;
                used.is_lost |= is_scanned && is_text;
                used.steps.extend(step.clone());
            });
        }
    }

    /// What passing `pointer` with a size, in bytes or in wide characters, says of its length.
    fn sized_step(&mut self, pointer: &Expr, size: &Expr, is_wide: bool) -> Step {
        let element = unconverted(pointer).ty.pointee().and_then(|ty| self.unit.size_of(ty));
        let each = if is_wide { 1 } else { i128::from(element.unwrap_or(1).max(1)) };
        let count = match &unconverted(size).kind {
            ExprKind::Binary(BinaryOp::Mul, a, b) if self.unit.constant(b) == Some(each) => a,
            ExprKind::Binary(BinaryOp::Mul, a, b) if self.unit.constant(a) == Some(each) => b,
            _ => size,
        };
        let is_bytes = std::ptr::eq(count, size)
            && each > 1
            && unconverted(pointer).ty.kind != pointer.ty.kind;
        let form = match self.unit.constant(size) {
            Some(bytes) => Form::Constant((bytes + each - 1) / each - 1),
            None if is_bytes || is_product(count) => Form::Scaled,
            None if has_operator(count, &[BinaryOp::Add]) => Form::Shifted,
            None => Form::Plain,
        };
        Step { form, symbols: self.symbols(count) }
    }
}
