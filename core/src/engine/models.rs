//! The models of one program, each made when a stage first needs it.

use std::cell::OnceCell;

use super::stage::Model;
use super::track::Track;
use crate::program::Program;
use crate::search::squeezers::multiplies_cells;
use crate::system::{
    Calls, Closing, Options, Overflow, SymbolicSizes, generalise, has_calls, unfold_list,
    with_unbounded_cells,
};

/// A program, and the same with its large constant sizes made inputs.
pub(super) struct Forms<'a> {
    program: &'a Program,
    general: OnceCell<Option<SymbolicSizes>>,
}

impl<'a> Forms<'a> {
    pub fn of(program: &'a Program) -> Forms<'a> {
        Forms { program, general: OnceCell::new() }
    }

    pub fn general(&self) -> Option<&SymbolicSizes> {
        self.general.get_or_init(|| generalise(self.program)).as_ref()
    }
}

pub(super) struct Models<'a> {
    pub forms: &'a Forms<'a>,
    plain: Option<Track>,
    free: Option<Track>,
    /// `None` for a model that the program does not have.
    others: Vec<(Model, Option<Track>)>,
}

impl<'a> Models<'a> {
    pub fn new(forms: &'a Forms<'a>) -> Models<'a> {
        Models { forms, plain: None, free: None, others: Vec::new() }
    }

    pub fn plain(&mut self) -> &mut Track {
        self.plain.get_or_insert_with(|| Track::new(self.forms.program, Options::PLAIN))
    }

    fn free(&mut self) -> Option<&mut Track> {
        let general = self.forms.general()?;
        Some(self.free.get_or_insert_with(|| Track::new(&general.free, Options::PLAIN)))
    }

    /// The program with free sizes, if the constant ones are what the loops run over.
    fn leading_form(&mut self) -> Option<&'a SymbolicSizes> {
        let plain = self.plain();
        let follows_constants = plain.is_fixed() || plain.samples.too_long;
        self.forms.general().filter(|_| follows_constants)
    }

    pub fn has_free_sizes(&mut self, model: Model) -> bool {
        match model {
            Model::Plain | Model::Exact | Model::Unfolded => false,
            Model::Second => self.leading_form().is_none() && self.forms.general().is_some(),
            _ => self.leading_form().is_some(),
        }
    }

    /// Whether every run of the program as it is goes on for too long to unroll.
    pub fn is_always_long(&mut self) -> bool {
        self.plain().samples.too_long && self.plain().is_fixed() && self.forms.general().is_some()
    }

    pub fn get(&mut self, model: Model) -> Option<&mut Track> {
        match model {
            Model::Leading | Model::Second if self.has_free_sizes(model) => self.free(),
            Model::Plain | Model::Leading => Some(self.plain()),
            Model::Second => {
                let is_of_use = self.leading_form().is_some() && !self.plain().samples.too_long;
                is_of_use.then(|| self.plain())
            }
            _ => {
                if self.others.iter().all(|(made, _)| *made != model) {
                    let is_indirect =
                        !matches!(model, Model::Keeping | Model::Inlined | Model::Exact);
                    let mut track = self.make(model);
                    track.iter_mut().for_each(|track| track.is_indirect = is_indirect);
                    self.others.push((model, track));
                }
                self.others.iter_mut().find(|(made, _)| *made == model)?.1.as_mut()
            }
        }
    }

    fn make(&mut self, model: Model) -> Option<Track> {
        let general = self.leading_form();
        let program = general.map_or(self.forms.program, |general| &general.free);
        match model {
            Model::Keeping if self.get(Model::Leading)?.system().drops_an_array() => {
                Some(Track::new(program, Options { keep_arrays: true, ..Options::PLAIN }))
            }
            Model::Inlined if has_calls(program) => {
                Some(Track::new(program, Options { calls: Calls::Body, ..Options::PLAIN }))
            }
            Model::Closed | Model::Totals => {
                let closing =
                    if model == Model::Closed { Closing::Wholly } else { Closing::UpToTotals };
                let mut closed =
                    Track::new(program, Options { closing: Some(closing), ..Options::PLAIN });
                closed.is_faithful = false;
                let repeats = |track: &Track| {
                    track.system().edges().filter(|(from, edge)| *from >= edge.to).count()
                };
                (repeats(&closed) < repeats(self.get(Model::Leading)?)).then_some(closed)
            }
            Model::Unfolded => {
                let options = Options { keep_arrays: true, ..Options::PLAIN };
                let mut unfolded = Track::new(&unfold_list(self.forms.program)?, options);
                unfolded.is_faithful = false;
                Some(unfolded)
            }
            Model::Unbounded if multiplies_cells(self.get(Model::Leading)?.system()) => {
                let wider = with_unbounded_cells(program);
                (wider != *program)
                    .then(|| Track::new(&wider, Options { keep_arrays: true, ..Options::PLAIN }))
            }
            Model::Exact => {
                let mut exact = Track::new(
                    general.map_or(program, |general| &general.pinned),
                    Options { overflow: Overflow::EndsTheRun, ..Options::PLAIN },
                );
                if general.is_some() {
                    exact.samples.borrow_runs(&self.free()?.samples);
                }
                Some(exact)
            }
            _ => None,
        }
    }
}
