//! Words what the study has inferred of a variable, a struct or a function, for a hover.

use squeeze_core::source::Span;
use squeeze_core::study::{Inferences, Inferred, Topic};
use squeeze_core::syntax::{FunctionId, Unit};

use super::analysis::Analysis;
use super::hover::{at_most, in_words};
use super::markdown::Page;

const SHOWN_CLAIMS: usize = 8;
const SHOWN_KEEPERS: usize = 8;

/// Adds what is known of the word at `offset`. Returns where that word is, if anything is.
pub fn describe(analysis: &Analysis, offset: usize, page: &mut Page) -> Option<Span> {
    let (unit, inferences) = (&*analysis.unit, analysis.studying.inferences.as_ref()?);
    let (topic, word) = Topic::at(unit, offset)?;
    let own = inferences.topics.iter().find(|inferred| inferred.topic == topic);
    if let Topic::Function(id) = topic {
        let name = unit.function_name(id);
        let kept = kept_by(id, inferences);
        if let Some(own) = own {
            page.lead("Inferred:", &format!("`{name}` ensures {}.", claims(&own.claims)));
        }
        if !kept.is_empty() {
            page.lead("Inferred:", &format!("`{name}` keeps {}.", claims(&kept)));
        }
        return (own.is_some() || !kept.is_empty()).then_some(word);
    }
    let own = own?;
    let whose = if matches!(topic, Topic::Record(_)) { " of each such struct" } else { "" };
    let verb = if own.claims.len() == 1 { "holds" } else { "hold" };
    page.lead("Inferred:", &format!("{} {verb}{whose} between calls.", claims(&own.claims)));
    if !own.keepers.is_empty() {
        page.lead("Kept by:", &format!("{}.", keepers(unit, own)));
    }
    Some(word)
}

/// The invariants that the function could break, and is proved not to.
fn kept_by(id: FunctionId, inferences: &Inferences) -> Vec<String> {
    let is_kept = |inferred: &&Inferred| {
        inferred.keepers.contains(&id) && !matches!(inferred.topic, Topic::Function(_))
    };
    let mut kept = Vec::new();
    for claim in inferences.topics.iter().filter(is_kept).flat_map(|inferred| &inferred.claims) {
        // One that relates two variables is listed under both.
        if !kept.contains(claim) {
            kept.push(claim.clone());
        }
    }
    kept
}

fn claims(claims: &[String]) -> String {
    in_words(&at_most(SHOWN_CLAIMS, claims.iter().map(|claim| format!("`{claim}`")).collect()))
}

fn keepers(unit: &Unit, inferred: &Inferred) -> String {
    let names = inferred.keepers.iter().map(|&id| format!("`{}`", unit.function_name(id)));
    in_words(&at_most(SHOWN_KEEPERS, names.collect()))
}
