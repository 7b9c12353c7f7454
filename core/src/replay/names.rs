//! Gives the variables and cells of a run the names that the user knows them by.

use super::evaluate::State;
use crate::outcome::{Binding, Value};
use crate::program::{ArrayId, Program, Role, VarId};

/// `None` for a variable that the user did not write, or whose value is unknown.
pub(super) fn binding(program: &Program, var: VarId, state: &State) -> Option<Binding> {
    let (value, var) = (state.vars[var.index()].ok()?, &program.vars[var.index()]);
    // An array of structs is named without the field that this array holds.
    let whole =
        |array: ArrayId| program.arrays[array.index()].name.split("[]").next().unwrap_or_default();
    let name = match var.role {
        Role::Named => var.name.clone(),
        Role::Offset(Some(array)) if whole(array) != var.name => {
            format!("{} - {}", var.name, whole(array))
        }
        Role::Offset(_) => format!("offset({})", var.name),
        Role::Length(array) => format!("len({})", whole(array)),
        Role::Old(of) => format!("\\old({})", program.vars[of.index()].name),
        Role::Bound | Role::Hidden => return None,
    };
    Some(Binding { name, value: Value::Int(value).in_type(var.ty) })
}

pub(super) fn cell(program: &Program, array: ArrayId, indices: &[i128], value: i128) -> Binding {
    let array = &program.arrays[array.index()];
    let name = &array.old_of.map_or(array, |of| &program.arrays[of.index()]).name;
    let subscripts: String = indices.iter().map(|index| format!("[{index}]")).collect();
    let name = if name.contains("[]") {
        name.replacen("[]", &subscripts, 1)
    } else {
        format!("{name}{subscripts}")
    };
    Binding {
        name: if array.old_of.is_some() { format!("\\old({name})") } else { name },
        value: Value::Int(value).in_type(array.element),
    }
}
