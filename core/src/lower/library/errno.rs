//! What the library does to `errno`. Nothing is emitted unless the program uses it.

use super::Library;
use crate::lower::emit::builder::Sweep;
use crate::lower::emit::fold::{choose, int};
use crate::lower::memory::escape::ERRNO;
use crate::lower::memory::nodes::Position;
use crate::lower::memory::pointer::Value;
use crate::program::{Expr, IntType};

/// Linux's number for a failure of input or output, which most calls may report.
const EIO: i128 = 5;

impl Library<'_, '_> {
    /// Gives `errno` the value that `change` makes of the old one.
    pub fn change_errno(&mut self, change: impl FnOnce(&mut Self, Expr) -> Expr) {
        let mut roots = self.memory.nodes.roots(|_| true).into_iter();
        let Some(errno) = roots.find(|&root| self.memory.is_errno(root)) else {
            return self.memory.spoil_errno();
        };
        let old = self.memory.read_leaf(errno, &Position::default()).int();
        let new = change(self, old);
        self.memory.write_leaf(errno, &Position::default(), &Sweep::ONCE, Value::Int(new));
    }

    /// Makes `errno` positive if the call fails. One that succeeds is allowed to change it too.
    pub fn report_failure(&mut self, fails: Expr) {
        self.change_errno(|this, old| {
            let error = this.usually_positive(int(EIO), ERRNO);
            let any = this.memory.code.approximate(Some(IntType::INT), ERRNO);
            choose(fails, error, this.usually(old, any))
        });
    }
}
