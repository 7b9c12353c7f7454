//! Runs the format of `sscanf` on a tracked string, character by character.

use super::Library;
use super::characters::is_in;
use super::numerals::Digits;
use super::print_format::Size;
use super::scan_format::{Directive, Item, Scan};
use super::scanf::Scanning;
use super::search::Search;
use crate::lower::emit::fold::{self, ONE, TRUE, ZERO, add, eq, int, lt, not, sub};
use crate::lower::memory::access::BYTE;
use crate::lower::memory::pointer::Pointer;
use crate::program::{Expr, IntType, Op, VarId};

/// What is left of the string.
struct Rest {
    text: Pointer,
    length: Expr,
}

impl Library<'_, '_> {
    pub fn can_scan_exactly(&self, scanning: &Scanning) -> bool {
        let model = scanning.model;
        let mut scans = scanning.directives.iter().filter_map(Directive::scan);
        scanning.length.is_some()
            && self.is_exact(model, &model.pointer(0))
            && scans.all(|scan| scan.item != Item::Real)
    }

    /// Leaves the value of the call in `result`.
    pub fn scan_exactly(&mut self, scanning: &Scanning, result: VarId) {
        let (model, length) = (scanning.model, scanning.length.clone().unwrap_or(ZERO));
        let end = self.memory.code.block();
        let stop_unless = |this: &mut Self, goes_on: Expr, value: i32| {
            let next = this.memory.code.block();
            this.memory.code.emit_hidden(Op::Assign(result, int(value)));
            this.memory.code.branch(None, goes_on, next, end);
        };
        let (mut position, mut count) = (ZERO, 0);
        for (directive, argument) in scanning.steps() {
            let text = self.past(model, &model.pointer(0), position.clone());
            let rest = Rest { text, length: sub(length.clone(), position.clone()) };
            let (is_left, at_end) =
                (lt(ZERO, rest.length.clone()), if count == 0 { -1 } else { count });
            let used = match directive {
                Directive::Space => self.count_spaces(model, &rest.text, rest.length),
                Directive::Literal(wanted) => {
                    stop_unless(self, is_left, at_end);
                    let matches = eq(
                        self.at(model, &rest.text, ZERO),
                        self.as_character(model, int(*wanted)),
                    );
                    stop_unless(self, matches, count);
                    ONE
                }
                Directive::Scan(Scan { item: Item::Position, size, .. }) => {
                    if let Some(argument) = argument {
                        self.store_integer(model, argument, *size, position.clone());
                    }
                    ZERO
                }
                Directive::Scan(scan) => {
                    stop_unless(self, is_left, at_end);
                    let (used, number) = self.measure_item(scanning, scan, &rest);
                    stop_unless(self, lt(ZERO, used.clone()), count);
                    match (argument, number) {
                        (Some(argument), Some(number)) => {
                            self.store_integer(model, argument, scan.size, number)
                        }
                        (Some(argument), None) => {
                            self.copy_item(scanning, scan, argument, &rest.text, used.clone())
                        }
                        (None, _) => {}
                    }
                    count += i32::from(scan.is_counted());
                    used
                }
            };
            position = self.memory.code.pin(add(position, used));
        }
        self.memory.code.emit_hidden(Op::Assign(result, int(count)));
        self.memory.code.enter(end);
    }

    /// How many characters the item takes, and its value if it is an integer.
    fn measure_item(
        &mut self,
        scanning: &Scanning,
        scan: &Scan,
        rest: &Rest,
    ) -> (Expr, Option<Expr>) {
        let (model, text) = (scanning.model, &rest.text);
        let limit = scan
            .width
            .map_or(rest.length.clone(), |width| fold::min(int(width), rest.length.clone()));
        let limit = self.memory.code.pin(limit);
        match &scan.item {
            &Item::Integer { base, is_signed } => {
                let numeral =
                    self.numeral(model, &Digits { text, limit, base, takes_bare_prefix: true });
                // A narrower type gets the low bits of a `long`.
                let size = if scan.size == Size::LongLong { scan.size } else { Size::Long };
                let ty =
                    IntType { bits: size.bits(self.memory.size_type().bits), signed: is_signed };
                (numeral.length.clone(), Some(self.value_of_numeral(&numeral, ty)))
            }
            Item::Text(ranges) => {
                let search =
                    Search { texts: &[(0, text.clone())], limit: Some(limit), is_checked: true };
                let stops = |this: &mut Self, index| {
                    let here = this.at(model, text, index);
                    not(is_in(&this.memory.code.wrap(BYTE, here), ranges))
                };
                (self.search(model, &search, &stops), None)
            }
            _ => (limit, None),
        }
    }

    fn copy_item(
        &mut self,
        scanning: &Scanning,
        scan: &Scan,
        argument: usize,
        from: &Pointer,
        length: Expr,
    ) {
        let (model, target) = (scanning.model, scanning.model.pointer(argument));
        self.check_scanned_text(scanning, scan, argument, length.clone());
        self.copy_characters(model, &target, from, length.clone());
        if scan.item != Item::Characters {
            self.terminate(model, &target, length, TRUE);
        }
    }
}
