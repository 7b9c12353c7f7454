//! Reads the sequence of calls out of a run of a history's program.

use super::entry_points::Case;
use super::witness::Witness;
use crate::contract::knowledge::{Role, Success};
use crate::contract::wording::quote;
use crate::lower::Draw;
use crate::outcome::{
    Argument, Binding, CheckOutcome, Counterexample, EarlierCall, Outcome, TraceStep, Value,
};
use crate::program::SiteId;
use crate::report::{Input, Lines, PlacedCheck, Subject};
use crate::syntax::Unit;

/// Whether the failure may depend on one of the inputs of these names, or on a part of one.
pub(super) fn depends_on(run: &Counterexample, names: &[String]) -> bool {
    let is_named = |name: &str| {
        let input = Input { name, value: None };
        names.iter().any(|whole| name == whole || input.is_within(whole.trim_start_matches('*')))
    };
    run.inputs.iter().any(|input| is_named(&input.name) && run.depends_on(&input.name))
}

/// Makes a run that was found in another program one of `subject`'s, by giving it their sites.
pub(super) fn move_run(run: &mut Counterexample, from: &Subject, to: &mut Subject) {
    for step in &mut run.trace {
        if let TraceStep::Iteration { site, .. }
        | TraceStep::Write { site, .. }
        | TraceStep::Branch { site, .. } = step
        {
            let span = from.sites[site.index()];
            let known = to.sites.iter().position(|known| *known == span);
            to.sites.extend(known.is_none().then_some(span));
            *site = SiteId(known.unwrap_or(to.sites.len() - 1) as u32);
        }
    }
}

/// Takes the failures that the witness's search has found into the function's own outcome.
pub(super) fn adopt(unit: &Unit, case: &mut Case, found: Outcome) {
    let Case { subject, outcome: Some(own), witness: Some(witness), .. } = case else { return };
    for (outcome, check) in found.checks.into_iter().zip(&witness.subject.checks) {
        let CheckOutcome::Violated(mut run) = outcome else { continue };
        if depends_on(&run, &witness.notes.state) {
            continue;
        }
        run.remarks.earlier_calls = earlier_calls(unit, witness, &mut run);
        run.remarks.is_from_start = true;
        run.remarks.call_steps = call_steps(witness, &run);
        run.remarks.last_write = last_write(unit, witness, &run, &check.message);
        move_run(&mut run, &witness.subject, subject);
        // An access may fail here in a way that the guesses about the state have left out.
        let is_same = |it: &PlacedCheck| {
            (it.kind, it.span, it.origin, &it.message)
                == (check.kind, check.span, check.origin, &check.message)
        };
        match subject.checks.iter().position(is_same) {
            Some(index) if matches!(own.checks[index], CheckOutcome::Violated(_)) => {}
            Some(index) => {
                (subject.checks[index], own.checks[index]) =
                    (check.clone(), CheckOutcome::Violated(run))
            }
            None => {
                subject.checks.push(check.clone());
                own.checks.push(CheckOutcome::Violated(run));
            }
        }
    }
    own.timed_out |= found.timed_out;
}

fn earlier_calls(unit: &Unit, witness: &Witness, run: &mut Counterexample) -> Vec<EarlierCall> {
    let meaning = |choice: &str| witness.notes.draws.iter().find(|(name, _)| name == choice);
    run.choices.retain(|choice| meaning(&choice.name).is_none());
    let mut calls: Vec<EarlierCall> = Vec::new();
    for (choice, mut drawn) in std::mem::take(&mut run.remarks.draws) {
        match (meaning(&choice).map(|(_, draw)| draw), calls.last_mut()) {
            (Some(Draw::Call { step, result }), _) => {
                let Ok(function) = unit.function(step.function) else { continue };
                let name = |index: usize| witness.history.objects[index].name.clone();
                let locals = function.locals.iter().take(function.parameters.len());
                let object = step.object.map(|(parameter, index)| {
                    (
                        function.locals[parameter.0 as usize].name.to_string(),
                        Argument::Object(name(index)),
                    )
                });
                let is_first = calls.len() < first_calls(witness);
                let role = witness.roles.get(&step.function).filter(|_| is_first);
                calls.push(EarlierCall {
                    function: function.name.to_string(),
                    parameters: locals.map(|local| local.name.to_string()).collect(),
                    arguments: object.into_iter().collect(),
                    result: result.map(name),
                    failure: role.and_then(failure_test),
                    times: 1,
                });
            }
            (Some(Draw::Argument { is_string }), Some(call)) => {
                if *is_string {
                    terminate(&mut drawn.value);
                }
                call.arguments.push((drawn.name, Argument::Value(drawn.value)));
            }
            _ => {}
        }
    }
    calls.dedup_by(|next, first| {
        let is_repeat = EarlierCall { times: first.times, ..next.clone() } == *first;
        first.times += u64::from(is_repeat);
        is_repeat
    });
    calls
}

/// How many calls set up the module and its objects. A run goes on only if they succeed.
fn first_calls(witness: &Witness) -> usize {
    witness.history.starts.len() + witness.history.objects.len()
}

fn failure_test(role: &Role) -> Option<String> {
    let (Role::Initialises(_, success) | Role::Starts(success)) = role else { return None };
    match success {
        Success::Always => None,
        Success::Equal(code) => Some(format!("!= {code}")),
        Success::NonZero => Some("== 0".into()),
        Success::NotNegative => Some("< 0".into()),
    }
}

/// The calls after the constructors are the iterations of a loop that stands at the function's name.
fn call_steps(witness: &Witness, run: &Counterexample) -> Vec<(usize, String)> {
    let subject = &witness.subject;
    let call = |number: u64| {
        let mut made = 0;
        let call = run.earlier_calls().iter().find(|call| {
            made += call.times;
            made >= first_calls(witness) as u64 + number
        });
        let once = |call: &EarlierCall| EarlierCall { times: 1, ..call.clone() }.to_string();
        call.map_or_else(|| subject.name.to_string(), once)
    };
    let named = run.trace.iter().enumerate().filter_map(|(index, step)| match step {
        TraceStep::Iteration { site, number, .. }
            if subject.sites[site.index()] == subject.name_span =>
        {
            Some((index, format!("call {number}: {}", call(*number))))
        }
        _ => None,
    });
    named.collect()
}

/// The program ends a string after it has drawn it.
fn terminate(value: &mut Value) {
    match value {
        Value::Text(codes) => codes.iter_mut().rev().take(1).for_each(|last| *last = 0),
        Value::List(cells) => cells.iter_mut().rev().take(1).for_each(|last| *last = Value::Int(0)),
        Value::Int(_) | Value::Long { .. } => {}
    }
}

/// Says which earlier call last wrote something that the failed condition reads.
/// `message` is the check's, and quotes the code that fails.
fn last_write(
    unit: &Unit,
    witness: &Witness,
    run: &Counterexample,
    message: &str,
) -> Option<String> {
    let subject = &witness.subject;
    let is_between_calls = |step: &TraceStep| match step {
        TraceStep::Iteration { site, .. } => subject.sites[site.index()] == subject.name_span,
        _ => false,
    };
    let earlier = &run.trace[..run.trace.iter().rposition(is_between_calls)?];
    let code = message.split('`').nth(1).unwrap_or_default();
    let is_read = |Binding { name, value }: &Binding| {
        // An earlier call may know the same struct by another name.
        let is_same = |other: &str| last_part(other) == last_part(name);
        let is_state = name.contains(['>', '.']) || witness.globals.contains(name);
        let is_quoted = code.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_same);
        is_state && is_quoted
            || run.at_failure.iter().any(|read| is_same(&read.name) && read.value == *value)
    };
    let mut known = earlier.iter().rev().take_while(|step| !matches!(step, TraceStep::Gap(_)));
    let (site, target) = known.find_map(|step| match step {
        TraceStep::Write { site, target } if is_read(target) => Some((site, target)),
        _ => None,
    })?;
    let span = subject.sites[site.index()];
    let file = unit.sources.file(span.file);
    let (name, line) =
        (file.path.file_name()?.display(), Lines::new(&file.text).line_of(span.start) + 1);
    Some(format!("{} in {name}:{line} left {} = {}", quote(unit, span), target.name, target.value))
}

fn last_part(name: &str) -> &str {
    name.rsplit(['>', '.']).next().unwrap_or(name)
}
