//! For each word, the files that hold it. No query takes time in proportion to the project.

use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use squeeze_core::source::decode;

use super::words::{Word, Words};
use super::{Host, is_source};

#[derive(Default)]
pub struct Index {
    /// False until the files are known, and again once they have changed.
    pub is_listed: bool,
    /// In [`order`].
    paths: Vec<PathBuf>,
    /// One for each path; `None` for those in `unread`.
    words: Vec<Option<Words>>,
    unread: VecDeque<u32>,
    /// Sorted indices into `paths`.
    lists: HashMap<Key, Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    word: Word,
    is_defined: bool,
    /// Files with a `main` are listed apart, so that a folder of programs costs each other nothing.
    is_in_program: bool,
}

/// The files of one folder are neighbours, and so are those of one tree.
fn order(path: &Path) -> (Option<&Path>, Option<&OsStr>) {
    (path.parent(), path.file_name())
}

fn keys(words: &Words) -> impl Iterator<Item = Key> {
    let key = |word, is_defined| Key { word, is_defined, is_in_program: words.is_program };
    let defined = words.defined.iter().map(move |&word| key(word, true));
    defined.chain(words.mentioned.iter().map(move |&word| key(word, false)))
}

impl Index {
    /// Makes these the files, and keeps the words of those that it has already.
    pub fn list(&mut self, mut paths: Vec<PathBuf>) {
        paths.retain(|path| is_source(path));
        paths.sort_by(|a, b| order(a).cmp(&order(b)));
        paths.dedup();
        self.is_listed = true;
        if paths == self.paths {
            return;
        }
        let old = std::mem::take(self);
        let mut known: HashMap<_, _> = old.paths.into_iter().zip(old.words).collect();
        for (file, path) in (0..).zip(&paths) {
            self.words.push(None);
            match known.remove(path).flatten() {
                Some(words) => self.insert(file, words),
                None => self.unread.push_back(file),
            }
        }
        (self.paths, self.is_listed) = (paths, true);
    }

    pub fn has_other_than(&self, file: &Path) -> bool {
        self.paths.iter().any(|path| path != file)
    }

    pub fn has_unread(&self) -> bool {
        !self.unread.is_empty()
    }

    pub fn read_next(&mut self, host: &mut dyn Host) {
        let Some(file) = self.unread.pop_front() else { return };
        let bytes = host.read(self.path(file)).unwrap_or_default();
        self.insert(file, Words::of(decode(&bytes).as_bytes()));
    }

    fn insert(&mut self, file: u32, words: Words) {
        for key in keys(&words) {
            let list = self.lists.entry(key).or_default();
            list.insert(list.partition_point(|&other| other < file), file);
        }
        self.words[file as usize] = Some(words);
    }

    pub fn forget(&mut self, path: &Path) {
        let Ok(file) = self.paths.binary_search_by(|it| order(it).cmp(&order(path))) else {
            return;
        };
        let Some(words) = self.words[file].take() else { return };
        for key in keys(&words) {
            if let Some(list) = self.lists.get_mut(&key)
                && let Ok(position) = list.binary_search(&(file as u32))
            {
                list.remove(position);
            }
        }
        self.unread.push_back(file as u32);
    }

    fn lists(&self, name: &str, is_defined: bool, with_programs: bool) -> Vec<&[u32]> {
        let word = Word::of(name.as_bytes());
        let kinds = [false].into_iter().chain(with_programs.then_some(true));
        let keys = kinds.map(|is_in_program| Key { word, is_defined, is_in_program });
        keys.filter_map(|key| Some(self.lists.get(&key)?.as_slice())).collect()
    }

    fn path(&self, file: u32) -> &Path {
        &self.paths[file as usize]
    }

    /// The files that may define the name, in `folder` if one is given. `None` if they are more
    /// than `most`.
    pub fn definers(
        &self,
        name: &str,
        folder: Option<&Path>,
        with_programs: bool,
        most: usize,
    ) -> Option<Vec<&Path>> {
        let mut found = Vec::new();
        for mut list in self.lists(name, true, with_programs) {
            if folder.is_some() {
                list = &list[list.partition_point(|&file| self.path(file).parent() < folder)..];
                list = &list[..list.partition_point(|&file| self.path(file).parent() == folder)];
            }
            found.extend(list.iter().take(most + 1).map(|&file| self.path(file)));
        }
        (found.len() <= most).then_some(found)
    }

    /// The `most` files nearest to `from` that mention one of the names, nearest first.
    pub fn mentioners<'n>(
        &self,
        names: impl Iterator<Item = &'n str>,
        from: &Path,
        with_programs: bool,
        most: usize,
    ) -> Vec<&Path> {
        let here = self.paths.partition_point(|path| order(path) < order(from)) as u32;
        let mut found = Vec::new();
        for list in names.flat_map(|name| self.lists(name, false, with_programs)) {
            let middle = list.partition_point(|&file| file < here);
            found.extend(&list[middle.saturating_sub(most)..list.len().min(middle + most + 1)]);
        }
        found.sort_unstable();
        found.dedup();
        found.retain(|&file| self.path(file) != from);
        found.sort_by_cached_key(|&file: &u32| {
            let folders = self.path(file).components().zip(from.components());
            (Reverse(folders.take_while(|(a, b)| a == b).count()), file.abs_diff(here))
        });
        found.into_iter().take(most).map(|file| self.path(file)).collect()
    }
}
