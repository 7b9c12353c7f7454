//! Tells what each input statement draws, for the searches that choose values without a solver.

use crate::program::{IntType, NEXT_CALL, Op, Origin, Program, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    NextCall,
    Length,
    /// Whether something goes as it mostly does.
    Success,
    IsNull,
    Text,
    Other,
}

impl Kind {
    pub fn of(program: &Program, input: &Op) -> Kind {
        match input {
            Op::Input(_, Origin::Choice(name)) if name == NEXT_CALL => Kind::NextCall,
            Op::Input(var, origin) => match (&program.vars[var.index()], origin) {
                (var, _) if matches!(var.role, Role::Length(_)) => Kind::Length,
                (var, _) if var.ty != Some(IntType::BOOL) => Kind::Other,
                (var, Origin::Choice(_)) if var.role == Role::Hidden => Kind::Success,
                (var, Origin::Parameter) if var.name.ends_with(" == NULL") => Kind::IsNull,
                _ => Kind::Other,
            },
            Op::InputArray(array, _) if program.arrays[array.index()].is_text => Kind::Text,
            _ => Kind::Other,
        }
    }
}
