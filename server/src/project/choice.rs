//! Chooses the files to link into one: those that define what it uses, and those that write the
//! data that it shares. docs/projects.md gives the rules, and docs/limits.md the limits.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use squeeze_core::syntax::{Interface, Name, Needs, SharedData};

use super::index::Index;

const MOST_FILES: usize = 48;
/// Of the linked files together, without their headers.
const MOST_BYTES: usize = 2 << 20;
/// Of the files that are linked only for what they write.
const MOST_WRITERS: usize = 16;
/// Of the files that are parsed on behalf of one.
const MOST_EXAMINED: usize = 128;
/// Of the files that are parsed to find which defines one name.
const MOST_RIVALS: usize = 8;
/// Of the files that are parsed because they name a shared struct or variable.
const MOST_NAMERS: usize = 32;
/// Of the files that are parsed because they only hold a word that is a shared struct's member.
const MOST_MEMBER_NAMERS: usize = 8;

#[derive(Default, PartialEq)]
pub struct Choice {
    files: Vec<Chosen>,
    /// The names that one of the files defines, though not so as to be the only candidate.
    pub unresolved: BTreeSet<Name>,
}

#[derive(Clone)]
struct Chosen {
    path: PathBuf,
    interface: Arc<Interface>,
}

/// A file that has been parsed again is another.
impl PartialEq for Chosen {
    fn eq(&self, other: &Chosen) -> bool {
        Arc::ptr_eq(&self.interface, &other.interface)
    }
}

impl Choice {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.path)
    }
}

/// Parses a file, unless that has been done.
type Examine<'a> = &'a mut dyn FnMut(&Path) -> Option<Arc<Interface>>;

/// A file that uses a name.
#[derive(Clone, Copy)]
struct Caller<'a> {
    path: &'a Path,
    needs: &'a Needs,
}

struct Chooser<'a> {
    root: Caller<'a>,
    index: &'a Index,
    examine: Examine<'a>,
    examined: HashMap<&'a Path, Option<Arc<Interface>>>,
    files: Vec<Chosen>,
    bytes: usize,
    writers: usize,
    /// The definitions that are used, each with its file, and those whose own uses are not yet.
    reached: HashSet<(&'a Path, Name)>,
    unfollowed: VecDeque<(&'a Path, Name)>,
}

pub fn choose<'a>(
    path: &'a Path,
    needs: &'a Needs,
    index: &'a Index,
    examine: Examine<'a>,
) -> Choice {
    let root = Caller { path, needs };
    let mut chooser = Chooser {
        root,
        index,
        examine,
        examined: HashMap::new(),
        files: Vec::new(),
        bytes: 0,
        writers: 0,
        reached: HashSet::new(),
        unfollowed: VecDeque::new(),
    };
    chooser.add_definers(root, &needs.undefined);
    let definers = chooser.files.clone();
    for user in [root].into_iter().chain(definers.iter().map(Chosen::as_caller)) {
        chooser.add_writers(user);
    }
    let neighbours = chooser.files.clone();
    chooser.follow_definitions();
    // What holds of a neighbour's data depends on all of its functions, and so on what they call.
    for file in &neighbours {
        chooser.add_definers(file.as_caller(), &file.interface.needs().undefined);
    }
    chooser.follow_definitions();
    Choice { unresolved: chooser.unresolved(), files: chooser.files }
}

impl Chosen {
    fn as_caller(&self) -> Caller<'_> {
        Caller { path: &self.path, needs: self.interface.needs() }
    }
}

impl<'a> Chooser<'a> {
    fn may_examine(&self, path: &Path) -> bool {
        self.examined.len() < MOST_EXAMINED || self.examined.contains_key(path)
    }

    fn interface(&mut self, path: &'a Path) -> Option<Arc<Interface>> {
        if !self.may_examine(path) {
            return None;
        }
        self.examined.entry(path).or_insert_with(|| (self.examine)(path)).clone()
    }

    /// Returns whether the file is newly chosen.
    fn add(&mut self, path: &'a Path) -> bool {
        if path == self.root.path || self.files.iter().any(|file| file.path == path) {
            return false;
        }
        let Some(interface) = self.interface(path) else { return false };
        let has_room =
            self.files.len() < MOST_FILES && self.bytes + interface.bytes() <= MOST_BYTES;
        if !has_room || !interface.is_linkable() {
            return false;
        }
        self.bytes += interface.bytes();
        self.files.push(Chosen { path: path.into(), interface });
        true
    }

    fn add_definers(&mut self, caller: Caller, names: &[Name]) {
        for name in names {
            let is_open = self.files.len() < MOST_FILES && !self.root.needs.defines(name);
            if is_open && let Some(path) = self.definer(name, caller) {
                self.add(path);
                if self.reached.insert((path, name.clone())) {
                    self.unfollowed.push_back((path, name.clone()));
                }
            }
        }
    }

    /// Adds the files that the definitions reached so far lead to, nearest first.
    fn follow_definitions(&mut self) {
        while let Some((path, name)) = self.unfollowed.pop_front() {
            if let Some(file) = self.files.iter().find(|file| file.path == path).cloned() {
                self.add_definers(file.as_caller(), &file.interface.undefined_behind(&name));
            }
        }
    }

    /// The one file that defines the name, or else the one that does in the caller's folder.
    fn definer(&mut self, name: &str, caller: Caller) -> Option<&'a Path> {
        // Two files that each have a `main` are two programs.
        let with_programs = !self.root.needs.defines("main") && !caller.needs.defines("main");
        for folder in [caller.path.parent(), None] {
            let mut rivals = Vec::new();
            for path in self.index.definers(name, folder, with_programs, MOST_RIVALS)? {
                if self.is_rival(path, name, with_programs)? {
                    rivals.push(path);
                }
            }
            match rivals[..] {
                [] => {}
                [only] => return Some(only),
                _ => return None,
            }
        }
        None
    }

    /// Whether a file that seems to define the name does. `None` if that is left unknown.
    fn is_rival(&mut self, path: &'a Path, name: &str, with_programs: bool) -> Option<bool> {
        if path == self.root.path {
            return Some(self.root.needs.defines(name));
        }
        if !self.may_examine(path) {
            return None;
        }
        Some(self.interface(path).is_some_and(|file| {
            // The definition may be in the text that could not be read.
            (file.needs().defines(name) || !file.is_linkable())
                && (with_programs || !file.defines_main())
        }))
    }

    fn add_writers(&mut self, user: Caller) {
        let Caller { path: root, needs } = user;
        let with_programs = !self.root.needs.defines("main") && !needs.defines("main");
        let names = needs.shared.iter().flat_map(|data| &data.names).map(|name| &**name);
        let members = needs.shared.iter().flat_map(|data| &data.members).map(|name| &**name);
        let mut candidates = self.index.mentioners(names, root, with_programs, MOST_NAMERS);
        candidates.extend(self.index.mentioners(members, root, with_programs, MOST_MEMBER_NAMERS));
        for path in candidates {
            if self.writers == MOST_WRITERS {
                break;
            }
            let Some(interface) = self.interface(path) else { continue };
            let caller = Caller { path, needs: interface.needs() };
            let mut written = needs.shared.iter().filter(|data| interface.may_write(data));
            if (with_programs || !interface.defines_main())
                && written.any(|data| !self.has_its_own(caller, user, data))
            {
                self.writers += usize::from(self.add(path));
            }
        }
    }

    /// Whether the file means another variable by the name than the user does.
    fn has_its_own(&mut self, writer: Caller, user: Caller, data: &SharedData) -> bool {
        let Some(name) = data.variable() else { return false };
        let ours =
            if user.needs.defines(name) { Some(user.path) } else { self.definer(name, user) };
        ours.zip(self.definer(name, writer)).is_some_and(|(ours, theirs)| ours != theirs)
    }

    /// A file that is linked for one name may also define another, for which it was not chosen.
    fn unresolved(&mut self) -> BTreeSet<Name> {
        let files = self.files.clone();
        let mut unresolved = BTreeSet::new();
        for caller in [self.root].into_iter().chain(files.iter().map(Chosen::as_caller)) {
            for name in &caller.needs.undefined {
                let mut definers = files.iter().filter(|it| it.interface.needs().defines(name));
                let Some(first) = definers.next() else { continue };
                if !self.root.needs.defines(name) && self.definer(name, caller) != Some(&first.path)
                {
                    unresolved.insert(name.clone());
                }
            }
        }
        unresolved
    }
}
