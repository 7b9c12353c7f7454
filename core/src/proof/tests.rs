//! Each condition of the checker is needed: with any one left out, an unsafe program would pass.

use std::collections::HashMap;
use std::path::PathBuf;

use super::squeezer::{Certificate, Condition, Lookahead, Meaning, scenarios};
use super::{Checker, Invariants};
use crate::logic::{Substitution, Term};
use crate::program::{CheckId, CheckKind, Program};
use crate::smt::{self, Effort};
use crate::system::{Dialect, ENTRY, Limits, Options, Scope, System};

/// The last function of a C file.
pub fn program(source: &str) -> Program {
    let files = HashMap::<PathBuf, Vec<u8>>::new();
    let text = format!("#include <assert.h>\n{source}");
    let unit = crate::syntax::Parser::default().parse(
        "/test.c".as_ref(),
        &text,
        &Default::default(),
        &files,
    );
    let function = unit.functions.last().unwrap().id;
    Program::clone(&crate::lower::lower(&unit, function, &Default::default()).unwrap().program)
}

fn sums(before: &str, right: &str, claim: &str) -> Program {
    program(&format!(
        "void f(int a[], int n) {{ {before}; int l = 0, r = 0;
           for (int i = 0; i < n; i++) {{ l += a[i]; r += {right}; }}
           assert({claim}); }}"
    ))
}

const RIGHT: &str = "remove(a, 0); if (i > 0) { l -= a[0]; r -= a[n - i]; }";

struct Fixture {
    checker: Checker,
    goals: Vec<CheckId>,
}

impl Fixture {
    /// Establishes that the last loop's counter stays in range.
    fn new(program: &Program) -> Fixture {
        let checker = Checker::new(System::build(program, Options::PLAIN));
        let goals = (0..)
            .zip(&program.checks)
            .filter(|check| check.1.kind == CheckKind::Assert)
            .map(|check| CheckId(check.0));
        let mut fixture = Fixture { checker, goals: goals.collect() };
        let range = fixture.at_last_loop(|name| name("i").le(name("n")) | name("i").equals(0));
        assert!(fixture.checker.strengthen(&range, Effort::Normal));
        fixture
    }

    fn at_last_loop(&self, formula: impl Fn(&dyn Fn(&str) -> Term) -> Term) -> Invariants {
        let system = self.checker.system();
        let scope = Scope::new(system, system.cuts.len() - 1, Dialect::Annotation);
        let mut invariants = vec![Vec::new(); system.cuts.len() - 1];
        invariants.push(vec![formula(&|name| scope.lookup(name).unwrap())]);
        invariants
    }

    fn certificate(&self, code: &str, base: u32) -> Certificate {
        let above = |cut: usize| {
            self.checker
                .system()
                .lengths(cut)
                .into_iter()
                .map(|length| length.gt(i128::from(base)))
                .collect()
        };
        Certificate {
            code: code.into(),
            base,
            support: (0..self.checker.system().cuts.len()).map(above).collect(),
            within_base: None,
            lookahead: Lookahead::NEAR,
        }
    }

    /// Every condition that the certificate breaks, each judged on its own.
    fn broken(&self, certificate: &Certificate) -> Vec<Condition> {
        let (checker, system) = (&self.checker, self.checker.system());
        let (rule, squeezer) = (
            checker.rule(&self.goals, Lookahead::NEAR),
            Meaning::new(system).of(&certificate.code).unwrap(),
        );
        let mut support = certificate.support.clone();
        support[ENTRY] = vec![rule.above(certificate.base)];
        let mut broken: Vec<Condition> = checker
            .inductive(&support, Effort::Normal)
            .is_none()
            .then_some(Condition::Support)
            .into_iter()
            .collect();
        for cut in 0..system.cuts.len() {
            for breach in rule.breaches(&squeezer, cut) {
                let occurs = scenarios(checker, &support, cut, 2).into_iter().any(|scenario| {
                    !smt::refutes(
                        scenario.condition
                            & Substitution::new(scenario.state).apply(breach.formula()),
                        Effort::Normal,
                    )
                });
                broken.extend(
                    (occurs && !broken.contains(&breach.condition)).then_some(breach.condition),
                );
            }
        }
        broken.extend(
            checker
                .base_case(&self.goals, rule.sizes(), certificate.base)
                .is_err()
                .then_some(Condition::Base),
        );
        broken
    }

    #[track_caller]
    fn breaks_only(mut self, certificate: Certificate, condition: Condition) {
        assert_eq!(self.broken(&certificate), [condition]);
        let rejected =
            self.checker.prove_by_squeezer(&self.goals, certificate, Effort::Normal).err();
        assert_eq!(rejected.map(|broken| broken.condition), Some(condition));
    }
}

#[track_caller]
fn breaks_only(program: Program, code: &str, base: u32, condition: Condition) {
    let fixture = Fixture::new(&program);
    let certificate = fixture.certificate(code, base);
    fixture.breaks_only(certificate, condition);
}

#[test]
fn a_right_certificate_breaks_nothing() {
    let mut fixture = Fixture::new(&sums("", "a[n - i - 1]", "l == r"));
    let certificate = fixture.certificate(RIGHT, 0);
    assert_eq!(fixture.broken(&certificate), []);
    assert!(fixture.checker.prove_by_squeezer(&fixture.goals, certificate, Effort::Normal).is_ok());
}

#[test]
fn the_base_must_hold() {
    breaks_only(sums("", "a[n - i - 1]", "l == r + 1"), RIGHT, 0, Condition::Base);
}

#[test]
fn the_base_covers_negative_lengths() {
    breaks_only(sums("", "a[n - i - 1]", "l == r && n != -5"), RIGHT, 0, Condition::Base);
}

#[test]
fn the_base_must_be_unrolled_to_its_end() {
    let source = "void f(int rounds, int n, int a[n]) { int l = 0, r = 0;
        for (int k = 0; k < rounds; k++) if (k == 300) r = 1;
        for (int i = 0; i < n; i++) { l += a[i]; r += a[n - i - 1]; }
        assert(l == r); }";
    breaks_only(program(source), RIGHT, 0, Condition::Base);
}

#[test]
fn the_invariants_of_a_base_must_be_inductive_and_enough() {
    let with_loop = |step: &str| {
        program(&format!(
            "void f(int rounds, int n, int a[n]) {{ int l = 0, r = 0;
               for (int k = 0; k < rounds; k++) {step};
               for (int i = 0; i < n; i++) {{ l += a[i]; r += a[n - i - 1]; }}
               assert(l == r); }}"
        ))
    };
    let is_accepted = |step: &str, are_equal: bool| {
        let mut fixture = Fixture::new(&with_loop(step));
        let system = fixture.checker.system();
        let at = |cut: usize| {
            let name = |name| Scope::new(system, cut, Dialect::Annotation).lookup(name).unwrap();
            vec![name("n").le(0), Term::truth(!are_equal) | name("l").equals(name("r"))]
        };
        let within_base = Some(vec![
            Vec::new(),
            at(1),
            [at(2), fixture.at_last_loop(|name| name("i").ge(0)).remove(2)].concat(),
        ]);
        let certificate = Certificate { within_base, ..fixture.certificate(RIGHT, 0) };
        fixture.checker.prove_by_squeezer(&fixture.goals, certificate, Effort::Normal).is_ok()
    };
    assert!(is_accepted("l++, r++", true));
    assert!(!is_accepted("l++, r++", false));
    assert!(!is_accepted("l++, r += k != 300", true));
}

#[test]
fn a_lemma_counts_only_once_it_is_proved() {
    let source = "void f(int a[], int n) { int l = 0, r = 0;
        for (int i = 0; i < n; i++) l += i == 700;
        for (int i = 0; i < n; i++) r = l;
        assert(l == 0); }";
    let mut fixture = Fixture::new(&program(source));
    let fact = fixture.at_last_loop(|name| name("l").equals(0));
    let lemma = fixture.checker.lemma(2, fact[2][0]).unwrap();
    fixture.checker.adopt(lemma);
    assert!(!fixture.checker.strengthen(&fact, Effort::Normal));
}

#[test]
fn the_squeezed_input_must_meet_the_precondition() {
    breaks_only(
        sums("assert(n >= 20)", "a[n - i - 1]", "l == r + 1"),
        RIGHT,
        2,
        Condition::InitialAnchor,
    );
}

#[test]
fn the_rank_must_fall() {
    breaks_only(sums("", "i == 700 ? 0 : a[n - i - 1]", "l == r"), "l -= 0;", 2, Condition::Rank);
}

#[test]
fn the_squeezed_run_must_follow() {
    breaks_only(
        sums("", "i == 700 && i < n - 9 ? 0 : a[n - i - 1]", "l == r"),
        RIGHT,
        2,
        Condition::Simulation,
    );
}

#[test]
fn the_squeezed_run_must_fail_too() {
    breaks_only(
        sums("", "1", "r < 700"),
        "remove(a, 0); if (i > 0) r -= 1;",
        2,
        Condition::FaultPreservation,
    );
}

#[test]
fn supporting_invariants_must_be_inductive() {
    let fixture = Fixture::new(&sums("", "i == 700 ? 0 : a[n - i - 1]", "l == r"));
    let support = fixture.at_last_loop(|name| name("n").is_in(3, 600));
    let certificate = Certificate { support, ..fixture.certificate(RIGHT, 2) };
    fixture.breaks_only(certificate, Condition::Support);
}

#[test]
fn states_near_the_entry_count_too() {
    // Every state two steps from another has `i >= 2`, so only those from the entry show this fault.
    breaks_only(
        sums("", "i == 1 && n == 50 ? 0 : a[n - i - 1]", "l == r"),
        RIGHT,
        2,
        Condition::Simulation,
    );
}

#[test]
fn an_invariant_must_hold_at_first_and_be_kept() {
    let mut fixture = Fixture::new(&sums("", "i == 700 ? 0 : a[i]", "l == r"));
    let (not_kept, not_at_first) = (
        fixture.at_last_loop(|name| name("l").equals(name("r"))),
        fixture.at_last_loop(|name| name("i").gt(0)),
    );
    assert!(!fixture.checker.strengthen(&not_kept, Effort::Normal));
    assert!(!fixture.checker.strengthen(&not_at_first, Effort::Normal));
    assert!(fixture.checker.prove_by_invariants(&fixture.goals, Effort::Normal).is_empty());
}

#[test]
fn an_invariant_cannot_assume_anything_of_the_inputs() {
    let mut fixture = Fixture::new(&sums("", "0", "l == r"));
    let falsehood = vec![vec![Term::truth(false)]; 2];
    assert!(!fixture.checker.strengthen(&falsehood, Effort::Normal));
}

#[test]
fn an_unrolling_that_is_cut_short_proves_nothing() {
    let mut fixture = Fixture::new(&sums("", "i == 700 ? 0 : a[i]", "l == r"));
    let limits = Limits { unasked: 5, iterations: 10, steps: 100 };
    assert!(fixture.checker.prove_by_unrolling(&fixture.goals, limits, Effort::Normal).is_none());
}
