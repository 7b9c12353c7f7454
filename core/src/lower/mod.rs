//! Translates one typed C function, with its ACSL and its callees, into the program form.
//!
//! This stage is trusted: whatever it does not model exactly, it over-approximates or refuses.
//!
//! | Job | Modules |
//! | --- | --- |
//! | Emitting a program | `fold`, `range`, `builder`, `lowerer` |
//! | Objects and pointers | `memory`, `objects`, `pointer`, `comparison`, `slots` |
//! | Reads and writes | `bounds`, `access`, `tree`, `table`, `escape` |
//! | Inputs | `path`, `inputs`, `pointee`, `entry` |
//! | Statements | `function`, `statement`, `initializer`, `walk` |
//! | Expressions | `expression`, `place`, `integer`, `order` |
//! | Calls | `call`, `summary`, `preconditions`, `library` |
//! | ACSL | `contract`, `logic`, `state`, `quantifier`, `definition`, `locations`, `validity` |
//! | Guessing lengths | `survey`, `usage`, `evidence`, `names`, `partner`, `pairing`, `guess` |
//! | Handing it over | `finish`, `flow`, `renumber`, `notes`, `lowered` |

mod access;
mod bounds;
mod builder;
mod call;
mod comparison;
mod contract;
mod definition;
mod entry;
mod escape;
mod evidence;
mod expression;
mod finish;
mod flow;
mod fold;
mod function;
mod guess;
mod initializer;
mod inputs;
mod integer;
mod library;
mod locations;
mod logic;
mod lowered;
mod lowerer;
mod memory;
mod names;
mod notes;
mod objects;
mod order;
mod pairing;
mod partner;
mod path;
mod place;
mod pointee;
mod pointer;
mod preconditions;
mod quantifier;
mod range;
mod renumber;
mod slots;
mod state;
mod statement;
mod summary;
mod survey;
mod table;
mod tree;
mod usage;
mod validity;
mod walk;

pub use crate::syntax::Unsupported;
use crate::syntax::{FunctionId, Unit};
pub use lowered::{CheckInfo, Guess, Lowered, Options, SkippedClause, UsedContract};
use lowerer::{Lowerer, Plan, unsupported};

type Result<T> = std::result::Result<T, Unsupported>;

/// Real functions need a handful of passes.
const MOST_PASSES: usize = 200;
/// The most statements and blocks that all passes together may emit.
const MOST_WORK: usize = 3_000_000;

/// Lowers one function of the unit. It needs a stack of 64 MB.
pub fn lower(unit: &Unit, id: FunctionId, options: &Options) -> Result<Lowered> {
    let function = unit.function(id)?;
    let mut plan = Plan::default();
    let inputs = plan.inputs_of(unit, options, id, function);
    let mut lowerer = Lowerer::new(unit, options, inputs, plan);
    let mut work = 0;
    for _ in 0..MOST_PASSES {
        let outcome = lowerer.run_pass();
        work += lowerer.code.work;
        if work > MOST_WORK || lowerer.memory.is_full() {
            break;
        } else if std::mem::take(&mut lowerer.plan.has_changed) {
            lowerer = Lowerer::new(unit, options, lowerer.inputs, lowerer.plan);
        } else if !std::mem::take(&mut lowerer.memory.has_changed) {
            return outcome.map(|()| lowerer.into_lowered());
        }
    }
    unsupported(function.name_span, "the function is too large with its callees")
}
