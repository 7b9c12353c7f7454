//! Appends variables, blocks and statements to a program.

use rustc_hash::FxHashMap;

use super::approximation::Unknowns;
use super::checks::Ledger;
use super::fold::{FALSE, TRUE, and, choose, constant, contains, eq};
use crate::program::{
    Array, ArrayId, Block, BlockId, CheckKind, Exit, Expr, IntType, Op, Origin, Program, Role,
    SiteId, Statement, Var, VarId,
};
use crate::source::Span;

/// The name of each variable that only carries a value within one C statement.
pub const TEMPORARY: &str = "tmp";

/// Where the integers of one leaf of an object are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Var(VarId),
    Array(ArrayId),
}

impl Cell {
    pub fn read(self, indices: Vec<Expr>) -> Expr {
        match self {
            Cell::Var(var) => Expr::Var(var),
            Cell::Array(array) => Expr::Read(array, indices),
        }
    }

    pub fn is_read_by(self, expr: &Expr) -> bool {
        contains(expr, |part| match part {
            Expr::Var(var) => self == Cell::Var(*var),
            Expr::Read(array, _) => self == Cell::Array(*array),
            _ => false,
        })
    }
}

/// Variables and arrays last from pass to pass; the code is built anew in each.
pub struct Builder {
    pub program: Program,
    pub sites: Vec<Span>,
    site_ids: FxHashMap<Span, SiteId>,
    pub current: BlockId,
    /// The block that follows the last jump away. Nothing leads to it.
    dead: Option<BlockId>,
    /// Where a trace shows the writes that are emitted now.
    pub place: Option<Span>,
    /// The number of statements and blocks so far.
    pub work: usize,
    /// How many statements so far may end a run without a failure.
    pub stops: usize,
    pub ledger: Ledger,
    pub unknowns: Unknowns,
}

impl Builder {
    /// `checks` holds the kinds of check that are on.
    pub fn new(checks: &[CheckKind]) -> Builder {
        Builder {
            program: Program::default(),
            sites: Vec::new(),
            site_ids: FxHashMap::default(),
            current: BlockId(0),
            dead: None,
            place: None,
            work: 0,
            stops: 0,
            ledger: Ledger::new(checks),
            unknowns: Unknowns::default(),
        }
    }

    pub fn start_pass(&mut self) {
        let Program { vars, arrays, .. } = std::mem::take(&mut self.program);
        let program = Program { vars, arrays, ..Program::default() };
        *self = Builder { program, ..Builder::new(&self.ledger.kinds) };
        self.block();
    }

    pub fn site(&mut self, span: Span) -> SiteId {
        *self.site_ids.entry(span).or_insert_with(|| {
            self.sites.push(span);
            SiteId(self.sites.len() as u32 - 1)
        })
    }

    pub fn var(&mut self, name: impl Into<String>, ty: Option<IntType>, role: Role) -> VarId {
        self.program.vars.push(Var { name: name.into(), ty, role });
        VarId(self.program.vars.len() as u32 - 1)
    }

    /// A new variable for a quantifier, a sum or a fill.
    pub fn bound(&mut self, name: &str) -> VarId {
        self.var(name, None, Role::Bound)
    }

    pub fn array(&mut self, array: Array) -> ArrayId {
        self.program.arrays.push(array);
        ArrayId(self.program.arrays.len() as u32 - 1)
    }

    pub fn cell_type(&self, cell: Cell) -> Option<IntType> {
        match cell {
            Cell::Var(var) => self.program.vars[var.index()].ty,
            Cell::Array(array) => self.program.arrays[array.index()].element,
        }
    }

    /// A new block, which ends the run until it is given another exit.
    pub fn block(&mut self) -> BlockId {
        self.work += 1;
        self.program.blocks.push(Block { loop_site: None, statements: vec![], exit: Exit::End });
        BlockId(self.program.blocks.len() as u32 - 1)
    }

    pub fn block_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.program.blocks[block.index()]
    }

    pub fn emit(&mut self, op: Op) {
        let site = self.place.map(|span| self.site(span));
        self.emit_in(self.current, site, op);
    }

    pub fn emit_in(&mut self, block: BlockId, site: Option<SiteId>, op: Op) {
        self.work += 1;
        self.block_mut(block).statements.push(Statement { site, op });
    }

    /// Emits a statement that no trace shows.
    pub fn emit_hidden(&mut self, op: Op) {
        self.emit_in(self.current, None, op);
    }

    pub fn assume(&mut self, condition: Expr) {
        if constant(&condition).is_none_or(|value| value == 0) {
            self.emit_hidden(Op::Assume(condition));
        }
    }

    /// Ends the current block, and goes on in `next`.
    pub fn exit(&mut self, exit: Exit, next: BlockId) {
        self.block_mut(self.current).exit = exit;
        self.current = next;
    }

    /// Falls through to `next`.
    pub fn enter(&mut self, next: BlockId) {
        self.exit(Exit::Goto(next), next);
    }

    /// Falls through to a new block.
    pub fn enter_new(&mut self) -> BlockId {
        let next = self.block();
        self.enter(next);
        next
    }

    /// Ends the current block. What is emitted next is unreachable.
    pub fn leave(&mut self, exit: Exit) {
        let dead = self.block();
        self.exit(exit, dead);
        self.dead = Some(dead);
    }

    /// Whether it is plain that no run gets here.
    pub fn is_dead(&self) -> bool {
        self.dead == Some(self.current)
    }

    /// Ends the run without a failure.
    pub fn stop(&mut self) {
        self.stops += usize::from(!self.is_cut_off());
        self.leave(Exit::End);
    }

    /// Ends the current block with a test, and goes on in `then`.
    pub fn branch(&mut self, span: Option<Span>, condition: Expr, then: BlockId, other: BlockId) {
        let exit = match constant(&condition) {
            Some(0) => Exit::Goto(other),
            Some(_) => Exit::Goto(then),
            None => {
                let site = span.map(|span| self.site(span));
                Exit::Branch { site, condition, then, otherwise: other }
            }
        };
        self.exit(exit, then);
    }

    /// A new variable with an arbitrary value.
    pub fn input(&mut self, ty: Option<IntType>, origin: Origin) -> Expr {
        let var = self.var(TEMPORARY, ty, Role::Hidden);
        self.emit_hidden(Op::Input(var, origin));
        Expr::Var(var)
    }

    pub fn input_cell(&mut self, cell: Cell, origin: Origin) {
        self.emit_hidden(match cell {
            Cell::Var(var) => Op::Input(var, origin),
            Cell::Array(array) => Op::InputArray(array, origin),
        });
    }

    /// The present value of `value`, in a form that later writes do not change.
    pub fn pin(&mut self, value: Expr) -> Expr {
        if constant(&value).is_some() || matches!(&value, Expr::Var(var) if self.is_temporary(*var))
        {
            return value;
        }
        let ty = match &value {
            Expr::Var(var) => self.cell_type(Cell::Var(*var)),
            Expr::Read(array, _) => self.cell_type(Cell::Array(*array)),
            Expr::Wrap(ty, _) | Expr::Fits(ty, _) => Some(*ty),
            _ => None,
        };
        let var = self.var(TEMPORARY, ty, Role::Hidden);
        self.emit_hidden(Op::Assign(var, value));
        Expr::Var(var)
    }

    pub fn is_temporary(&self, var: VarId) -> bool {
        let var = &self.program.vars[var.index()];
        var.role == Role::Hidden && var.name == TEMPORARY
    }

    /// Whether the last statement of the current block fails or ends every run.
    pub fn is_cut_off(&self) -> bool {
        let last = self.program.blocks[self.current.index()].statements.last();
        last.is_some_and(|last| matches!(&last.op, Op::Assert(_, c) | Op::Assume(c) if *c == FALSE))
    }

    /// Writes `value` to the cells that `indices` name, where `sweep` selects them.
    pub fn write(&mut self, cell: Cell, indices: Vec<Expr>, sweep: &Sweep, value: Expr) {
        let guard = sweep.guard.clone();
        let array = match cell {
            Cell::Var(var) => {
                return self.emit(Op::Assign(var, choose(guard, value, Expr::Var(var))));
            }
            Cell::Array(array) => array,
        };
        if sweep.vars.is_empty() && guard == TRUE {
            return self.emit(Op::Store(array, indices, value));
        }
        let (mut vars, mut selected) = (Vec::new(), TRUE);
        for index in indices {
            match index {
                Expr::Var(var) if sweep.vars.contains(&var) => vars.push(var),
                fixed => {
                    let var = self.bound("k");
                    selected = and(selected, eq(Expr::Var(var), fixed));
                    vars.push(var);
                }
            }
        }
        let old = Expr::Read(array, vars.iter().map(|&var| Expr::Var(var)).collect());
        self.emit(Op::Fill(array, vars, choose(and(selected, guard), value, old)));
    }
}

/// Lets one write stand for many: each of `vars` ranges over all the indices that meet `guard`.
#[derive(Clone)]
pub struct Sweep {
    pub vars: Vec<VarId>,
    pub guard: Expr,
}

impl Sweep {
    pub const ONCE: Sweep = Sweep { vars: Vec::new(), guard: TRUE };

    /// Whether a write at these indices replaces a whole cell.
    pub fn is_total(&self, indices: &[Expr]) -> bool {
        let is_swept = |index: &Expr| matches!(index, Expr::Var(var) if self.vars.contains(var));
        self.guard == TRUE && indices.iter().all(is_swept)
    }
}
