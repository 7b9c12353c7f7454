//! Finds the compiler and the C library that are installed for a target, by their headers alone.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::files::Origin;
use super::toolchain::{Compiler, Family, Processor, System, Toolchain};
use super::{DataModel, Options};

/// One step of the search for a header.
#[derive(Clone, PartialEq, Eq)]
pub enum Folder {
    Disk(PathBuf, Origin),
    /// The headers that come with a compiler: built in, or else in its folder if it is installed.
    Compiler(Option<PathBuf>),
    /// The built-in headers that stand in for a C library that was not found.
    Fallback,
}

pub struct Installation {
    pub compiler: Compiler,
    /// The command names no version, and not exactly one is installed.
    pub is_version_assumed: bool,
    /// In the order of the search.
    pub folders: Vec<Folder>,
    /// Where the search for `<name>` starts.
    pub first_angled: usize,
}

/// A header that every C library has, and that declares nothing.
const LIBRARY_MARK: &str = "limits.h";

/// Tells whether there is a file at a path.
type Probe<'a> = &'a mut dyn FnMut(PathBuf) -> bool;

impl Family {
    /// The versions that are looked for, and the one that is taken if none is found.
    fn versions(self) -> (RangeInclusive<u32>, u32) {
        match self {
            Family::Gcc => (8..=17, 12),
            Family::Clang => (11..=24, 14),
        }
    }
}

impl Installation {
    /// What is known before any file is read.
    pub fn assumed(toolchain: &Toolchain) -> Installation {
        let version = toolchain.version.unwrap_or(toolchain.family.versions().1);
        Installation {
            compiler: Compiler { family: toolchain.family, version },
            is_version_assumed: toolchain.version.is_none(),
            folders: Vec::new(),
            first_angled: 0,
        }
    }

    pub fn find(options: &Options, exists: Probe) -> Installation {
        let toolchain = &options.dialect.toolchain;
        let target = Target { toolchain, data_model: options.data_model };
        let mut installation = Installation::assumed(toolchain);
        let mut installed = target.compilers(exists);
        installation.is_version_assumed &= installed.len() != 1;
        let (version, folder) = installed.pop().unzip();
        installation.compiler.version = version.unwrap_or(installation.compiler.version);
        let mut standard = Vec::new();
        if !toolchain.omits_compiler_headers {
            standard.push(Folder::Compiler(folder));
        }
        let mut fallback = None;
        if !toolchain.omits_library_headers {
            let library = target.library(exists);
            fallback = library.is_empty().then_some(Folder::Fallback);
            standard.extend(library.into_iter().map(|path| Folder::Disk(path, Origin::Library)));
        }
        installation.list_folders(options, standard);
        installation.folders.extend(fallback);
        installation
    }

    /// As in GCC, a folder is searched once, and as a system folder if it is named as one at all.
    fn list_folders(&mut self, options: &Options, standard: Vec<Folder>) {
        let toolchain = &options.dialect.toolchain;
        let origin_of = |path: &PathBuf| {
            let holds_library = standard.contains(&Folder::Disk(path.clone(), Origin::Library));
            if holds_library { Origin::Library } else { Origin::System }
        };
        let system = |path: &PathBuf| Folder::Disk(path.clone(), origin_of(path));
        let mut later: Vec<Folder> = toolchain.system_folders.iter().map(system).collect();
        later.extend(standard.iter().cloned());
        later.extend(toolchain.last_folders.iter().map(system));

        let own = |path: &PathBuf| Folder::Disk(path.clone(), Origin::Project);
        self.folders = options.quote_folders.iter().map(own).collect();
        self.first_angled = self.folders.len();
        let included = options.include_folders.iter().filter(|path| !later.contains(&system(path)));
        for folder in included.map(own).chain(later.iter().cloned()) {
            if !self.folders[self.first_angled..].contains(&folder) {
                self.folders.push(folder);
            }
        }
    }

    pub fn lacks_library(&self) -> bool {
        self.folders.last() == Some(&Folder::Fallback)
    }
}

struct Target<'a> {
    toolchain: &'a Toolchain,
    data_model: DataModel,
}

impl Target<'_> {
    fn processor(&self) -> Processor {
        self.toolchain.processor(self.data_model)
    }

    /// The names that folders for this target may have: the command's own, and Debian's.
    fn names(&self) -> Vec<String> {
        let written = self.toolchain.target.as_deref();
        let library = match self.toolchain.system() {
            System::Gnu => "gnu",
            System::Musl => "musl",
            System::Android => "android",
            System::Apple | System::Other => {
                return written.into_iter().map(String::from).collect();
            }
        };
        let processors: &[&str] = match self.processor() {
            // The headers of glibc for x86 serve all its data models.
            Processor::I386 if library == "gnu" => &["x86_64", "i386", "i686"],
            Processor::I386 => &["i386", "i686"],
            Processor::X86_64 => &["x86_64"],
            Processor::Arm => &["arm"],
            Processor::Arm64 => &["aarch64"],
            Processor::RiscV if self.data_model == DataModel::Lp64 => &["riscv64"],
            Processor::RiscV => &["riscv32"],
            Processor::Mips => &["mipsel"],
            Processor::Xtensa | Processor::Avr | Processor::Msp430 => &[],
        };
        let abi = written.and_then(|target| target.find("eabi").map(|at| &target[at..]));
        let usual = |processor| format!("{processor}-linux-{library}{}", abi.unwrap_or_default());
        let mut names: Vec<String> = processors.iter().map(usual).collect();
        names.extend(written.map(String::from).filter(|name| !names.contains(name)));
        names
    }

    fn prefix(&self) -> &Path {
        let prefix = self.toolchain.prefix.as_deref();
        prefix.filter(|prefix| prefix.parent().is_some()).unwrap_or(Path::new("/usr"))
    }

    /// Each installed version that the command may mean, with its own headers, oldest first.
    fn compilers(&self, exists: Probe) -> Vec<(u32, PathBuf)> {
        let Toolchain { family, version, .. } = *self.toolchain;
        let name = self.names().into_iter().next().unwrap_or_default();
        let homes = match family {
            Family::Clang => vec!["lib/clang".to_owned()],
            Family::Gcc => vec![
                format!("lib/gcc/{name}"),
                format!("lib/gcc-cross/{name}"),
                format!("lib/gcc/{}", name.replace("linux-gnu", "redhat-linux")),
            ],
        };
        for home in homes {
            let versions = version.map_or(family.versions().0, |version| version..=version);
            let folder =
                |version| (version, self.prefix().join(format!("{home}/{version}/include")));
            let installed: Vec<_> = versions
                .map(folder)
                .filter(|(_, folder)| exists(folder.join("stdbool.h")))
                .collect();
            if !installed.is_empty() {
                return installed;
            }
        }
        Vec::new()
    }

    /// The folders of the C library's headers; none if those that are there do not fit.
    fn library(&self, exists: Probe) -> Vec<PathBuf> {
        let root = self.toolchain.sysroot.as_deref().unwrap_or(Path::new("/"));
        let (local, shared) = (root.join("usr/local/include"), root.join("usr/include"));
        let names = self.names();
        for name in &names {
            let own = shared.join(name);
            // Debian keeps all of musl in such a folder, and of glibc only what varies.
            if exists(own.join(LIBRARY_MARK)) {
                return vec![own];
            } else if exists(own.join("bits/wordsize.h")) {
                return vec![local, own, shared];
            }
        }
        if self.toolchain.sysroot.is_some() {
            let folders = [shared, root.join("include")];
            let own = folders.into_iter().find(|folder| exists(folder.join(LIBRARY_MARK)));
            return own.map_or_else(Vec::new, |own| vec![local, own]);
        }
        // A cross compiler keeps its library beside itself.
        for name in &names {
            let own = self.prefix().join(name).join("include");
            if exists(own.join(LIBRARY_MARK)) {
                return vec![own];
            }
        }
        let fits = self.marks_of_glibc().iter().any(|mark| exists(shared.join(mark)));
        if fits { vec![local, shared] } else { Vec::new() }
    }

    /// Headers of which glibc installs one only if it is built for this processor.
    fn marks_of_glibc(&self) -> &'static [&'static str] {
        match self.processor() {
            _ if self.toolchain.system() != System::Gnu => &[],
            Processor::I386 | Processor::X86_64 => &["sys/debugreg.h"],
            Processor::Arm => &["gnu/stubs-hard.h", "gnu/stubs-soft.h"],
            Processor::Arm64 => &["gnu/stubs-lp64.h"],
            Processor::RiscV => &["gnu/stubs-lp64d.h"],
            Processor::Mips | Processor::Xtensa | Processor::Avr | Processor::Msp430 => &[],
        }
    }
}
