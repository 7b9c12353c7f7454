//! `--shard`: divides a run's functions among the jobs of a CI matrix.

use std::path::Path;
use std::str::FromStr;

use super::fingerprint::hash;

/// Part `number` of `count`, from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    number: u64,
    count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { number: 1, count: 1 };

    /// It goes by names alone, so a function stays with the job whose cache holds its result.
    pub fn has_function(self, file: &Path, function: &str) -> bool {
        let file = file.file_name().unwrap_or_default().to_string_lossy();
        hash(&[&file, function]) % self.count == self.number - 1
    }

    /// Whether it reports what is wrong with the file outside its functions.
    pub fn has_file(self, file: &Path) -> bool {
        self.has_function(file, "")
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let numbers = text.split_once('/').map(|(number, count)| (number.parse(), count.parse()));
        match numbers {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => {
                Ok(Shard { number, count })
            }
            _ => Err("expected K/N with K from 1 to N, such as 2/4"),
        }
    }
}
