//! Withdraws the proofs that rest on the contract of a function which fails its own checks.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{CheckVerdict, FunctionReport, Unknown, Verdict};

static UNPROVED_CALLEE: LazyLock<Unknown> = LazyLock::new(|| Unknown {
    reason: "the proof rests on the contract of a function that is not proved".to_owned(),
    safe_up_to: None,
    advice: "Fix or prove that function first.".to_owned(),
});

/// How far a function's contract can be relied on, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Proved,
    /// Nothing here verifies all of it, so it is a listed assumption.
    Assumed,
    Pending,
    Failed,
}

impl Standing {
    fn own(report: &FunctionReport) -> Standing {
        match report.verdict {
            Verdict::Unchecked | Verdict::Proved if report.subject.silenced.is_empty() => {
                Standing::Proved
            }
            Verdict::Unchecked | Verdict::Proved => Standing::Assumed,
            _ if report.subject.unsupported.is_some() => Standing::Assumed,
            Verdict::Verifying => Standing::Pending,
            Verdict::Unknown | Verdict::Unsupported | Verdict::Violated => Standing::Failed,
        }
    }
}

struct Standings<'a>(HashMap<&'a str, Standing>);

impl<'a> Standings<'a> {
    /// Each function stands no better than those that its proofs rest on. A recursion may rest on
    /// itself, by induction on the depth of its calls.
    fn new(reports: &[FunctionReport<'a>]) -> Self {
        let own = reports.iter().map(|report| (&*report.subject.name, Standing::own(report)));
        let mut standings = Standings(own.collect());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for report in reports {
                let callees = report.unproved_contracts.iter().map(|callee| standings.of(callee));
                if let Some(worst) =
                    callees.max().filter(|&worst| worst > standings.of(&report.subject.name))
                {
                    standings.0.insert(&report.subject.name, worst);
                    has_changed = true;
                }
            }
        }
        standings
    }

    fn of(&self, function: &str) -> Standing {
        self.0.get(function).copied().unwrap_or(Standing::Assumed)
    }
}

pub(super) fn settle(reports: &mut [FunctionReport]) {
    if reports.iter().all(|report| report.unproved_contracts.is_empty()) {
        return;
    }
    let standings = Standings::new(reports);
    for report in reports {
        report.unproved_contracts.retain(|callee| standings.of(callee) != Standing::Proved);
        for check in &mut report.checks {
            let CheckVerdict::Proved(proof) = check.verdict else { continue };
            let used = report
                .subject
                .contracts
                .iter()
                .filter(|used| proof.uses_summaries || !used.has_body);
            check.verdict = match used.map(|used| standings.of(&used.callee)).max() {
                Some(Standing::Failed) => CheckVerdict::Unknown(&UNPROVED_CALLEE),
                Some(Standing::Pending) => CheckVerdict::Open,
                _ => continue,
            };
            report.verdict = report.verdict.max(check.verdict.verdict());
        }
    }
}
