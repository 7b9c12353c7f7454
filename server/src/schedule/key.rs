//! Names a program by what it means and not by where it stands.

use std::hash::Hash;

use siphasher::sip128::{Hasher128, SipHasher};
use squeeze_core::program::Program;

/// Stands for a program, the engine's settings and this build of the verifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(pub(super) u128);

impl Key {
    pub fn new(program: &Program, engine: impl Hash) -> Key {
        // The version names the Z3 that is loaded, which is no part of the build.
        let build = (env!("SQUEEZE_SOURCE_DIGEST"), crate::version::describe());
        Key(digest(&(build, engine, program)))
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

pub(super) fn digest(value: &impl Hash) -> u128 {
    let mut hasher = SipHasher::new();
    value.hash(&mut hasher);
    hasher.finish128().as_u128()
}

#[cfg(test)]
mod tests {
    use squeeze_core::engine::Engine;

    use super::*;

    #[test]
    fn the_key_depends_on_the_program_and_the_engine() {
        let plain = Program::default();
        let annotated = Program { annotation: Some("@squeezer".into()), ..Program::default() };
        assert_eq!(Key::new(&plain, Engine::Auto), Key::new(&plain.clone(), Engine::Auto));
        assert_ne!(Key::new(&plain, Engine::Auto), Key::new(&plain, Engine::Squeezer));
        assert_ne!(Key::new(&plain, Engine::Auto), Key::new(&annotated, Engine::Auto));
    }
}
