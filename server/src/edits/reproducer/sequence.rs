//! Writes the calls that lead to a failure: the constructors, the steps, and the call that fails.

use std::collections::HashMap;

use squeeze_core::report::{Argument, Counterexample, EarlierCall, Subject};
use squeeze_core::syntax::{DefinedFunction, Function, Unit};

use super::given::Given;
use super::reach::Reach;
use super::spelling::type_name;
use super::writer::Writer;

const MOST_LINES: usize = 200;

/// A function of the main file that is to be called.
pub struct Callee<'a> {
    pub defined: &'a DefinedFunction,
    pub function: &'a Function,
    subject: &'a Subject,
}

impl<'a> Callee<'a> {
    pub fn new(unit: &'a Unit, subject: &'a Subject) -> Option<Callee<'a>> {
        let mut functions = unit.functions.iter();
        let defined =
            functions.find(|it| it.name_span == subject.name_span && it.name == subject.name)?;
        Some(Callee { defined, function: unit.function(defined.id).ok()?, subject })
    }
}

struct Sequence<'a> {
    unit: &'a Unit,
    writer: Writer<'a>,
    /// The C for the address of each of the module's objects, by its name in the counterexample.
    objects: HashMap<&'a str, String>,
}

/// `earlier` has the callee of each of the run's earlier calls. A tab stands for one more level of
/// indentation. `None` if some input that matters is out of a caller's reach.
pub fn statements<'a>(
    reach: &'a Reach,
    earlier: &[Callee<'a>],
    last: &Callee<'a>,
    run: &'a Counterexample,
) -> Option<Vec<String>> {
    let functions: Vec<_> = earlier.iter().chain([last]).map(|callee| callee.function).collect();
    let writer = Writer::new(reach, &functions);
    let mut sequence = Sequence { unit: reach.unit, writer, objects: HashMap::new() };
    for (callee, call) in earlier.iter().zip(run.earlier_calls()) {
        sequence.earlier_call(callee, call)?;
    }
    sequence.last_call(last, run)?;
    Some(sequence.writer.finish()).filter(|lines| lines.len() <= MOST_LINES)
}

impl<'a> Sequence<'a> {
    fn earlier_call(&mut self, callee: &Callee<'a>, call: &'a EarlierCall) -> Option<()> {
        let objects = self.objects_of(callee.function, call)?;
        let start = self.writer.lines.len();
        let given = Given::of_earlier(callee.subject, call)?;
        let code = self.writer.call(callee.function, given, &objects)?;
        if !self.writer.has_set_all() {
            return None;
        }
        match (&call.result, &call.failure) {
            (Some(object), _) => self.keep_result(callee.function, object, &code),
            (None, Some(failure)) => {
                self.writer.lines.push(format!("if ({code} {failure}) return 1;"));
            }
            (None, None) => self.writer.lines.push(code + ";"),
        }
        if call.times > 1 {
            self.repeat(start, call.times);
        }
        Some(())
    }

    /// The C for the call's objects, by parameter. One that is new is for the callee to initialise.
    fn objects_of(
        &mut self,
        function: &Function,
        call: &'a EarlierCall,
    ) -> Option<HashMap<&'a str, String>> {
        let mut objects = HashMap::new();
        for (parameter, argument) in &call.arguments {
            let Argument::Object(object) = argument else { continue };
            if !self.objects.contains_key(&**object) {
                let local = function.locals.iter().find(|local| *local.name == **parameter)?;
                self.objects.insert(object, self.writer.blank_object(object, local)?);
            }
            objects.insert(&**parameter, self.objects[&**object].clone());
        }
        Some(objects)
    }

    fn keep_result(&mut self, constructor: &Function, object: &'a str, call: &str) {
        let (variable, pointee) = (self.writer.variable(object), constructor.result.pointee());
        let star = if pointee.is_some() { "*" } else { "" };
        let declaration = match type_name(self.unit, pointee.unwrap_or(&constructor.result)) {
            Some(name) => format!("{name} {star}{variable}"),
            None => format!("__auto_type {variable}"),
        };
        self.writer.lines.push(format!("{declaration} = {call};"));
        if pointee.is_some() {
            self.writer.lines.push(format!("if (!{variable}) return 1;"));
            self.objects.insert(object, variable);
        } else {
            self.objects.insert(object, format!("&{variable}"));
        }
    }

    /// Makes a loop of the lines from `start` on. Each call gets buffers of its own, as in the run.
    fn repeat(&mut self, start: usize, times: u64) {
        let i = self.writer.counter();
        let head = format!("for (long {i} = 0; {i} < {times}; {i}++)");
        let lines = &mut self.writer.lines;
        match &lines.split_off(start)[..] {
            [call] => lines.push(format!("{head} {call}")),
            body => {
                lines.push(head + " {");
                lines.extend(body.iter().map(|line| format!("\t{line}")));
                lines.push("}".into());
            }
        }
    }

    fn last_call(&mut self, callee: &Callee<'a>, run: &'a Counterexample) -> Option<()> {
        let (function, writer) = (callee.function, &mut self.writer);
        let mut call = writer.call(function, Given::new(callee.subject, run)?, &self.objects)?;
        if !run.is_from_start() {
            writer.set_globals(function)?;
        }
        if function.attributes.is_pure {
            // A compiler drops the call unless its result is used.
            let ty = type_name(self.unit, &function.result)?;
            let cast = if function.result.pointee().is_some() { "(void *)" } else { "" };
            call = format!("{ty} volatile {} = {cast}{call}", writer.variable("result"));
        }
        writer.lines.push(call + ";");
        writer.has_set_all().then_some(())
    }
}
