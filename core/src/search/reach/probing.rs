//! Asks the solver for runs that pass the suspect barriers, and the checker for proof that none does.

use std::collections::{BTreeMap, BTreeSet};

use super::cut_off::{Blocks, Form, Sites};
use super::runs::Runs;
use super::{Doubt, Findings, Means, has_assumption};
use crate::logic::Term;
use crate::outcome::Stats;
use crate::program::{BlockId, CheckId};
use crate::proof::Checker;
use crate::proof::squeezer::Lookahead;
use crate::search::invariants::{Depth, candidates, houdini};
use crate::search::samples::Samples;
use crate::search::squeezers::{Request, synthesise};
use crate::smt::{self, Answer, Effort};
use crate::system::{Barrier, Limits, Options, Overflow, Probe, Stop, System, unroll};

const SHALLOW: Limits = Limits { unasked: 3, iterations: 3, steps: 30 };
/// For a program whose loops depend on no size.
const DEEP: Limits = Limits { unasked: 8, iterations: 40, steps: 80 };
/// Holds any run that was followed concretely.
const UP_TO_AN_OVERFLOW: Limits = Limits { steps: 4000, ..DEEP };
const MOST_MODELS: usize = 30;
const SAMPLE_RUNS: usize = 20;
const MOST_SQUEEZED: usize = 2;

struct Prober<'a> {
    sites: &'a Sites<'a>,
    /// The barriers that no known run leaves.
    suspects: Vec<&'a Barrier>,
    reached: Blocks,
    probes: BTreeMap<Probe, CheckId>,
    /// What no run does.
    impossible: BTreeSet<Probe>,
    /// An unrolling has followed every run to its end.
    all_runs_end: bool,
}

pub(super) fn cut_off_checks(
    sites: &Sites,
    suspects: Vec<&Barrier>,
    Runs { reached, some_overflow }: Runs,
    means: Means,
) -> Findings {
    let (probes, impossible) = Default::default();
    let mut prober = Prober { sites, suspects, reached, probes, impossible, all_runs_end: false };
    let ids = (sites.program.checks.len() as u32..).map(CheckId);
    prober.probes = prober.questions().into_iter().zip(ids).collect();

    let system = prober.system(Overflow::EndsTheRun);
    prober.unroll(&system, SHALLOW);
    let has_assumptions = prober.suspects.iter().any(|barrier| has_assumption(barrier));
    // Showing that a long loop's counter does not overflow is not worth a second proof.
    let is_likely = has_assumptions || some_overflow || means.stops_at_overflow;
    if is_likely && system.sizes().is_empty() {
        prober.unroll(&system, if some_overflow { UP_TO_AN_OVERFLOW } else { DEEP });
    }
    prober.infer(system, if is_likely { means.depth } else { Depth::Indices });
    if has_assumptions && means.squeezes {
        prober.squeeze();
    }
    Findings { cut_off: prober.conclusion(), doubts: prober.doubts() }
}

impl Prober<'_> {
    fn system(&self, overflow: Overflow) -> System {
        let probes: Vec<_> = self.probes.iter().map(|(probe, id)| (*probe, *id)).collect();
        let options = Options { overflow, summarise: false, ..Options::PLAIN };
        System::with_probes(self.sites.program, options, &probes)
    }

    /// What is still to be found out, in order to know whether any check is cut off.
    fn questions(&self) -> BTreeSet<Probe> {
        let doubted = self.sites.behind(&self.suspects, &self.reached);
        if doubted.is_empty() || self.all_runs_end {
            return BTreeSet::new();
        }
        let shadow = self.sites.shadow(&self.suspects, &self.reached);
        let blocks = (shadow.iter())
            .chain(doubted.iter().flat_map(|site| site.blocks.iter().copied()))
            .chain(self.suspects.iter().map(|barrier| barrier.entry));
        let entered = blocks.filter(|block| !self.reached.contains(*block)).map(Probe::Enters);
        let loops = self.suspects.iter().filter(|barrier| barrier.is_loop);
        let stopped = loops.flat_map(|own| &own.gates).map(|gate| Probe::StopsIn(gate.block));
        entered.chain(stopped).filter(|probe| !self.impossible.contains(probe)).collect()
    }

    /// Takes in what the runs within the limits do. If those are all the runs, the rest is impossible.
    fn unroll(&mut self, system: &System, limits: Limits) {
        if self.questions().is_empty() {
            return;
        }
        let unrolling = unroll(system, &[], limits);
        let mut seen = BTreeSet::new();
        for _ in 0..MOST_MODELS {
            let open: Vec<(Probe, Term)> = (self.questions().difference(&seen))
                .map(|probe| (*probe, unrolling.fails(&[self.probes[probe]])))
                .collect();
            let query = Term::any(open.iter().map(|(_, when)| *when));
            let model = match smt::solve(query, Effort::Normal) {
                Answer::Sat(model) => model,
                Answer::Unsat
                    if !open.is_empty() && smt::refutes(unrolling.cut_off, Effort::Normal) =>
                {
                    self.impossible.extend(open.iter().map(|(probe, _)| *probe));
                    self.all_runs_end = true;
                    return;
                }
                _ => return,
            };
            let (mut evaluator, before) = (model.evaluator(), seen.len());
            for (probe, when) in open {
                if evaluator.holds(when) == Some(true) {
                    seen.insert(probe);
                    self.note_possible(probe);
                }
            }
            if seen.len() == before {
                return;
            }
        }
    }

    fn note_possible(&mut self, probe: Probe) {
        if let Probe::Enters(block) = probe {
            self.reached.insert(block);
            self.suspects.retain(|barrier| !barrier.exits.contains(&block));
        }
    }

    fn infer(&mut self, system: System, deepest: Depth) {
        let mut samples = Samples::new(&system);
        let mut checker = Checker::new(system);
        let depths = [Depth::Indices, Depth::Scalars, Depth::Sums, Depth::Cells, Depth::Templates];
        for depth in depths.into_iter().filter(|depth| *depth <= deepest) {
            let open = self.questions();
            if open.is_empty() {
                return;
            }
            strengthen(&mut checker, &mut samples, depth);
            let goals: Vec<CheckId> = open.iter().map(|probe| self.probes[probe]).collect();
            for proof in checker.prove_by_invariants(&goals, Effort::Normal) {
                let is_proved = |probe: &&Probe| proof.checks().contains(&self.probes[*probe]);
                self.impossible.extend(open.iter().filter(is_proved));
            }
        }
    }

    /// Looks for squeezers which show that no run passes an assumption.
    fn squeeze(&mut self) {
        let open = self.questions();
        let gates = self.suspects.iter().filter(|own| !own.is_loop && has_assumption(own));
        let passes = gates.flat_map(|gate| &gate.exits).map(|exit| Probe::Enters(*exit));
        let passes: Vec<Probe> = passes.filter(|probe| open.contains(probe)).collect();
        if passes.is_empty() {
            return;
        }
        let mut checker = Checker::new(self.system(Overflow::Continues));
        let mut samples = Samples::new(checker.system());
        strengthen(&mut checker, &mut samples, Depth::Indices);
        for probe in passes.into_iter().take(MOST_SQUEEZED) {
            let goals = &[self.probes[&probe]];
            let request =
                Request { goals, lookahead: Lookahead::NEAR, thorough: false, cell_facts: None };
            if synthesise(&mut checker, &mut samples, &request, &mut Stats::default()).is_some() {
                self.impossible.insert(probe);
            }
        }
    }

    /// Why no run leaves the barrier, if none does and it is to blame. `possible` holds every block
    /// that a run may enter.
    fn cause(&self, barrier: &Barrier, possible: &Blocks) -> Option<Stop> {
        if !possible.contains(barrier.entry) || possible.any(&barrier.exits) {
            return None;
        }
        // A loop in which nothing stops a run is merely endless.
        let gates = barrier.gates.iter();
        let stopping = gates.filter(|gate| !self.impossible.contains(&Probe::StopsIn(gate.block)));
        stopping.map(|gate| gate.stop).min()
    }

    fn doubts(&self) -> Vec<Doubt> {
        let doubt = |gate: &&Barrier| {
            let behind = self.sites.behind(&[gate], &self.reached);
            let checks_behind = behind.iter().map(|site| site.check).collect();
            Doubt { source: gate.gates[0].source, checks_behind }
        };
        self.suspects.iter().filter(|own| !own.is_loop && has_assumption(own)).map(doubt).collect()
    }

    fn conclusion(&self) -> Vec<(CheckId, Stop)> {
        let program = self.sites.program;
        let mut never_entered = Blocks::none(program);
        for probe in &self.impossible {
            if let Probe::Enters(block) = probe {
                never_entered.insert(*block);
            }
        }
        let possible = Blocks::after(program, &[BlockId(0)], &never_entered);
        let (mut placed, mut folded) = (BTreeMap::new(), BTreeMap::new());
        for barrier in &self.suspects {
            let Some(stop) = self.cause(barrier, &possible) else { continue };
            // A loop may be meant to go on for ever, with an error as its only way out.
            let may_be_endless = barrier.is_loop && !self.all_runs_end;
            for site in self.sites.behind(&[barrier], &possible) {
                let found = match site.form {
                    Form::Unreachable | Form::Folded if may_be_endless => continue,
                    Form::Folded => &mut folded,
                    Form::Condition | Form::Unreachable => &mut placed,
                };
                found.entry(site.check).or_insert(stop);
            }
        }
        // A folded check may well stand before the barrier, so it is blamed only if no other is.
        if placed.is_empty() { folded } else { placed }.into_iter().collect()
    }
}

fn strengthen(checker: &mut Checker, samples: &mut Samples, depth: Depth) {
    samples.grow(checker.system(), SAMPLE_RUNS);
    let inductive = houdini(checker, candidates(checker, samples, &[], depth), Effort::Normal);
    checker.strengthen(&inductive, Effort::Normal);
}
