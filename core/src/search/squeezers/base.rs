//! Hands a squeezer to the checker, with invariants for its base if a loop outlasts the arrays.

use crate::program::CheckId;
use crate::proof::squeezer::{Broken, Certificate};
use crate::proof::{Checker, Proof};
use crate::search::invariants::{Depth, candidates, houdini};
use crate::search::samples::Samples;
use crate::smt::Effort;
use crate::system::ENTRY;

const SAMPLE_RUNS: usize = 40;

pub fn prove_with_base(
    checker: &mut Checker,
    goals: &[CheckId],
    certificate: Certificate,
) -> Result<Proof, Broken> {
    let mut result = checker.prove_by_squeezer(goals, certificate.clone(), Effort::Normal);
    let mut samples = None;
    for depth in [Depth::Scalars, Depth::Templates] {
        if !result.as_ref().is_err_and(|broken| broken.outlasts_the_base) {
            break;
        }
        let samples = samples.get_or_insert_with(|| {
            let mut samples = Samples::up_to(checker.system(), certificate.base.into());
            samples.grow(checker.system(), SAMPLE_RUNS);
            samples
        });
        let mut guessed = candidates(checker, samples, &[], depth);
        guessed[ENTRY] = vec![!checker.rule(goals, certificate.lookahead).above(certificate.base)];
        let within_base = Some(houdini(checker, guessed, Effort::Normal));
        let certificate = Certificate { within_base, ..certificate.clone() };
        result = checker.prove_by_squeezer(goals, certificate, Effort::Normal);
    }
    result
}
