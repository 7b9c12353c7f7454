//! The proof rule, as formulas that say of a state that a squeezer breaks it there.
//!
//! `docs/guarantees.md` states the rule and why it is sound.

use super::inputs::inputs_for;
use super::{Condition, Image, Squeezer};
use crate::logic::{Name, Substitution, Term};
use crate::program::CheckId;
use crate::system::{ENTRY, Edge, System};

/// How far the rule looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookahead {
    /// Steps of the run.
    pub steps: usize,
    /// Steps of the squeezed run.
    pub squeezed_steps: usize,
    /// Steps before the state, which filter out unreachable ones.
    pub history: usize,
}

impl Lookahead {
    pub const NEAR: Lookahead = Lookahead { steps: 2, squeezed_steps: 1, history: 2 };
    pub const FAR: Lookahead = Lookahead { steps: 3, squeezed_steps: 2, history: 3 };
}

/// The symbol for an input as it is drawn `step` steps after the state in question, or before it.
pub fn at_step(input: Term, step: i32) -> Term {
    let symbol = input.as_symbol().expect("an input");
    let Name::Input(number) = symbol.name else { unreachable!("not an input: {input:?}") };
    Term::symbol(
        Name::Input(number.wrapping_add((step << 26) as u32)),
        symbol.range,
        symbol.dimensions,
    )
}

/// The runs from one state, as a tree.
struct Run {
    cut: usize,
    values: Vec<Term>,
    /// The cut points that it has left.
    route: Vec<usize>,
    /// When its next step fails a goal.
    fails: Term,
    /// For each edge, when it is taken and where it leads.
    next: Vec<(Term, Run)>,
}

/// A state of the squeezed run, and the inputs of its next step if those are settled.
#[derive(Clone)]
struct Squeezed {
    cut: usize,
    values: Vec<Term>,
    inputs: Vec<(Term, Term)>,
}

/// The ways in which a run and its squeezed run can part.
struct Parting {
    /// The run takes all its steps, and the squeezed run matches none.
    strays: Term,
    /// The run fails before a match, and the squeezed run does not fail.
    loses: Term,
    /// The squeezed run fails, so straying does no harm.
    excuse: Term,
}

pub struct Rule<'a> {
    system: &'a System,
    goals: &'a [CheckId],
    /// The goals and the checks already proved: a smaller run can fail none of them.
    impossible: Vec<CheckId>,
    sizes: Vec<Term>,
    lookahead: Lookahead,
    drawn: Vec<Vec<Term>>,
    runs: Vec<Run>,
}

impl<'a> Rule<'a> {
    pub fn new(
        system: &'a System,
        goals: &'a [CheckId],
        proved: &[CheckId],
        lookahead: Lookahead,
    ) -> Rule<'a> {
        let drawn = system.cuts.iter().map(|cut| cut.drawn()).collect();
        let mut rule = Rule {
            system,
            goals,
            impossible: [goals, proved].concat(),
            sizes: system.sizes(),
            lookahead,
            drawn,
            runs: Vec::new(),
        };
        let start = |cut: usize| {
            rule.run(
                cut,
                system.cuts[cut].state.clone(),
                Vec::new(),
                lookahead.steps + usize::from(cut == ENTRY),
            )
        };
        rule.runs = (0..system.cuts.len()).map(start).collect();
        rule
    }

    /// The inputs of the entry whose sum, negative ones aside, is the rank.
    pub fn sizes(&self) -> &[Term] {
        &self.sizes
    }

    pub fn above(&self, base: u32) -> Term {
        Term::any(self.sizes.iter().map(|size| (*size).gt(i128::from(base))))
    }

    /// The substitution for one step from a state. Inputs not listed are those of step `number`.
    fn step(
        &self,
        cut: usize,
        values: &[Term],
        number: usize,
        inputs: &[(Term, Term)],
    ) -> Substitution {
        let others =
            self.drawn[cut].iter().filter(|input| inputs.iter().all(|(given, _)| given != *input));
        let state = self.system.cuts[cut].state.iter().copied().zip(values.iter().copied());
        Substitution::new(
            state
                .chain(inputs.iter().copied())
                .chain(others.map(|input| (*input, at_step(*input, number as i32)))),
        )
    }

    fn run(&self, cut: usize, values: Vec<Term>, route: Vec<usize>, steps: usize) -> Run {
        let mut run = Run { cut, values, route, fails: Term::truth(false), next: Vec::new() };
        if steps > 0 {
            let mut now = self.step(cut, &run.values, run.route.len(), &[]);
            run.fails = now.apply(self.system.cuts[cut].fails(self.goals));
            for edge in &self.system.cuts[cut].edges {
                let values = edge.updates.iter().map(|(_, value)| now.apply(*value)).collect();
                run.next.push((
                    now.apply(edge.guard()),
                    self.run(edge.to, values, [&run.route[..], &[cut]].concat(), steps - 1),
                ));
            }
        }
        run
    }

    /// For each condition, when the state at `cut` breaks it. At the entry, the state is its inputs.
    pub fn breaches(&self, squeezer: &Squeezer, cut: usize) -> Vec<Breach> {
        if cut == ENTRY {
            return self.breaches_at_entry(squeezer);
        }
        let run = &self.runs[cut];
        let mut breaches = Vec::new();
        for Image { when, cut, values } in squeezer.apply(cut, &run.values) {
            let start = Squeezed { cut, values, inputs: Vec::new() };
            let Parting { strays, loses, excuse } =
                self.compare(squeezer, run, &start, self.lookahead.squeezed_steps);
            breaches.extend([
                Breach { condition: Condition::Simulation, when: when & strays, unless: excuse },
                Breach::plain(Condition::FaultPreservation, when & loses),
            ]);
        }
        breaches
    }

    fn breaches_at_entry(&self, squeezer: &Squeezer) -> Vec<Breach> {
        let run = &self.runs[ENTRY];
        let sizes: Vec<_> = self.sizes.iter().map(|size| ((*size).max(Term::int(0)), 1)).collect();
        let rank = Term::combination(&sizes, 0);
        let (mut grows, mut unanchored) = (Vec::new(), Vec::new());
        for (edge, (taken, first)) in self.system.cuts[ENTRY].edges.iter().zip(&run.next) {
            let images = squeezer.apply(first.cut, &first.values);
            let inputs = inputs_for(&self.drawn[ENTRY], edge, &[], &images[0].values);
            let start = Squeezed { cut: ENTRY, values: Vec::new(), inputs };
            let steps = self.lookahead.squeezed_steps + 1;
            let anchored = self.reaches_one_of(&start, steps, first, &images);
            let Parting { strays, loses, excuse } = self.compare(squeezer, first, &start, steps);
            let goes_on = *taken & first.goes_on(self.lookahead.steps);
            grows.push(goes_on & Substitution::new(start.inputs).apply(rank).ge(rank));
            unanchored.push(Breach {
                condition: Condition::InitialAnchor,
                when: *taken & !anchored,
                unless: !((strays & !excuse) | loses),
            });
        }
        let first = [
            Breach::plain(Condition::Rank, Term::any(grows)),
            Breach::plain(Condition::FaultPreservation, run.fails),
        ];
        first.into_iter().chain(unanchored).collect()
    }

    /// Follows the run for the rule's steps, and the squeezed run from `start` for `squeezed_steps`.
    fn compare(
        &self,
        squeezer: &Squeezer,
        run: &Run,
        start: &Squeezed,
        squeezed_steps: usize,
    ) -> Parting {
        let excuse = self.can_fail(start, squeezed_steps, run);
        // Which step the run has got to matters to the squeezed run only for its inputs.
        let draws_inputs = self.drawn[1..].iter().any(|inputs| !inputs.is_empty());
        let (mut strays, mut loses) = (Vec::new(), Vec::new());
        let mut pending = vec![(Term::truth(true), run, self.lookahead.steps)];
        while let Some((unmatched, run, steps)) = pending.pop() {
            if steps == 0 {
                strays.push(unmatched);
                continue;
            }
            if !run.fails.is_false() {
                let fails_too =
                    if draws_inputs { self.can_fail(start, squeezed_steps, run) } else { excuse };
                loses.push(Term::all([unmatched, run.fails, !fails_too]));
            }
            for (taken, next) in run.next.iter().filter(|(taken, _)| !taken.is_false()) {
                let images = squeezer.apply(next.cut, &next.values);
                let matched = self.reaches_one_of(start, squeezed_steps, next, &images);
                let unmatched = Term::all([unmatched, *taken, !matched]);
                if !unmatched.is_false() {
                    pending.push((unmatched, next, steps - 1));
                }
            }
        }
        Parting { strays: Term::any_factored(strays), loses: Term::any_factored(loses), excuse }
    }

    /// When the squeezed run fails within `steps`. It draws the inputs that `run` drew.
    fn can_fail(&self, from: &Squeezed, steps: usize, run: &Run) -> Term {
        let number =
            if run.cut == from.cut { run.route.len() } else { run.last_step_from(from.cut) };
        let mut now = self.step(from.cut, &from.values, number, &from.inputs);
        let cut = &self.system.cuts[from.cut];
        let mut ways = vec![now.apply(cut.fails(&self.impossible))];
        if steps > 1 {
            for edge in &cut.edges {
                let (taken, next) = follow(edge, &mut now);
                ways.push(taken & self.can_fail(&next, steps - 1, run));
            }
        }
        Term::any(ways)
    }

    /// When the squeezed run arrives, within `steps`, at what the state of `run` is squeezed to.
    fn reaches_one_of(&self, from: &Squeezed, steps: usize, run: &Run, images: &[Image]) -> Term {
        Term::any(images.iter().map(|image| image.when & self.reaches(from, steps, run, image)))
    }

    fn reaches(&self, from: &Squeezed, steps: usize, run: &Run, target: &Image) -> Term {
        let mut ways = Vec::new();
        if from.cut == target.cut {
            let values = from.values.iter().zip(&target.values);
            ways.push(Term::all(values.map(|(value, wanted)| value.same_as(*wanted))));
        }
        let edges = &self.system.cuts[from.cut].edges;
        for edge in edges.iter().filter(|edge| steps > usize::from(edge.to != target.cut)) {
            let is_last = from.cut != ENTRY && edge.to == target.cut;
            let inputs = if is_last {
                let state =
                    self.system.cuts[from.cut].state.iter().copied().zip(from.values.clone());
                inputs_for(&self.drawn[from.cut], edge, &state.collect::<Vec<_>>(), &target.values)
            } else {
                from.inputs.clone()
            };
            let mut now = self.step(from.cut, &from.values, run.last_step_from(from.cut), &inputs);
            let (taken, next) = follow(edge, &mut now);
            if !taken.is_false() {
                ways.push(taken & self.reaches(&next, steps - 1, run, target));
            }
        }
        Term::any(ways)
    }
}

/// A condition is broken if `when` holds and `unless` does not.
pub struct Breach {
    pub condition: Condition,
    pub when: Term,
    /// Often quantified and seldom needed, so it is best left out at first.
    pub unless: Term,
}

impl Breach {
    fn plain(condition: Condition, when: Term) -> Breach {
        Breach { condition, when, unless: Term::truth(false) }
    }

    pub fn formula(&self) -> Term {
        self.when & !self.unless
    }
}

impl Run {
    fn last_step_from(&self, cut: usize) -> usize {
        self.route.iter().rposition(|from| *from == cut).unwrap_or(0)
    }

    /// When the run does not end cleanly within `steps`.
    fn goes_on(&self, steps: usize) -> Term {
        let later = self.next.iter().map(|(taken, next)| *taken & next.goes_on(steps - 1));
        if steps == 0 { Term::truth(true) } else { self.fails | Term::any(later) }
    }
}

fn follow(edge: &Edge, now: &mut Substitution) -> (Term, Squeezed) {
    let values = edge.updates.iter().map(|(_, value)| now.apply(*value)).collect();
    (now.apply(edge.guard()), Squeezed { cut: edge.to, values, inputs: Vec::new() })
}
