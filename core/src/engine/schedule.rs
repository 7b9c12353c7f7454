//! The order of the searches: cheap before costly, refutation before slow proofs, and squeezers
//! before quantified invariants. Each stage takes only the checks that are still open.

use super::stage::Model::*;
use super::stage::Task::*;
use super::stage::When::{self, *};
use super::stage::{Pass, Stage};
use super::track::Search;
use crate::proof::squeezer::Lookahead;
use crate::search::invariants::Depth::{Cells, Indices, Scalars, Sums, Templates};

/// With fewer branches, the solver is as quick as the abstract interpreter, and its invariants can
/// be shown.
pub(super) const SOME_BRANCHES: usize = 8;
/// With this many, runs find a failure sooner than the solver does.
pub(super) const MANY_BRANCHES: usize = 24;
/// With this many, the solver is used only for a claim, or under a longer time limit.
pub(super) const TOO_MANY_BRANCHES: usize = 120;
/// With this many, the abstract interpreter keeps few states apart.
pub(super) const COUNTLESS_BRANCHES: usize = 300;

const LONG_RUN: u64 = 30_000_000;

const LARGE: When = Branches(MANY_BRANCHES);
const CLAIM_FOR_ANY_PROOF: When = Both(&ClaimIsOpen, &AnyProofWillDo);
const UNREFUTED: When = Not(&Violated);

pub(super) const QUICK: Search =
    Search { lookahead: Lookahead::NEAR, with_cell_facts: false, thorough: false };
pub(super) const WITH_CELL_FACTS: Search = Search { with_cell_facts: true, ..QUICK };
pub(super) const THOROUGH: Search = Search { thorough: true, ..QUICK };

/// What takes a few milliseconds: failures that chance finds, index ranges, and short fixed loops.
pub(super) const FIRST_LOOK: &[Pass] = &[(
    Plain,
    &[
        Stage(Breed(200_000), Both(&LARGE, &SampleFails), 25),
        Stage(SampledFailures, LARGE, 25),
        Stage(SampledFailures, Not(&LARGE), 60),
        Stage(Invariants(Indices), Always, 50),
        Stage(ShortUnrolling, RunsAreShort, 30),
    ],
)];

/// All that a program gets which is too large for the solver.
pub(super) const WITH_NO_SOLVER: &[Pass] =
    &[(Plain, &[Stage(Abstraction, Always, 70), Stage(Breed(1_000_000), Always, 100)])];

pub(super) const SECOND_LOOK: &[Pass] =
    &[(Plain, &[Stage(Abstraction, Both(&Not(&ClaimIsOpen), &Not(&FormulasAreWanted)), 70)])];

pub(super) const CLOSER_LOOK: &[Pass] = &[
    (Plain, &[Stage(Breed(2_000_000), LARGE, 25)]),
    (Leading, SET_UP),
    (
        Leading,
        &[
            Stage(Annotation, Always, 100),
            Stage(PreviousSqueezer, Always, 30),
            Stage(Refute(0..=2), Always, 20),
            Stage(Lift(0..=2), Always, 15),
        ],
    ),
    (Unfolded, ONE_SQUEEZER),
    (Unbounded, ONE_SQUEEZER),
    (Leading, QUICK_PROOFS),
    (Closed, &[Stage(Invariants(Indices), CLAIM_FOR_ANY_PROOF, 15)]),
    (
        Totals,
        &[
            Stage(Invariants(Indices), CLAIM_FOR_ANY_PROOF, 10),
            Stage(BoundTotals, CLAIM_FOR_ANY_PROOF, 60),
        ],
    ),
    (Leading, SLOW_PROOFS),
    (Unfolded, QUICK_PROOFS),
    (Unfolded, SLOW_PROOFS),
    (
        Leading,
        &[
            Stage(Breed(8_000_000), Not(&LARGE), 25),
            Stage(OnlyRun(LONG_RUN), SizesAreFree, 60),
            Stage(LongRuns(3_000_000), Not(&SizesAreFree), 40),
            Stage(LongRuns(50_000_000), SizesAreFree, 40),
            Stage(Refute(0..=8), Always, 20),
            Stage(Refute(9..=16), UNREFUTED, 20),
            Stage(ShallowRuns, Always, 30),
        ],
    ),
];

/// For a program in which no failure has been found. These seldom succeed, but an annotation that one
/// of them has found passes only in its setting.
pub(super) const LAST_LOOK: &[Pass] = &[
    (Keeping, SET_UP),
    (Keeping, &[Stage(Squeezer(QUICK), Always, 30), Stage(Squeezer(WITH_CELL_FACTS), Always, 30)]),
    (Inlined, SET_UP),
    (Inlined, QUICK_PROOFS),
    (Inlined, SLOW_PROOFS),
    (Second, SET_UP),
    (Second, QUICK_PROOFS),
    (Second, SLOW_PROOFS),
    (Plain, &[Stage(Lift(4..=8), Always, 30), Stage(LongUnrolling, Always, 50)]),
    (
        Exact,
        &[
            Stage(Invariants(Indices), Always, 35),
            Stage(Invariants(Scalars), Always, 35),
            Stage(Invariants(Cells), Always, 65),
        ],
    ),
    (
        Leading,
        &[
            Stage(SqueezerForEachCheck, Always, 50),
            Stage(Squeezer(Search { with_cell_facts: true, ..THOROUGH }), Always, 30),
            Stage(Squeezer(Search { lookahead: Lookahead::FAR, ..THOROUGH }), Always, 30),
            Stage(Refute(18..=24), Always, 40),
            Stage(Refute(32..=33), Always, 40),
            Stage(Refute(64..=65), Always, 60),
        ],
    ),
];

/// The proofs that the search for checks which no run reaches does not have on its own.
pub(super) const INDIRECT_PROOFS: &[Pass] = &[
    (Unfolded, ONE_SQUEEZER),
    (Unbounded, ONE_SQUEEZER),
    (Closed, &[Stage(Invariants(Indices), Always, 20)]),
    (Totals, &[Stage(Invariants(Indices), Always, 20), Stage(BoundTotals, Always, 40)]),
    (Leading, &[Stage(Invariants(Indices), Always, 20), Stage(Lemma, Always, 40)]),
];

const ONE_SQUEEZER: &[Stage] =
    &[Stage(Invariants(Indices), ClaimIsOpen, 35), Stage(Squeezer(QUICK), ClaimIsOpen, 35)];

/// What every model gets first.
const SET_UP: &[Stage] = &[
    Stage(OnlyRun(LONG_RUN), Both(&SizesAreFree, &SampleFails), 80),
    Stage(Lift(0..=9), Both(&SizesAreFree, &SampleFails), 70),
    Stage(Invariants(Indices), Always, 35),
    Stage(Lift(0..=3), SizesAreFree, 40),
];

const QUICK_PROOFS: &[Stage] = &[
    // An index that ranges alone do not bound is seldom a matter for a squeezer.
    Stage(Invariants(Scalars), ArithmeticIsOpen, 35),
    Stage(Squeezer(QUICK), Always, 30),
    Stage(Refute(3..=4), Always, 10),
    Stage(LongRuns(300_000), Always, 20),
    Stage(Invariants(Scalars), Always, 35),
    Stage(Squeezer(WITH_CELL_FACTS), Always, 30),
];

const SLOW_PROOFS: &[Stage] = &[
    Stage(Lemma, Both(&ClaimIsOpen, &UNREFUTED), 20),
    Stage(Refute(5..=8), Not(&ClaimIsOpen), 20),
    Stage(Invariants(Sums), ClaimIsOpen, 30),
    Stage(Invariants(Cells), Always, 65),
    Stage(Invariants(Templates), Always, 65),
    Stage(Squeezer(THOROUGH), UNREFUTED, 30),
];

/// For a module's candidate invariants. Many are false, and no counterexample is wanted.
pub(super) const WHAT_HOLDS: &[Pass] = &[(
    Plain,
    &[
        Stage(Invariants(Indices), Solvable, 50),
        Stage(Invariants(Scalars), Solvable, 25),
        Stage(Invariants(Cells), Both(&Solvable, &QuantifierIsOpen), 40),
        Stage(Invariants(Templates), Both(&Solvable, &QuantifierIsOpen), 40),
    ],
)];

pub(super) const A_FEW_CALLS: &[Pass] = &[(
    Plain,
    &[
        Stage(Sequences(600_000), Solvable, 30),
        Stage(Sequences(150_000), Not(&Solvable), 30),
        Stage(BreedLastCall(400_000), LARGE, 25),
    ],
)];

/// The solver finds short sequences of calls that need exact values, and runs find long ones.
pub(super) const MANY_CALLS: &[Pass] = &[(
    Plain,
    &[
        Stage(BreedLastCall(2_000_000), LARGE, 25),
        Stage(Breed(1_000_000), Both(&Not(&Solvable), &Not(&Branches(COUNTLESS_BRANCHES))), 25),
        Stage(Breed(3_000_000), Solvable, 25),
        Stage(Refute(0..=1), Solvable, 3),
        Stage(Sequences(6_000_000), Both(&Solvable, &UNREFUTED), 30),
        Stage(Refute(2..=3), Both(&Not(&LARGE), &UNREFUTED), 5),
    ],
)];
