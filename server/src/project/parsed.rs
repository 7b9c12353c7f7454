//! Keeps what each parsed file offers, and the files themselves while there is room.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use squeeze_core::syntax::{Interface, Linkable};

use super::Host;
use crate::panics::guarded;

/// A small file with a few system headers takes about a megabyte.
const MOST_TOKENS: usize = 4_000_000;
const MOST_UNITS: usize = 384;

#[derive(Default)]
pub struct Parsed {
    /// `None` for a file that the host does not give.
    interfaces: HashMap<PathBuf, Option<Arc<Interface>>>,
    /// Each with the time of its last use.
    units: HashMap<PathBuf, (Arc<Linkable>, u64)>,
    clock: u64,
}

impl Parsed {
    pub fn knows(&self, path: &Path) -> bool {
        self.interfaces.contains_key(path)
    }

    pub fn forget(&mut self, path: &Path) {
        self.interfaces.remove(path);
        self.units.remove(path);
    }

    pub fn interface(&mut self, path: &Path, host: &mut dyn Host) -> Option<Arc<Interface>> {
        if !self.knows(path) {
            self.unit(path, host);
        }
        self.interfaces.get(path)?.clone()
    }

    pub fn unit(&mut self, path: &Path, host: &mut dyn Host) -> Option<Arc<Linkable>> {
        self.clock += 1;
        if let Some((unit, last_use)) = self.units.get_mut(path) {
            *last_use = self.clock;
            return Some(Arc::clone(unit));
        }
        crate::log::note(|| format!("parsing {} to link it", path.display()));
        let unit = guarded(|| host.parse(path).map(Linkable::new)).ok().flatten().map(Arc::new);
        let interface = || unit.as_ref().map(|unit| Arc::clone(unit.interface()));
        self.interfaces.entry(path.into()).or_insert_with(interface);
        self.units.insert(path.into(), (unit.clone()?, self.clock));
        self.make_room();
        unit
    }

    fn make_room(&mut self) {
        let tokens = |this: &Parsed| this.units.values().map(|it| it.0.tokens()).sum::<usize>();
        while self.units.len() > MOST_UNITS || self.units.len() > 1 && tokens(self) > MOST_TOKENS {
            let oldest = self.units.values().map(|(_, last_use)| *last_use).min();
            self.units.retain(|_, (_, last_use)| Some(*last_use) != oldest);
        }
    }
}
