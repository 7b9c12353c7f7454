//! Writes to streams, files and sockets, any of which may fail.

use super::choices::has_descriptor;
use super::{Library, Model};
use crate::lower::emit::fold::{self, ONE, ZERO, add, and, choose, eq, int, lt, mul, ne, not};
use crate::lower::memory::access::BYTE;
use crate::program::{Expr, IntType, Origin};

const EOF: Expr = Expr::Const(-1);

impl Library<'_, '_> {
    pub fn output_call(&mut self, model: &Model) -> Expr {
        match model.name.as_str() {
            "putchar" | "fputc" => {
                let character = self.memory.code.wrap(BYTE, model.int(0));
                self.unless_output_fails(model, character)
            }
            "ungetc" => {
                // Only the first character that is pushed back is sure to fit.
                let fits = self.usually_holds(ONE, &model.cause());
                let succeeds = and(ne(model.int(0), EOF), fits);
                self.memory.code.pin(choose(
                    succeeds,
                    self.memory.code.wrap(BYTE, model.int(0)),
                    EOF,
                ))
            }
            "puts" | "fputs" => {
                let length = self.string_length(model, 0, None);
                let usual = if model.name == "puts" { add(length, ONE) } else { ONE };
                let most = int(IntType::INT.max());
                let any = self.at_most(most.clone(), &model.cause());
                let natural = self.usually(fold::min(usual, most), any);
                self.unless_output_fails(model, natural)
            }
            "fwrite" => self.write_elements(model),
            _ => self.write_bytes(model),
        }
    }

    /// The result, or else -1 with `errno` set.
    pub fn unless_output_fails(&mut self, model: &Model, result: Expr) -> Expr {
        let succeeds = self.world_allows(model);
        let result = self.memory.code.pin(choose(succeeds.clone(), result, EOF));
        self.report_failure(not(succeeds));
        result
    }

    /// `fwrite`.
    fn write_elements(&mut self, model: &Model) -> Expr {
        let (size, count) = (model.int(1), model.int(2));
        self.check_read(model, 0, &model.pointer(0), mul(size.clone(), count.clone()));
        let most = choose(eq(size, ZERO), ZERO, count);
        let done = self.number_between(ZERO, most.clone(), Origin::Choice("fwrite()".to_owned()));
        self.report_failure(lt(done.clone(), most));
        done
    }

    /// `write`, `pwrite` or `send`.
    fn write_bytes(&mut self, model: &Model) -> Expr {
        self.check_read(model, 1, &model.pointer(1), model.int(2));
        let most = choose(has_descriptor(model), model.int(2), EOF);
        let done = self.number_between(EOF, most, Origin::Choice(format!("{}()", model.name)));
        self.report_failure(lt(done.clone(), ZERO));
        done
    }
}
