//! What the engine found out about one program. It holds no positions, so it can be cached.

use serde::{Deserialize, Serialize};

use crate::program::float::Format;
use crate::program::{IntType, SiteId};

/// A [`Value::Int`] that is this plus the bits of a `double` stands for that number.
const FIRST_REAL: i128 = i128::MIN;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// One entry for each of the program's checks, in order.
    pub checks: Vec<CheckOutcome>,
    pub proofs: Vec<ProofSummary>,
    /// No input meets the preconditions. Every check is then unknown.
    pub vacuous: bool,
    /// Why the `@squeezer` annotation was not accepted, if there is one and it was not.
    pub rejected_annotation: Option<Rejection>,
    /// The time limit cut the search short, so more time may give more.
    pub timed_out: bool,
    pub stats: Stats,
    /// What the checker asked the solver, if the settings ask to keep it.
    pub obligations: Vec<Obligation>,
}

/// A formula that a proof needs to be unsatisfiable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Obligation {
    /// An index into [`Outcome::proofs`].
    pub proof: usize,
    /// The condition of the proof rule, such as "base" or "simulation".
    pub condition: String,
    /// A whole SMT-LIB script.
    pub script: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(clippy::large_enum_variant, reason = "its variants are released as they are")]
pub enum CheckOutcome {
    /// Holds an index into [`Outcome::proofs`].
    Proved(usize),
    Violated(Counterexample),
    Unknown(Unknown),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Squeezer,
    Invariant,
    Direct,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProofSummary {
    pub method: Method,
    /// Present exactly if the method is [`Method::Squeezer`].
    pub squeezer: Option<SqueezerSummary>,
    pub invariants: Vec<LoopInvariant>,
    /// The proof took calls by their summaries, so it rests on the callees' contracts.
    pub uses_summaries: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SqueezerSummary {
    /// The statements, one or more lines. `@squeezer base B` and these make a whole annotation:
    /// the invariants that it needs are inferred again.
    pub code: String,
    pub base: u32,
    /// The user's annotation is this squeezer.
    pub from_annotation: bool,
    /// One concrete state, and what the squeezer makes of it.
    pub example: Vec<SqueezedValue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SqueezedValue {
    pub name: String,
    pub before: Value,
    pub after: Value,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoopInvariant {
    pub loop_site: Option<SiteId>,
    pub text: String,
    /// The text is ACSL over names that the user wrote, and holds on every run, so it can be
    /// inserted as a `loop invariant`.
    pub insertable: bool,
}

/// A value as the user sees it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// An integer, unless [`Value::real`] gives a number for it.
    Int(i128),
    /// The elements; rows, for an array of several dimensions.
    List(Vec<Value>),
    /// Every element of a character array, a final NUL included.
    Text(Vec<i128>),
    /// An array too long to list: its length and first elements.
    Long { length: u64, first: Vec<Value> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counterexample {
    /// Each `Origin::Parameter` input but the lengths of arrays, in the program's order.
    pub inputs: Vec<Binding>,
    /// The values that each `Origin::Choice` gave, as a list if it ran more than once, and the
    /// uninitialised memory that the run read.
    pub choices: Vec<Binding>,
    /// The run. A long one keeps its start and its end.
    pub trace: Vec<TraceStep>,
    /// The variables and cells that the failed condition read, such as `i`, `a[2]` and `len(a)`.
    pub at_failure: Vec<Binding>,
    #[serde(default)]
    pub remarks: Remarks,
}

/// What a counterexample knows of its inputs besides their values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Remarks {
    /// The run fails whatever these inputs are, so long as they meet the preconditions.
    pub(crate) arbitrary: Vec<String>,
    /// The whole of each array that is listed only in part.
    pub(crate) in_full: Vec<Binding>,
    /// In a program that makes a sequence of calls, all that each choice gave, in order.
    pub(crate) draws: Vec<(String, Binding)>,
    pub(crate) earlier_calls: Vec<EarlierCall>,
    /// The run starts in the module's first state, even if it has no earlier call.
    #[serde(default)]
    pub(crate) is_from_start: bool,
    /// Which write of an earlier call left the state that fails.
    pub(crate) last_write: Option<String>,
    /// The steps of the trace at which a call starts, by index, each with that call.
    #[serde(default)]
    pub(crate) call_steps: Vec<(usize, String)>,
    pub(crate) entry: Option<String>,
    /// The helper in which the check is written shows this failure.
    pub(crate) is_echo: bool,
}

/// A call that sets up the state from which a function fails.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EarlierCall {
    pub function: String,
    pub parameters: Vec<String>,
    /// Named as a counterexample's inputs are. One that is left out may be anything.
    pub arguments: Vec<(String, Argument)>,
    /// The name of the object that it returns, if it is a constructor that returns one.
    pub result: Option<String>,
    /// If it is a constructor that reports failure by its result: a test for that, such as `!= 0`.
    #[serde(default)]
    pub failure: Option<String>,
    /// How often it is made in a row.
    pub times: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Argument {
    Value(Value),
    /// The address of an object of the module's. It is named after the parameter that it is for in
    /// the last call.
    Object(String),
}

impl Counterexample {
    /// The calls that come first, from the state in which the program starts.
    pub fn earlier_calls(&self) -> &[EarlierCall] {
        &self.remarks.earlier_calls
    }

    /// Whether the module's variables are as the program's start and the earlier calls leave them.
    pub fn is_from_start(&self) -> bool {
        self.remarks.is_from_start
    }

    /// If the check lies in a helper: the entry point whose inputs these are.
    pub fn entry(&self) -> Option<&str> {
        self.remarks.entry.as_deref()
    }

    /// Whether the helper in which the check is written shows this failure, in the caller's place.
    pub fn is_shown_in_helper(&self) -> bool {
        self.remarks.is_echo
    }

    /// Whether the failure may depend on the input of this name.
    pub fn depends_on(&self, input: &str) -> bool {
        !self.remarks.arbitrary.iter().any(|name| name == input)
    }

    /// All the elements of an input that is a [`Value::Long`] or holds one, if they are known.
    pub fn in_full(&self, input: &str) -> Option<&Value> {
        self.remarks.in_full.iter().find(|whole| whole.name == input).map(|whole| &whole.value)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TraceStep {
    /// The run is at a loop's head for the `number`th time in a row, from 1.
    Iteration {
        site: SiteId,
        number: u64,
        state: Vec<Binding>,
    },
    Write {
        site: SiteId,
        target: Binding,
    },
    Branch {
        site: SiteId,
        taken: bool,
    },
    /// This many steps are left out here.
    Gap(u64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unknown {
    /// What blocked the proof, in a few words with no capital or full stop.
    pub reason: String,
    /// No run fails this check on arrays up to this length.
    pub safe_up_to: Option<u32>,
    /// What to try, as a sentence.
    pub advice: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rejection {
    /// "syntax", "base", "initial anchor", "rank", "simulation" or "fault preservation".
    pub condition: String,
    pub message: String,
    /// A state that breaks the condition; empty if the solver gave none.
    pub state: Vec<Binding>,
}

/// The figures of the squeezer search, for `--stats`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    pub base: Option<u32>,
    pub candidates: u64,
    pub bank_size: u64,
    /// Concrete states, bounded arrays, all lengths.
    pub phases: [Phase; 3],
    pub base_micros: u64,
    pub solver_calls: u64,
    pub total_micros: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Phase {
    pub survivors: u64,
    pub micros: u64,
}

impl Unknown {
    /// For a check that holds only because assumptions or contracts leave no run that reaches it.
    pub(crate) fn behind_contradiction() -> Unknown {
        Unknown {
            reason: "contradictory assumptions".into(),
            safe_up_to: None,
            advice: "Look for an assumption, a callee's `ensures` or a check that is off, which \
                     cannot hold on the way here."
                .into(),
        }
    }

    /// For a check that holds only because every run overflows on the way to it.
    pub(crate) fn behind_overflow() -> Unknown {
        Unknown {
            reason: "signed overflow on every run".into(),
            safe_up_to: None,
            advice: "Turn on the `overflow` check to see where.".into(),
        }
    }

    /// Whether a proof was found, and withdrawn because no run reaches the check.
    pub fn is_unreached(&self) -> bool {
        [Unknown::behind_contradiction(), Unknown::behind_overflow()].contains(self)
    }
}

impl Value {
    /// The floating-point number that this is, if it is one.
    pub fn real(&self) -> Option<f64> {
        let Value::Int(code) = self else { return None };
        u64::try_from(code.checked_sub(FIRST_REAL)?).ok().map(f64::from_bits)
    }

    /// Shows the integers as what they stand for in a variable or an array of this type.
    pub(crate) fn in_type(self, ty: Option<IntType>) -> Value {
        let Some(format) = Format::of(ty) else { return self };
        let each = |values: Vec<Value>| values.into_iter().map(|it| it.in_type(ty)).collect();
        match self {
            Value::Int(key) => Value::Int(FIRST_REAL + i128::from(format.shown(key).to_bits())),
            Value::List(elements) => Value::List(each(elements)),
            Value::Long { length, first } => Value::Long { length, first: each(first) },
            Value::Text(_) => self,
        }
    }

    /// An array of the given lengths, listing at most `longest` elements in each dimension.
    pub(crate) fn of_array(
        lengths: &[i128],
        is_text: bool,
        longest: i128,
        cell: &dyn Fn(&[i128]) -> i128,
    ) -> Value {
        let Some((&length, inner)) = lengths.split_first() else { return Value::Int(cell(&[])) };
        if is_text && inner.is_empty() && length <= longest {
            return Value::Text((0..length).map(|index| cell(&[index])).collect());
        }
        let shown = if length <= longest { length } else { longest.min(16) };
        let row = |index| {
            Value::of_array(inner, is_text, longest.min(16), &|rest| {
                cell(&[&[index], rest].concat())
            })
        };
        let first = (0..shown).map(row).collect();
        if shown == length {
            Value::List(first)
        } else {
            Value::Long { length: length as u64, first }
        }
    }
}
