//! Shows a program as text, for tests and debugging.

use std::fmt::{self, Display, Formatter};

use super::{ArrayId, BinaryOp, BitOp, Exit, Expr, Op, Origin, Program, Quantifier, VarId};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer(self);
        for (index, block) in self.blocks.iter().enumerate() {
            writeln!(f, "b{index}:{}", if block.loop_site.is_some() { " loop" } else { "" })?;
            for statement in &block.statements {
                writeln!(f, "  {}", printer.op(&statement.op))?;
            }
            writeln!(f, "  {}", printer.exit(&block.exit))?;
        }
        Ok(())
    }
}

struct Printer<'a>(&'a Program);

/// The name, with a number if earlier things have it too.
fn numbered<'a>(name: &str, earlier: impl Iterator<Item = &'a String>) -> String {
    match earlier.filter(|other| *other == name).count() {
        0 => name.to_owned(),
        count => format!("{name}#{}", count + 1),
    }
}

impl Printer<'_> {
    fn var(&self, id: VarId) -> String {
        let vars = &self.0.vars;
        numbered(&vars[id.index()].name, vars[..id.index()].iter().map(|var| &var.name))
    }

    fn array(&self, id: ArrayId) -> String {
        let arrays = &self.0.arrays;
        numbered(&arrays[id.index()].name, arrays[..id.index()].iter().map(|array| &array.name))
    }

    fn cell(&self, id: ArrayId, indices: &[Expr]) -> String {
        indices.iter().fold(self.array(id), |text, index| format!("{text}[{}]", self.expr(index)))
    }

    fn swept(&self, id: ArrayId, vars: &[VarId]) -> String {
        self.cell(id, &vars.iter().map(|&var| Expr::Var(var)).collect::<Vec<_>>())
    }

    fn op(&self, op: &Op) -> String {
        let origin = |origin: &Origin| match origin {
            Origin::Parameter => "parameter".to_owned(),
            Origin::Choice(name) => format!("choice({name})"),
            Origin::Uninitialised => "uninitialised".to_owned(),
            Origin::Approximation(cause) => format!("approximation({cause})"),
        };
        match op {
            Op::Assign(var, value) => format!("{} = {}", self.var(*var), self.expr(value)),
            Op::Store(id, at, value) => format!("{} = {}", self.cell(*id, at), self.expr(value)),
            Op::Fill(id, vars, value) => {
                format!("fill {} = {}", self.swept(*id, vars), self.expr(value))
            }
            Op::Input(var, from) => format!("{} = {}", self.var(*var), origin(from)),
            Op::InputArray(id, from) => {
                let lengths = &self.0.arrays[id.index()].lengths;
                format!("array {} = {}", self.swept(*id, lengths), origin(from))
            }
            Op::Assume(condition) => format!("assume {}", self.expr(condition)),
            Op::Assert(check, condition) => {
                let kind = format!("{:?}", self.0.checks[check.index()].kind).to_lowercase();
                format!("check {kind}#{} {}", check.0, self.expr(condition))
            }
            Op::Begin => "begin".to_owned(),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        match exit {
            Exit::Goto(next) => format!("goto b{}", next.0),
            Exit::Branch { condition, then, otherwise, .. } => {
                format!("if {} then b{} else b{}", self.expr(condition), then.0, otherwise.0)
            }
            Exit::Call { summary, body } => format!("summary b{} body b{}", summary.0, body.0),
            Exit::End => "end".to_owned(),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        match expr {
            Expr::Binary(..) | Expr::Bit(..) | Expr::If(..) | Expr::Quantified(..) => {
                format!("({})", self.expr(expr))
            }
            _ => self.expr(expr),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let infix = |a, symbol, b| format!("{} {symbol} {}", self.operand(a), self.operand(b));
        match expr {
            Expr::Const(value) => value.to_string(),
            Expr::Var(var) => self.var(*var),
            Expr::Read(id, indices) => self.cell(*id, indices),
            Expr::Not(inner) => format!("!{}", self.operand(inner)),
            Expr::Binary(op, a, b) => infix(a, symbol(*op), b),
            Expr::Bit(BitOp::And, _, a, b) => infix(a, "&", b),
            Expr::Bit(BitOp::Or, _, a, b) => infix(a, "|", b),
            Expr::Bit(BitOp::Xor, _, a, b) => infix(a, "^", b),
            Expr::If(test, a, b) => format!("{} ? {}", self.operand(test), infix(a, ":", b)),
            Expr::Wrap(ty, inner) => format!("wrap_{ty}({})", self.expr(inner)),
            Expr::Fits(ty, inner) => format!("fits_{ty}({})", self.expr(inner)),
            Expr::Quantified(quantifier, var, body) => {
                let word = if *quantifier == Quantifier::All { "all" } else { "some" };
                format!("{word} {}: {}", self.var(*var), self.expr(body))
            }
            Expr::Sum { var, from, to, term } => {
                let (from, to) = (self.operand(from), self.operand(to));
                format!("sum({from} <= {} < {to}: {})", self.var(*var), self.expr(term))
            }
        }
    }
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Rem => "%",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::Eq => "==",
        BinaryOp::Ne => "!=",
        BinaryOp::Lt => "<",
        BinaryOp::Le => "<=",
        BinaryOp::And => "&&",
        BinaryOp::Or => "||",
    }
}
