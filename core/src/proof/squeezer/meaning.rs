//! Gives a squeezer's text its meaning: a map from states to states.
//!
//! Nothing here needs to be right for a proof to be sound: the rule holds of any such map.

use super::effect::Effect;
use super::parse::{KnownName, Parser};
use crate::logic::{Substitution, Term, TermMap, TermSet};
use crate::system::{Axis, Dialect, Scope, System, index_variables};

/// What a state is squeezed to, if `when` holds of it.
#[derive(Clone)]
pub struct Image {
    pub when: Term,
    pub cut: usize,
    /// The value of each symbol in the state of that cut point, in order.
    pub values: Vec<Term>,
}

/// For each cut point, the symbols of its state and its images over those.
pub struct Squeezer(Vec<(Vec<Term>, Vec<Image>)>);

impl Squeezer {
    /// The images of a state whose values are given in order. The first stays at the cut point.
    pub fn apply(&self, cut: usize, values: &[Term]) -> Vec<Image> {
        let (symbols, images) = &self.0[cut];
        let mut state = Substitution::new(symbols.iter().copied().zip(values.iter().copied()));
        let apply = |image: &Image| Image {
            when: state.apply(image.when),
            cut: image.cut,
            values: image.values.iter().map(|value| state.apply(*value)).collect(),
        };
        images.iter().map(apply).collect()
    }
}

/// Reads text as a squeezer of one system.
pub struct Meaning<'a> {
    system: &'a System,
    scopes: Vec<Scope<'a>>,
    names: Vec<KnownName>,
    /// For each dimension and array, the variables that are indices into it.
    indices: Vec<TermMap<TermSet>>,
}

impl<'a> Meaning<'a> {
    pub fn new(system: &'a System) -> Meaning<'a> {
        let mut names: Vec<KnownName> = system
            .slots
            .iter()
            .map(|slot| KnownName {
                text: system.plain_name(slot),
                is_array: slot.role().is_none(),
            })
            .collect();
        names.sort_by_key(|name| (std::cmp::Reverse(name.text.len()), !name.is_array));
        let scopes = (0..system.cuts.len())
            .map(|cut| Scope::new(system, cut, Dialect::Annotation))
            .collect();
        let dimensions = system.slots.iter().map(|slot| slot.lengths().len()).max().unwrap_or(0);
        let indices = (0..dimensions).map(|dimension| index_variables(system, dimension)).collect();
        Meaning { system, scopes, names, indices }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn scope(&self, cut: usize) -> &Scope<'a> {
        &self.scopes[cut]
    }

    pub fn is_index_into(&self, variable: Term, axis: Axis) -> bool {
        let indices = self.indices.get(axis.dimension).and_then(|arrays| arrays.get(&axis.array));
        indices.is_some_and(|indices| indices.contains(&variable))
    }

    pub fn of(&self, code: &str) -> Result<Squeezer, String> {
        let cuts = self.system.cuts.iter().enumerate();
        let images = cuts.map(|(index, cut)| Ok((cut.state.clone(), self.at(index, code)?)));
        images.collect::<Result<_, _>>().map(Squeezer)
    }

    /// The images of the state at one cut point. The first stays there.
    pub fn at(&self, cut: usize, code: &str) -> Result<Vec<Image>, String> {
        let parser = Parser {
            rest: code,
            system: self.system,
            cut,
            scope: &self.scopes[cut],
            names: &self.names,
            bound: Vec::new(),
            definitions: Vec::new(),
            depth: 0,
        };
        Ok(Effect::of(self, cut, &parser.whole()?))
    }
}
