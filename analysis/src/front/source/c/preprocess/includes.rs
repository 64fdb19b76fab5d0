//! Finds the file that an `#include` means, without the build's search path.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

/// Words in a path that mark code for another processor or system.
const OTHER_TARGETS: &[&str] = &[
    "aarch64",
    "aix",
    "alpha",
    "arm",
    "arm64",
    "armv7",
    "bsd",
    "csky",
    "darwin",
    "freebsd",
    "hexagon",
    "hppa",
    "i386",
    "ia64",
    "loongarch",
    "m68k",
    "microblaze",
    "mips",
    "mips64",
    "msvc",
    "netbsd",
    "nios2",
    "openbsd",
    "openrisc",
    "os390",
    "parisc",
    "powerpc",
    "ppc",
    "ppc64",
    "riscv",
    "riscv64",
    "s390",
    "s390x",
    "solaris",
    "sparc",
    "sparc64",
    "sparcv9",
    "sunos",
    "superh",
    "win",
    "win32",
    "windows",
    "xtensa",
];

pub(super) struct Includes<'a> {
    paths: &'a [&'a Path],
    by_name: FxHashMap<&'a OsStr, Vec<usize>>,
    /// How many leading components all the paths share.
    common: usize,
}

impl<'a> Includes<'a> {
    pub(super) fn new(paths: &'a [&'a Path]) -> Includes<'a> {
        let mut by_name: FxHashMap<&OsStr, Vec<usize>> = FxHashMap::default();
        for (file, path) in paths.iter().enumerate() {
            by_name.entry(path.file_name().unwrap_or_default()).or_default().push(file);
        }
        let common = paths.iter().map(|path| shared_prefix(path, paths[0])).min().unwrap_or(0);
        Includes { paths, by_name, common }
    }

    /// `target` has its quotes or brackets.
    pub(super) fn find(&self, from: usize, target: &str) -> Option<usize> {
        let quoted = target.starts_with('"');
        let written = Path::new(target.strip_prefix(['"', '<'])?.split(['"', '>']).next()?);
        let includer = self.paths[from];
        let beside = normalized(&includer.parent()?.join(written));
        let tail: PathBuf =
            written.components().filter(|part| matches!(part, Component::Normal(_))).collect();
        let named = self.by_name.get(written.file_name()?)?.iter().copied();
        let candidates = named.filter(|&file| {
            let path = self.paths[file];
            file != from
                && path.ends_with(&tail)
                && (quoted || on_search_path(path, &tail, includer))
        });
        candidates.min_by_key(|&file| {
            let path = self.paths[file];
            let distance = usize::MAX - shared_prefix(path, includer);
            let for_x86 = self.words(file).any(|word| word == "x86");
            (
                path != beside,
                self.is_for_another_target(file),
                distance,
                !for_x86,
                path.iter().count(),
            )
        })
    }

    /// A file's own name counts only beside its twin for x86 or Linux: `alpha.c` may be anything.
    pub(super) fn is_for_another_target(&self, file: usize) -> bool {
        let path = self.paths[file];
        let mut folders = path.parent().into_iter().flatten().skip(self.common).map(OsStr::to_str);
        let in_folder = folders.any(|folder| {
            folder.is_some_and(|it| it.split(['_', '-']).any(|word| OTHER_TARGETS.contains(&word)))
        });
        let name = path.file_name().and_then(OsStr::to_str).unwrap_or_default();
        let mut words = name.split(['_', '-', '.']).filter(|word| OTHER_TARGETS.contains(word));
        in_folder
            || words.any(|word| {
                let twins = ["x86", "x86_64", "x64", "amd64", "linux", "posix", "unix", "gcc"];
                twins
                    .iter()
                    .any(|it| self.by_name.contains_key(OsStr::new(&name.replace(word, it))))
            })
    }

    /// Whether the file is one of the kernel's own headers, whose primitives are the known ones.
    pub(super) fn is_kernel_header(&self, file: usize) -> bool {
        let folders: Vec<&OsStr> = self.paths[file].iter().collect();
        folders.windows(2).any(|pair| {
            pair[0] == "include" && ["linux", "asm", "asm-generic"].iter().any(|it| pair[1] == *it)
        })
    }

    fn words(&self, file: usize) -> impl Iterator<Item = &str> {
        let parts = self.paths[file].iter().skip(self.common).filter_map(OsStr::to_str);
        parts.flat_map(|part| part.split(['_', '-', '.']))
    }
}

/// `<time.h>` is not the project's `util/time.h`, but `<ring.h>` is its `include/ring.h`.
fn on_search_path(path: &Path, tail: &Path, includer: &Path) -> bool {
    let folder = path.parent().unwrap_or(path);
    tail.iter().count() > 1
        || includer.starts_with(folder)
        || ["include", "inc", "src", "lib"].iter().any(|name| folder.ends_with(name))
}

fn shared_prefix(left: &Path, right: &Path) -> usize {
    left.iter().zip(right).take_while(|(left, right)| left == right).count()
}

fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir if result.pop() => {}
            Component::CurDir => {}
            _ => result.push(part),
        }
    }
    result
}
