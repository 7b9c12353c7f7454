//! `--emit-proof`: writes each obligation of each proof as SMT-LIB, with an index.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use squeeze_core::report::{CheckOutcome, FunctionReport, Outcome, Subject};
use squeeze_core::study::InvariantProof;

use super::checked_file::CheckedFile;
use crate::files::cannot_write;

pub struct ProofFolder {
    root: PathBuf,
    proofs: Vec<Json>,
}

impl ProofFolder {
    pub fn create(root: &Path) -> io::Result<ProofFolder> {
        fs::create_dir_all(root).map_err(|error| cannot_write(root, &error))?;
        Ok(ProofFolder { root: root.into(), proofs: Vec::new() })
    }

    pub fn add(&mut self, file: &CheckedFile, reports: &[FunctionReport]) -> io::Result<()> {
        for report in reports {
            let Some(outcome) = report.state.outcome else { continue };
            for (index, proof) in outcome.proofs.iter().enumerate() {
                let obligations = self.write_obligations(&report.subject.name, outcome, index)?;
                self.proofs.push(json!({
                    "path": file.name(),
                    "function": report.subject.name,
                    "method": proof.method,
                    "squeezer": proof.squeezer.as_ref().map(|squeezer| &squeezer.code),
                    "base": proof.squeezer.as_ref().map(|squeezer| squeezer.base),
                    "checks": proved_checks(file, report.subject, outcome, index),
                    "assumptions": report.assumptions(),
                    "obligations": obligations,
                }));
            }
        }
        file.inferences.proofs.iter().try_for_each(|proof| self.add_invariants(file, proof))
    }

    fn add_invariants(&mut self, file: &CheckedFile, kept: &InvariantProof) -> io::Result<()> {
        let InvariantProof { function, claims, outcome, .. } = kept;
        for (index, proof) in outcome.proofs.iter().enumerate() {
            let obligations =
                self.write_obligations(function.as_deref().unwrap_or("start"), outcome, index)?;
            let proved = claims
                .iter()
                .zip(&outcome.checks)
                .filter(|(_, it)| **it == CheckOutcome::Proved(index));
            self.proofs.push(json!({
                "path": file.name(),
                "function": function,
                "method": proof.method,
                "checks": [],
                "keeps": Json::from_iter(proved.map(|(claim, _)| json!(claim))),
                "obligations": obligations,
            }));
        }
        Ok(())
    }

    /// Writes the scripts of the outcome's proof of this number, and returns their index entries.
    fn write_obligations(
        &self,
        function: &str,
        outcome: &Outcome,
        proof: usize,
    ) -> io::Result<Vec<Json>> {
        let obligations = outcome.obligations.iter().filter(|each| each.proof == proof);
        let number = self.proofs.len() + 1;
        let mut entries = Vec::new();
        for (obligation, part) in obligations.zip(1..) {
            let condition = &obligation.condition;
            let stem = format!("{number}-{function:.60}-{part}-{condition}");
            let name = stem.replace(|c: char| !c.is_alphanumeric() && c != '_', "-") + ".smt2";
            self.write(&name, &obligation.script)?;
            entries.push(json!({"condition": condition, "file": name, "expect": "unsat"}));
        }
        Ok(entries)
    }

    pub fn write_index(self) -> io::Result<()> {
        self.write("index.json", &format!("{:#}\n", json!({"version": 1, "proofs": self.proofs})))
    }

    fn write(&self, name: &str, text: &str) -> io::Result<()> {
        let path = self.root.join(name);
        fs::write(&path, text).map_err(|error| cannot_write(&path, &error))
    }
}

fn proved_checks(file: &CheckedFile, subject: &Subject, outcome: &Outcome, proof: usize) -> Json {
    let checks = subject.checks.iter().zip(&outcome.checks);
    checks
        .filter(|(_, verdict)| **verdict == CheckOutcome::Proved(proof))
        .map(|(check, _)| json!({"kind": check.kind, "line": file.start(check.span).line}))
        .collect()
}
