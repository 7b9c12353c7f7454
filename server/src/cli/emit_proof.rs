//! `--emit-proof`: writes each obligation of each proof as SMT-LIB, with an index.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use squeeze_core::report::{CheckOutcome, FunctionReport};

use super::checked_file::CheckedFile;

pub struct ProofFolder {
    root: PathBuf,
    proofs: Vec<Json>,
}

impl ProofFolder {
    pub fn create(root: &Path) -> io::Result<ProofFolder> {
        fs::create_dir_all(root).map_err(|error| naming(root, &error))?;
        Ok(ProofFolder { root: root.into(), proofs: Vec::new() })
    }

    pub fn add(&mut self, file: &CheckedFile, reports: &[FunctionReport]) -> io::Result<()> {
        for report in reports {
            let Some(outcome) = report.state.outcome else { continue };
            for (index, proof) in outcome.proofs.iter().enumerate() {
                let checks = report.subject.checks.iter().zip(&outcome.checks);
                let checks: Vec<_> = checks
                    .filter(|(_, verdict)| **verdict == CheckOutcome::Proved(index))
                    .map(|(check, _)| json!({"kind": check.kind, "line": file.start(check.span).line}))
                    .collect();
                let mut obligations = Vec::new();
                for obligation in outcome.obligations.iter().filter(|each| each.proof == index) {
                    let (function, condition) = (&report.subject.name, &obligation.condition);
                    let (number, part) = (self.proofs.len() + 1, obligations.len() + 1);
                    let stem = format!("{number}-{function:.60}-{part}-{condition}");
                    let name =
                        stem.replace(|c: char| !c.is_alphanumeric() && c != '_', "-") + ".smt2";
                    self.write(&name, &obligation.script)?;
                    obligations
                        .push(json!({"condition": condition, "file": name, "expect": "unsat"}));
                }
                self.proofs.push(json!({
                    "path": file.name(),
                    "function": report.subject.name,
                    "method": proof.method,
                    "squeezer": proof.squeezer.as_ref().map(|squeezer| &squeezer.code),
                    "base": proof.squeezer.as_ref().map(|squeezer| squeezer.base),
                    "checks": checks,
                    "assumptions": report.assumptions(),
                    "obligations": obligations,
                }));
            }
        }
        Ok(())
    }

    pub fn write_index(self) -> io::Result<()> {
        self.write("index.json", &format!("{:#}\n", json!({"version": 1, "proofs": self.proofs})))
    }

    fn write(&self, name: &str, text: &str) -> io::Result<()> {
        let path = self.root.join(name);
        fs::write(&path, text).map_err(|error| naming(&path, &error))
    }
}

fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot write {}: {error}", path.display()))
}
