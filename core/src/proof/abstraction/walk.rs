//! Takes states through the blocks, and round each loop until its head covers all that comes back.

use std::collections::{BTreeMap, BTreeSet};

use super::Context;
use super::evaluate::Evaluator;
use super::state::State;
use super::uses::Signature;
use crate::program::{BlockId, CheckId, Exit, Expr, Op, Statement};
use crate::system::{Graph, Loop};

const MOST_ROUNDS: u32 = 14;

/// Some runs, with the block that they are about to enter.
type Arrival<'p> = (BlockId, State<'p>);

pub struct Walk<'c, 'p> {
    context: &'c Context<'p>,
    pub graph: Graph,
    /// The checks that no state has failed so far.
    safe: BTreeSet<CheckId>,
    reached: BTreeSet<CheckId>,
    /// For each loop, and each statement but the checks, that is reached: whether a run gets past it.
    is_passed: BTreeMap<(BlockId, Option<usize>), bool>,
}

/// One of the states at the head of a loop.
struct Head<'p> {
    signature: Signature,
    state: State<'p>,
    rounds: u32,
    /// What leaves the loop from this state, once it has been followed.
    exits: Option<Vec<Arrival<'p>>>,
}

/// The index of the group that a state is to join, unless it is to start another.
fn group_for<'s>(
    groups: impl ExactSizeIterator<Item = &'s Signature>,
    own: &Signature,
    most: usize,
) -> Option<usize> {
    let is_full = groups.len() >= most;
    let distances = groups.map(|other| other.symmetric_difference(own).count()).zip(0..);
    distances.min().filter(|(distance, _)| *distance == 0 || is_full).map(|(_, index)| index)
}

impl<'c, 'p> Walk<'c, 'p> {
    pub fn new(context: &'c Context<'p>, goals: &[CheckId]) -> Self {
        let (graph, safe) = (Graph::new(context.program), goals.iter().copied().collect());
        Walk { context, graph, safe, reached: BTreeSet::new(), is_passed: BTreeMap::new() }
    }

    /// A check that no run reaches is left out if an assumption or an overflow may be the cause.
    pub fn proved(&self) -> Vec<CheckId> {
        let has_barrier = self.is_passed.values().any(|is_passed| !is_passed);
        self.safe.iter().copied().filter(|it| !has_barrier || self.reached.contains(it)).collect()
    }

    /// Returns whether it got to the end, or else found each check to fail.
    pub fn run(&mut self) -> bool {
        self.follow(vec![(BlockId(0), State::default())], None).is_some() || self.safe.is_empty()
    }

    /// Follows runs until they leave the loop that they are `within`, or come back to its head.
    fn follow(
        &mut self,
        mut arrivals: Vec<Arrival<'p>>,
        within: Option<&Loop>,
    ) -> Option<Vec<Arrival<'p>>> {
        let mut waiting: BTreeMap<(usize, BlockId), Vec<State>> = BTreeMap::new();
        let mut left = Vec::new();
        loop {
            for (block, mut state) in arrivals {
                if state.tidy(|slot| self.context.uses.is_live(block, slot)).is_err() {
                    continue;
                }
                let is_outside =
                    |own: &Loop| block == own.head || own.blocks.binary_search(&block).is_err();
                match within.is_some_and(is_outside) {
                    true => left.push((block, state)),
                    false => waiting
                        .entry((self.graph.rank[block.index()], block))
                        .or_default()
                        .push(state),
                }
            }
            let Some(((_, block), states)) = waiting.pop_first() else { return Some(left) };
            arrivals = match self.graph.loops.iter().find(|own| own.head == block).cloned() {
                Some(own) if self.context.detail.repeats_loops => self.repeat(&own, states)?,
                Some(own) => self.follow_once(&own, states)?,
                None => self.block(block, self.merged(states))?,
            };
        }
    }

    /// What leaves the loop. Only the last exits of a state count, since it covers its earlier forms.
    fn repeat(&mut self, own: &Loop, states: Vec<State<'p>>) -> Option<Vec<Arrival<'p>>> {
        let mut heads = Vec::new();
        self.absorb(&mut heads, states)?;
        while let Some(index) = heads.iter().position(|head: &Head| head.exits.is_none()) {
            let first = self.block(own.head, vec![heads[index].state.clone()])?;
            let (back, exits): (Vec<_>, Vec<_>) =
                self.follow(first, Some(own))?.into_iter().partition(|it| it.0 == own.head);
            heads[index].exits = Some(exits);
            self.absorb(&mut heads, back.into_iter().map(|(_, state)| state).collect())?;
        }
        let exits: Vec<_> = heads.into_iter().flat_map(|head| head.exits).flatten().collect();
        *self.is_passed.entry((own.head, None)).or_default() |= !exits.is_empty();
        Some(exits)
    }

    /// What leaves the loop from states that cover each of its iterations from the start.
    fn follow_once(&mut self, own: &Loop, mut states: Vec<State<'p>>) -> Option<Vec<Arrival<'p>>> {
        let blocks = own.blocks.iter().map(|block| &self.context.program.blocks[block.index()]);
        for statement in blocks.flat_map(|block| &block.statements) {
            states.iter_mut().for_each(|state| state.forget_target(&statement.op));
        }
        let first = self.block(own.head, self.merged(states))?;
        let mut exits = self.follow(first, Some(own))?;
        exits.retain(|(block, _)| *block != own.head);
        *self.is_passed.entry((own.head, None)).or_default() |= !exits.is_empty();
        Some(exits)
    }

    fn absorb(&self, heads: &mut Vec<Head<'p>>, states: Vec<State<'p>>) -> Option<()> {
        for mut state in self.merged(states) {
            let signature = self.context.uses.signature(&state);
            let signatures = heads.iter().map(|head| &head.signature);
            match group_for(signatures, &signature, self.context.detail.heads) {
                None => {
                    state.definitions.clear();
                    heads.push(Head { signature, state, rounds: 0, exits: None });
                }
                Some(index) if !heads[index].state.covers(&state) => {
                    let head = &mut heads[index];
                    head.state = self.context.join(&head.state, &state, Some(head.rounds));
                    head.rounds += u32::from(head.exits.take().is_some());
                    (head.rounds < MOST_ROUNDS).then_some(())?;
                }
                Some(_) => {}
            }
        }
        Some(())
    }

    /// Joins the states whose flags agree, and more if there are too many.
    fn merged(&self, states: Vec<State<'p>>) -> Vec<State<'p>> {
        if states.len() < 2 {
            return states;
        }
        let mut groups: Vec<(Signature, State)> = Vec::new();
        for state in states {
            let signature = self.context.uses.signature(&state);
            match group_for(groups.iter().map(|it| &it.0), &signature, self.context.detail.states) {
                Some(index) => groups[index].1 = self.context.join(&groups[index].1, &state, None),
                None => groups.push((signature, state)),
            }
        }
        groups.into_iter().map(|(_, state)| state).collect()
    }

    fn block(&mut self, id: BlockId, mut states: Vec<State<'p>>) -> Option<Vec<Arrival<'p>>> {
        let (context, block) = (self.context, &self.context.program.blocks[id.index()]);
        for (index, Statement { op, .. }) in block.statements.iter().enumerate() {
            let count = states.len();
            states = states.into_iter().flat_map(|state| self.statement(state, op)).collect();
            context.spend(0).then_some(())?;
            if count > 0 && !matches!(op, Op::Assert(..) | Op::Assume(Expr::Const(0))) {
                *self.is_passed.entry((id, Some(index))).or_default() |= !states.is_empty();
            }
            if states.len() > count {
                states = self.merged(states);
            }
        }
        let mut arrivals = Vec::new();
        for state in states {
            match &block.exit {
                Exit::Branch { condition, then, otherwise, .. } => {
                    for (next, truth, state) in
                        [(*then, true, state.clone()), (*otherwise, false, state)]
                    {
                        let states = Evaluator::new(context).runs_with(state, condition, truth);
                        arrivals.extend(states.into_iter().map(|state| (next, state)));
                    }
                }
                Exit::Goto(next) => arrivals.push((*next, state)),
                exit => {
                    arrivals.extend(exit.successors().into_iter().map(|it| (it, state.clone())))
                }
            }
        }
        (context.spend(1) && !self.safe.is_empty()).then_some(arrivals)
    }

    fn statement(&mut self, state: State<'p>, op: &'p Op) -> Vec<State<'p>> {
        let mut evaluator = Evaluator::new(self.context);
        if let Op::Assert(check, holds) = op
            && self.safe.contains(check)
        {
            self.reached.insert(*check);
            let mut passes = |is_thorough| {
                let mut state = state.clone();
                state.numbers.is_thorough = is_thorough;
                evaluator.runs_with(state, holds, false).is_empty()
            };
            if passes(false) {
                return vec![state];
            } else if !passes(true) {
                self.safe.remove(check);
            }
        }
        // What a check adds is seldom worth more states.
        let before = matches!(op, Op::Assert(..)).then(|| state.clone());
        let after = evaluator.execute(state, op);
        before.filter(|_| after.len() > 1).map_or(after, |state| vec![state])
    }
}
