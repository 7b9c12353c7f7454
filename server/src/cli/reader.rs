//! Reads a file under its settings, and hands its functions to the scheduler.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use squeeze_core::source::{self, Files};
use squeeze_core::study::Study;
use squeeze_core::syntax::{DefinedFunction, Needs, Parser, Unit};

use super::arguments::Arguments;
use super::checked_file::{CheckedFile, Function};
use super::disk_host::DiskHost;
use super::shard::Shard;
use super::studies::Studies;
use crate::files::{self, DiskFiles};
use crate::front_end::{self, Lowered};
use crate::panics::guarded;
use crate::project::Project;
use crate::schedule::{Priority, Scheduler};
use crate::settings::Settings;
use crate::trial::Version;

pub struct Reader {
    arguments: Arc<Arguments>,
    scheduler: Arc<Scheduler>,
    host: DiskHost,
    project: Project,
    studies: Studies,
}

impl Reader {
    /// `selected` are all the files that the command checks.
    pub fn new(
        arguments: Arc<Arguments>,
        selected: &[Result<PathBuf, String>],
        scheduler: Arc<Scheduler>,
    ) -> Reader {
        let host = DiskHost::new(Arc::clone(&arguments), selected);
        let studies = Studies::new(Arc::clone(&scheduler), arguments.jobs());
        Reader { arguments, scheduler, host, project: Project::default(), studies }
    }

    pub fn read(&mut self, path: &Path) -> Result<CheckedFile, String> {
        let read = guarded(|| self.try_read(path)).flatten();
        read.map_err(|message| format!("cannot check {}: {message}", path.display()))
    }

    fn try_read(&mut self, path: &Path) -> Result<CheckedFile, String> {
        let bytes = DiskFiles.read(path).map_err(|error| error.to_string())?;
        let absolute = files::absolute(path);
        let settings = self.host.settings_for(&absolute)?;
        let text = source::decode(&bytes);
        let unit = Arc::new(self.parse(&absolute, &text, &settings));
        let study = Study::new(&unit, &settings.lower);

        let entry = self.arguments.entry.as_deref();
        let shard = self.arguments.shard.unwrap_or(Shard::WHOLE);
        let wanted = unit.functions.iter().filter(|f| entry.is_none_or(|entry| *entry == *f.name));
        let is_own = |function: &&DefinedFunction| match &self.arguments.function {
            Some(name) => **name == *function.name,
            None => shard.has_function(path, &function.name),
        };
        let (own, others): (Vec<_>, Vec<_>) = wanted.partition(is_own);
        let submit = |function: &DefinedFunction| match study.covers(function.id) {
            true => Function::studied(function),
            false => self.submit(&unit, function, &settings),
        };
        let mut functions: Vec<Function> = own.into_iter().map(submit).collect();
        add_support(&mut functions, others, &unit, submit);

        let studied: Vec<_> = functions.iter().filter_map(|function| function.studied).collect();
        let mut file = CheckedFile::new(path, &unit, functions, settings.engine.timeout);
        if !studied.is_empty() {
            let engine = settings.engine.clone();
            file.study = Some(self.studies.start(study, Arc::clone(&unit), studied, engine));
        }
        if !shard.has_file(path) {
            file.drop_findings();
        }
        if self.arguments.contracts {
            let scheduler = Arc::clone(&self.scheduler);
            file.version = Some(Version { unit: Arc::clone(&unit), settings, scheduler });
        }
        file.unit = self.arguments.reproducers.then_some(unit);
        Ok(file)
    }

    /// Parses the file, and links into it the others that it needs.
    fn parse(&mut self, absolute: &Path, text: &str, settings: &Settings) -> Unit {
        let mut unit = Parser::default().parse(absolute, text, &settings.source, &DiskFiles);
        let scope = self.host.scope_of(absolute);
        let choice = self.project.choose(absolute, &Needs::of(&unit), &scope, &mut self.host);
        self.project.link(&mut unit, &choice.unwrap_or_default(), &mut self.host);
        unit
    }

    fn submit(&self, unit: &Unit, function: &DefinedFunction, settings: &Settings) -> Function {
        let Lowered { subject, work } = front_end::lower(unit, function, settings);
        let submit = |work| self.scheduler.submit(work, settings.engine.clone(), Priority::Normal);
        let key = work.as_ref().map(|work| work.key);
        Function {
            subject,
            is_support: false,
            key,
            studied: None,
            task: work.map(submit),
            progress: None,
        }
    }
}

/// Adds those of the other functions on whose contracts these may rest, so that a part gives the
/// same verdicts and assumptions as a whole run.
fn add_support(
    functions: &mut Vec<Function>,
    mut others: Vec<&DefinedFunction>,
    unit: &Unit,
    submit: impl Fn(&DefinedFunction) -> Function,
) {
    let mut next = 0;
    while let Some(caller) = functions.get(next) {
        // Which contracts a study uses is not known until it ends.
        let is_used = |other: &mut &DefinedFunction| match caller.studied {
            Some(_) => unit.prototype(other.id).is_ok_and(|function| function.contract.is_some()),
            None => caller.subject.contracts.iter().any(|used| *used.callee == *other.name),
        };
        for callee in others.extract_if(.., is_used).collect::<Vec<_>>() {
            functions.push(Function { is_support: true, ..submit(callee) });
        }
        next += 1;
    }
}
