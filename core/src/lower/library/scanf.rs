//! `scanf` and its kin, for an input of which nothing is known but perhaps its length.

use super::characters::{SPACES, is_in};
use super::print_format::Size;
use super::scan_format::{self, Directive, Item, Scan};
use super::{Library, Model};
use crate::lower::emit::fold::{self, ONE, TRUE, ZERO, add, and, int, le, lt, ne, not, or};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::facilities::Facility;
use crate::lower::memory::tree::Source;
use crate::program::{Expr, IntType, Op, Origin, Role};

/// The size of a `long double` on x86-64. Other targets have none that is larger.
const LONG_DOUBLE: u64 = 16;

/// One call, with its format.
pub struct Scanning<'s, 'c, 'a> {
    pub model: &'s Model<'c, 'a>,
    pub directives: &'s [Directive],
    /// The length of the string that `sscanf` reads.
    pub length: Option<Expr>,
}

impl Scanning<'_, '_, '_> {
    /// Each directive, with the argument through which it stores, if it does.
    pub fn steps(&self) -> impl Iterator<Item = (&Directive, Option<usize>)> {
        let mut arguments = self.model.letters.len()..;
        self.directives.iter().map(move |directive| {
            let stored = directive.scan().filter(|scan| scan.is_stored);
            (directive, stored.and_then(|_| arguments.next()))
        })
    }
}

impl Library<'_, '_> {
    pub fn scan_formatted(&mut self, model: &Model) -> Option<Expr> {
        let format = model.letters.len() - 1;
        let length = (model.name == "sscanf").then(|| self.string_length(model, 0, None));
        let Some(directives) =
            self.known_bytes(model, format).and_then(|text| scan_format::parse(&text))
        else {
            self.string_length(model, format, None);
            self.doubt_format(model);
            return None;
        };
        let scanning = Scanning { model, directives: &directives, length };
        let needed =
            scanning.steps().filter_map(|(_, argument)| argument).last().map_or(0, |last| last + 1);
        if !self.has_arguments_for_format(model, needed) {
            return None;
        }
        let result =
            self.memory.code.var(format!("{}()", model.name), Some(IntType::INT), Role::Hidden);
        let loosely = |this: &mut Self| {
            let count = this.scan_loosely(&scanning);
            this.memory.code.emit_hidden(Op::Assign(result, count));
        };
        let exactly = |this: &mut Self| this.scan_exactly(&scanning, result);
        if !self.can_scan_exactly(&scanning) {
            loosely(self);
        } else if self.known_text(&model.pointer(0)).is_some() {
            exactly(self);
        } else {
            self.summarised(loosely, exactly);
        }
        if scanning.length.is_none() {
            self.report_end_of_input(model, lt(Expr::Var(result), ZERO));
        }
        // A number that is out of range is reported, though it counts as read.
        if directives
            .iter()
            .filter_map(Directive::scan)
            .any(|scan| matches!(scan.item, Item::Integer { .. } | Item::Real))
        {
            self.memory.spoil_errno();
        }
        Some(Expr::Var(result))
    }

    /// The origin of what is scanned. What a string holds is not a free choice.
    fn scanned_origin(&self, scanning: &Scanning, what: &str) -> Origin {
        let name = &scanning.model.name;
        if scanning.length.is_some() || !scan_format::has_independent_items(scanning.directives) {
            return Origin::Approximation(format!("what `{name}` reads"));
        }
        self.origin_in(Facility::Input, format!("{what}{name}()"))
    }

    /// Stores any values that the items could have, and gives their count.
    fn scan_loosely(&mut self, scanning: &Scanning) -> Expr {
        let Scanning { model, directives, .. } = *scanning;
        let most =
            directives.iter().filter_map(Directive::scan).filter(|scan| scan.is_counted()).count();
        let count = self.memory.code.input(Some(IntType::INT), self.scanned_origin(scanning, ""));
        self.memory.code.assume(fold::between(int(-1), count.clone(), int(most as u64 + 1)));
        if !scan_format::may_match_nothing(directives) {
            self.memory.code.assume(ne(count.clone(), ZERO));
        }
        let (mut counted, mut follows_space) = (0, false);
        for (directive, argument) in scanning.steps() {
            if let Some((scan, argument)) = directive.scan().zip(argument) {
                let mut is_reached = lt(int(counted), count.clone());
                if scan.item == Item::Position {
                    let may_be_reached = or(int(counted == 0), le(int(counted), count.clone()));
                    let is_so = self.memory.code.approximate(Some(IntType::BOOL), &model.cause());
                    is_reached = or(is_reached, and(may_be_reached, is_so));
                }
                counted += u32::from(scan.is_counted());
                let what = format!("item {counted} of ");
                self.only_if(is_reached, |this| {
                    this.store_any_item(scanning, scan, argument, &what);
                    if follows_space && matches!(scan.item, Item::Text(_) | Item::Characters) {
                        this.assume_of_each(model, &model.pointer(argument), ONE, |first| {
                            not(is_in(&first, SPACES))
                        });
                    }
                });
            }
            follows_space = *directive == Directive::Space;
        }
        count
    }

    fn store_any_item(&mut self, scanning: &Scanning, scan: &Scan, argument: usize, what: &str) {
        let (model, origin) = (scanning.model, self.scanned_origin(scanning, what));
        let left = scanning.length.clone().unwrap_or(int(self.memory.largest_object()));
        match scan.item {
            Item::Integer { base, is_signed } => {
                let value = self.any_integer(scan, base, is_signed, origin);
                self.store_integer(model, argument, scan.size, value);
            }
            Item::Position => {
                let position = self.at_most(left, &model.cause());
                self.store_integer(model, argument, scan.size, position);
            }
            Item::Real => {
                let own =
                    model.arguments[argument].ty.pointee().and_then(|ty| self.unit.size_of(ty));
                let size = match scan.size {
                    Size::LongLong => own.filter(|&size| size > 8).unwrap_or(LONG_DOUBLE),
                    Size::Long => 8,
                    _ => 4,
                };
                self.store_unknown_bytes(model, argument, size);
            }
            Item::Text(_) | Item::Characters => {
                let most = scan.width.map_or(left.clone(), |width| fold::min(int(width), left));
                let length = if scan.width == Some(1) {
                    ONE
                } else {
                    self.number_between(
                        ONE,
                        most,
                        self.scanned_origin(scanning, &format!("the length of {what}")),
                    )
                };
                self.store_any_text(scanning, scan, argument, length, origin);
            }
        }
    }

    /// A number that fits the item's width.
    fn any_integer(&mut self, scan: &Scan, base: u8, is_signed: bool, origin: Origin) -> Expr {
        let ty = IntType { bits: scan.size.bits(self.memory.size_type().bits), signed: is_signed };
        let base = i128::from(base);
        let end = scan.width.and_then(|width| base.checked_pow(width));
        match end {
            Some(end) if base != 0 && end < ty.max() => {
                // A minus sign takes the place of one digit.
                let value =
                    self.memory.code.input(Some(IntType { signed: true, bits: 64 }), origin);
                self.memory.code.assume(fold::between(
                    int(1 - end / base),
                    value.clone(),
                    int(end),
                ));
                value
            }
            Some(end) if base == 0 || end / base < ty.modulus() => {
                self.memory.code.approximate(Some(ty), "a number of limited width")
            }
            _ => self.memory.code.input(Some(ty), origin),
        }
    }

    fn store_any_text(
        &mut self,
        scanning: &Scanning,
        scan: &Scan,
        argument: usize,
        length: Expr,
        origin: Origin,
    ) {
        let (model, target) = (scanning.model, scanning.model.pointer(argument));
        self.check_scanned_text(scanning, scan, argument, length.clone());
        self.write_characters(model, &target, length.clone(), &Source::Arbitrary(origin));
        let Item::Text(ranges) = &scan.item else { return };
        let is_from_string = int(scanning.length.is_some());
        self.assume_of_each(model, &target, length.clone(), |each| {
            let byte = Expr::Wrap(BYTE, Box::new(each.clone()));
            and(is_in(&byte, ranges), fold::implies(is_from_string.clone(), ne(each, ZERO)))
        });
        self.terminate(model, &target, length, TRUE);
    }

    /// Checks the write of a text item of this length.
    pub fn check_scanned_text(
        &mut self,
        scanning: &Scanning,
        scan: &Scan,
        argument: usize,
        length: Expr,
    ) {
        let (model, target) = (scanning.model, scanning.model.pointer(argument));
        let written = add(length, int(scan.item != Item::Characters));
        self.check_write(model, argument, &target, written.clone());
        if let Some(length) = &scanning.length {
            self.check_apart(
                model,
                (&target, written),
                (&model.pointer(0), add(length.clone(), ONE)),
            );
        }
    }
}
