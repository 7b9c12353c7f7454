//! Executes the blocks between cut points symbolically, which gives the steps.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::encode::Encoder;
use super::flow::Flow;
use super::graph::{Graph, Loop};
use super::slots::{Slots, target};
use super::{Cut, Edge, Input, Overflow, System};
use crate::logic::{Name, Range, Substitution, Term};
use crate::program::{BlockId, CheckId, CheckKind, Exit, InputSite, Op, Origin, Program};

/// This many ways to leave the last loop stay apart, so that a postcondition sees each result plainly.
const MOST_ENDINGS: usize = 5;

/// Something that a run may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Probe {
    Enters(BlockId),
    /// A statement of the block ends the run.
    StopsIn(BlockId),
}

struct Executor<'a> {
    probes: BTreeMap<Probe, CheckId>,
    program: &'a Program,
    graph: &'a Graph,
    symbols: Vec<Term>,
    overflow: Overflow,
    sites: Vec<InputSite>,
    precondition: Term,
    argument_lengths: Vec<Term>,
}

/// The system in which every slot is part of every loop's state.
pub(super) fn execute(
    program: &Program,
    overflow: Overflow,
    probes: &[(Probe, CheckId)],
) -> System {
    let (graph, slots) = (Graph::new(program), Slots::new(program));
    let symbols = slots.iter().map(|slot| slot.symbol).collect();
    let sites = program.inputs().map(|(site, _)| site).collect();
    let mut executor = Executor {
        probes: probes.iter().copied().collect(),
        program,
        graph: &graph,
        symbols,
        overflow,
        sites,
        precondition: Term::truth(true),
        argument_lengths: Vec::new(),
    };
    let heads = std::iter::once(None).chain(graph.loops.iter().map(Some));
    let cuts = heads.enumerate().map(|(number, head)| executor.step(number, head)).collect();
    System {
        slots: Rc::new(slots),
        cuts,
        precondition: executor.precondition,
        argument_lengths: executor.argument_lengths,
    }
}

impl Executor<'_> {
    fn cut_at(&self, block: BlockId) -> Option<usize> {
        self.graph.loops.iter().position(|inner| inner.head == block).map(|index| index + 1)
    }

    fn step(&mut self, number: usize, head: Option<&Loop>) -> Cut {
        let (mut cut, first, values) = match head {
            Some(own) => (self.cut_of_loop(number, own), own.head, self.symbols.clone()),
            None => (Cut::default(), BlockId(0), self.undefined_values()),
        };
        let start = Flow { path: Term::truth(true), passed: Term::truth(true), values };
        // The blocks that runs have reached, by their rank, and the cut points.
        let (mut waiting, mut arrived) = (BTreeMap::<_, Vec<Flow>>::new(), BTreeMap::new());
        match self.cut_at(first) {
            Some(to) if head.is_none() => start.arrive(to, &mut arrived),
            _ => drop(waiting.insert((0, first), vec![start])),
        }
        while let Some(((_, block), flows)) = waiting.pop_first() {
            for flow in flows {
                for (next, flow) in self.block(block, flow, &mut cut) {
                    if let Some(to) = self.cut_at(next) {
                        flow.arrive(to, &mut arrived);
                        continue;
                    }
                    let most =
                        if self.graph.leads_to_loop[next.index()] { 1 } else { MOST_ENDINGS };
                    flow.wait(
                        waiting.entry((self.graph.rank[next.index()], next)).or_default(),
                        most,
                    );
                }
            }
        }
        cut.edges = arrived.into_iter().map(|(to, flow)| self.edge(to, flow)).collect();
        cut
    }

    /// The cut point, without its step.
    fn cut_of_loop(&self, number: usize, own: &Loop) -> Cut {
        let program = self.program;
        let blocks = own.blocks.iter().map(|block| &program.blocks[block.index()]);
        let ops = blocks.flat_map(|block| &block.statements).map(|statement| &statement.op);
        let is_assert = |op: &Op| match op {
            Op::Assert(check, _) => program.checks[check.index()].kind == CheckKind::Assert,
            _ => false,
        };
        Cut {
            number,
            loop_site: program.blocks[own.head.index()].loop_site,
            outer: own.outer.iter().filter_map(|outer| self.cut_at(*outer)).collect(),
            state: self.symbols.clone(),
            asserts: ops.clone().any(is_assert),
            modified: ops.filter_map(|op| Some(self.symbols[target(program, op)?])).collect(),
            ..Cut::default()
        }
    }

    /// What each slot holds before anything is put there: an input of its own.
    fn undefined_values(&self) -> Vec<Term> {
        let input = |(number, slot): (usize, &Term)| {
            Term::symbol(Name::Input(number as u32), slot.range(), slot.dimensions())
        };
        (self.sites.len()..).zip(&self.symbols).map(input).collect()
    }

    fn edge(&self, to: usize, flow: Flow) -> Edge {
        // An update need not test again what taking the edge has settled.
        let mut settled = flow.condition().conjuncts();
        settled.retain(|part| !part.is_quantified() && !part.symbols().is_empty());
        let truths = |part: Term| [(part, Term::truth(true)), (!part, Term::truth(false))];
        let mut known = Substitution::new(settled.into_iter().flat_map(truths));
        let values = flow.values.iter().map(|value| known.apply(*value));
        let updates = self.symbols.iter().copied().zip(values).collect();
        Edge { to, path: flow.path, passed: flow.passed, updates }
    }

    /// Encodes over the flow's values, and ends the runs that overflow if that is asked for.
    fn encode<R>(&self, flow: &mut Flow, encode: impl FnOnce(&mut Encoder) -> R) -> R {
        let mut encoder = Encoder::new(self.program, &flow.values);
        encoder.no_overflow = (self.overflow == Overflow::EndsTheRun).then(Vec::new);
        let result = encode(&mut encoder);
        if let Some(conditions) = encoder.no_overflow.filter(|conditions| !conditions.is_empty()) {
            flow.passed = flow.passed & Term::all(conditions);
        }
        result
    }

    fn block(&mut self, id: BlockId, mut flow: Flow, cut: &mut Cut) -> Vec<(BlockId, Flow)> {
        let block = &self.program.blocks[id.index()];
        let passed_before = flow.passed;
        if let Some(&check) = self.probes.get(&Probe::Enters(id)) {
            cut.failures.push((check, flow.condition()));
        }
        for (index, statement) in block.statements.iter().enumerate() {
            self.statement(&statement.op, block.input_site(id, index), &mut flow, cut);
        }
        if let Some(&check) = self.probes.get(&Probe::StopsIn(id)) {
            cut.failures.push((check, flow.path & passed_before & !flow.passed));
        }
        match &block.exit {
            Exit::Goto(next) => vec![(*next, flow)],
            Exit::Branch { condition, then, otherwise, .. } => {
                let condition = self.encode(&mut flow, |encoder| encoder.formula(condition));
                vec![
                    (*then, Flow { path: flow.path & condition, ..flow.clone() }),
                    (*otherwise, Flow { path: flow.path & !condition, ..flow }),
                ]
            }
            Exit::Call { .. } => unreachable!("each call has one model by now"),
            Exit::End => Vec::new(),
        }
    }

    fn statement(&mut self, op: &Op, site: InputSite, flow: &mut Flow, cut: &mut Cut) {
        if let Op::InputArray(array, Origin::Parameter) = op {
            self.argument_lengths.extend(
                self.program.arrays[array.index()]
                    .lengths
                    .iter()
                    .map(|length| flow.values[length.index()]),
            );
        }
        let slot = target(self.program, op);
        let old = slot.map(|slot| flow.values[slot]);
        let mut draw = |ty, dimensions: usize| {
            let number =
                self.sites.iter().position(|known| *known == site).expect("a listed input");
            let symbol =
                Term::symbol(Name::Input(number as u32), Range::of_type(ty), dimensions as u8);
            cut.inputs.push(Input {
                site,
                symbol,
                target: self.symbols[slot?],
                reached: flow.path,
            });
            Some(symbol)
        };
        let new = match op {
            Op::Input(var, _) => draw(self.program.vars[var.index()].ty, 0),
            Op::InputArray(array, _) => draw(
                self.program.arrays[array.index()].element,
                self.program.arrays[array.index()].lengths.len(),
            ),
            Op::Assign(_, value) => Some(self.encode(flow, |encoder| encoder.integer(value))),
            Op::Store(_, indices, value) => self.encode(flow, |encoder| {
                Some(old?.store(&encoder.integers(indices), encoder.integer(value)))
            }),
            Op::Fill(_, indices, value) => {
                let (variables, element) =
                    self.encode(flow, |encoder| encoder.under(indices, value));
                Some(Term::array(&variables, element))
            }
            Op::Assume(condition) | Op::Assert(_, condition) => {
                let holds = self.encode(flow, |encoder| encoder.formula(condition));
                if let Op::Assert(check, _) = op
                    && let fails = flow.condition() & !holds
                    && !fails.is_false()
                {
                    cut.failures.push((*check, fails));
                }
                flow.passed = flow.passed & holds;
                None
            }
            Op::Begin => {
                self.precondition = flow.condition();
                None
            }
        };
        if let Some((slot, new)) = slot.zip(new) {
            flow.values[slot] = new;
        }
    }
}
