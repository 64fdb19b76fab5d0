//! Rust's module tree, as file paths imply it, and paths through it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Index, Item, Meaning, Namespace, Viewpoint};
use crate::db::File;
use crate::front::source::syntax::{Declarations, Name};

/// The most imports that one lookup follows. Globs may form cycles.
const MAX_IMPORTS: u32 = 96;

#[derive(Debug, Default)]
pub(super) struct Modules {
    /// For each file, the number of its crate and its path from the crate's root.
    places: Vec<(u32, Vec<Name>)>,
    files: FxHashMap<(u32, Vec<Name>), u32>,
    /// The root files of the libraries with each name.
    crates: FxHashMap<Name, Vec<u32>>,
}

impl Modules {
    /// A crate is a folder with a `lib.rs` or `main.rs`, or else the folder of a loose file.
    pub(super) fn new<'a>(paths: impl Iterator<Item = &'a Path> + Clone) -> Modules {
        let roots: FxHashSet<&Path> =
            paths.clone().filter(|path| is_root(path)).filter_map(Path::parent).collect();
        let mut numbers = FxHashMap::default();
        let mut modules = Modules::default();
        for (path, file) in paths.zip(0..) {
            let mut folders = path.ancestors().skip(1);
            let own = path.parent().unwrap_or(path);
            let root = folders.find(|folder| roots.contains(folder)).unwrap_or(own);
            let next = numbers.len() as u32;
            let number = *numbers.entry(root).or_insert(next);
            let folder = children_folder(path);
            let inside = folder.strip_prefix(root).unwrap_or(Path::new(""));
            let place = (number, inside.iter().map(|part| part.to_string_lossy().into()).collect());
            modules.files.entry(Clone::clone(&place)).or_insert(file);
            modules.places.push(place);
            if path.ends_with("lib.rs") {
                modules.crates.entry(crate_name(root)).or_default().push(file);
            }
        }
        modules
    }

    pub(super) fn same_crate(&self, first: u32, second: u32) -> bool {
        self.places[first as usize].0 == self.places[second as usize].0
    }

    fn file_at(&self, beside: u32, path: Vec<Name>) -> Option<u32> {
        self.files.get(&(self.places[beside as usize].0, path)).copied()
    }
}

fn is_root(path: &Path) -> bool {
    path.ends_with("lib.rs") || path.ends_with("main.rs")
}

fn children_folder(path: &Path) -> PathBuf {
    match path.parent() {
        Some(folder) if is_root(path) || path.ends_with("mod.rs") => folder.to_owned(),
        _ => path.with_extension(""),
    }
}

/// `crossbeam_utils` for `crossbeam-utils-0.8.1/src`.
fn crate_name(root: &Path) -> Name {
    let folder = if root.ends_with("src") { root.parent().unwrap_or(root) } else { root };
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let words = name.split('-').take_while(|word| !word.contains('.'));
    words.collect::<Vec<_>>().join("_").into()
}

/// Leaves out the files of modules that are declared under a false `cfg`.
pub(super) fn drop_disabled(files: &mut Vec<(File, PathBuf, Arc<Declarations>)>) {
    let mut disabled = FxHashSet::default();
    for (_, path, declarations) in files.iter() {
        for module in &declarations.disabled_modules {
            let folder = children_folder(path);
            disabled.insert(module.iter().fold(folder, |folder, part| folder.join(&**part)));
        }
    }
    files.retain(|(_, path, _)| !children_folder(path).ancestors().any(|at| disabled.contains(at)));
}

/// A file, or an inline module, enum or function in it.
#[derive(Clone)]
struct Module {
    file: u32,
    scope: Vec<Name>,
}

enum Found {
    Module(Module),
    Item(Item),
    /// Outside the workspace, where it has this name.
    Outside(Name),
    /// In the workspace, by a way that could not be followed.
    Lost(Name),
}

struct Walk<'a> {
    index: &'a Index,
    imports_left: u32,
}

impl Index {
    pub(super) fn rust_path(&self, from: Viewpoint, path: &[Name], wanted: Namespace) -> Meaning {
        let last = &path[path.len() - 1];
        let mut walk = Walk { index: self, imports_left: MAX_IMPORTS };
        match walk.path(from, path, wanted, None) {
            Found::Item(item) => Meaning::Item(item),
            Found::Outside(name) => Meaning::Outside(name),
            Found::Module(_) => Meaning::Outside(last.clone()),
            Found::Lost(name) => match self.nearest_item(from, &[], &name, wanted) {
                Some(item) => Meaning::Item(item),
                None => Meaning::Outside(name),
            },
        }
    }
}

impl Walk<'_> {
    /// `skipped` is the import whose path this is, which cannot name itself.
    fn path(
        &mut self,
        from: Viewpoint,
        path: &[Name],
        wanted: Namespace,
        skipped: Option<u32>,
    ) -> Found {
        let last = || path[path.len() - 1].clone();
        let namespace = |at: usize| if at + 1 == path.len() { wanted } else { Namespace::Module };
        let mut found = self.first_segment(from, &path[0], namespace(0), skipped);
        for (at, name) in path.iter().enumerate().skip(1) {
            found = match found {
                Found::Module(module) if name == "super" => self.parent(module),
                Found::Module(Module { file, scope }) => self
                    .inside(Viewpoint { file, scope: &scope }, name, namespace(at), None)
                    .unwrap_or_else(|| Found::Lost(name.clone())),
                Found::Lost(_) => return Found::Lost(last()),
                Found::Item(_) | Found::Outside(_) => return Found::Outside(last()),
            };
        }
        found
    }

    fn first_segment(
        &mut self,
        from: Viewpoint,
        name: &Name,
        wanted: Namespace,
        skipped: Option<u32>,
    ) -> Found {
        let modules = &self.index.modules;
        let here = || Module { file: from.file, scope: from.scope.to_vec() };
        let whole = |file| Found::Module(Module { file, scope: Vec::new() });
        if wanted == Namespace::Module {
            match name.as_str() {
                "std" | "core" | "alloc" => return Found::Outside(name.clone()),
                "crate" => return whole(modules.file_at(from.file, vec![]).unwrap_or(from.file)),
                "self" => return Found::Module(here()),
                "super" => return self.parent(here()),
                _ => {}
            }
        }
        for length in (0..=from.scope.len()).rev() {
            let around = Viewpoint { scope: &from.scope[..length], ..from };
            if let Some(found) = self.inside(around, name, wanted, skipped) {
                return found;
            }
        }
        if wanted != Namespace::Module {
            return Found::Outside(name.clone());
        }
        let roots = modules.crates.get(name).into_iter().flatten().copied();
        let root = roots.max_by_key(|&root| self.index.shared_folders(from.file, root));
        // A loose file is its own crate's root, so its modules lie beside it.
        let beside = || modules.file_at(from.file, vec![name.clone()]);
        root.or_else(beside).map_or_else(|| Found::Outside(name.clone()), whole)
    }

    fn parent(&self, mut module: Module) -> Found {
        if module.scope.pop().is_some() {
            return Found::Module(module);
        }
        let modules = &self.index.modules;
        let mut path = modules.places[module.file as usize].1.clone();
        path.pop();
        match modules.file_at(module.file, path) {
            Some(file) => Found::Module(Module { file, scope: Vec::new() }),
            None => Found::Lost("super".into()),
        }
    }

    fn inside(
        &mut self,
        module: Viewpoint,
        name: &Name,
        wanted: Namespace,
        skipped: Option<u32>,
    ) -> Option<Found> {
        let index = self.index;
        let entry = &index.files[module.file as usize];
        let mut items = entry.items.get(name).into_iter().flatten().copied();
        if let Some(item) = items.find(|&it| wanted.has(it) && index.scope_of(it) == module.scope) {
            return Some(Found::Item(item));
        }
        if wanted == Namespace::Module
            && let Some(child) = self.child(module, name)
        {
            return Some(Found::Module(child));
        }
        let imports = |name: &str| {
            let numbers = entry.imports.get(name).into_iter().flatten().copied();
            numbers
                .map(|number| (number, &entry.declarations.imports[number as usize]))
                .filter(|(number, import)| import.scope == module.scope && Some(*number) != skipped)
        };
        if let Some((number, import)) = imports(name).next() {
            self.imports_left = self.imports_left.checked_sub(1)?;
            return Some(self.path(module, &import.path, wanted, Some(number)));
        }
        // The path of a glob is not looked for in other globs: that would take exponential time.
        if skipped.is_some_and(|number| entry.declarations.imports[number as usize].name == "*") {
            return None;
        }
        imports("*").find_map(|(number, import)| {
            self.imports_left = self.imports_left.checked_sub(1)?;
            match self.path(module, &import.path, Namespace::Module, Some(number)) {
                Found::Module(Module { file, scope }) => {
                    self.inside(Viewpoint { file, scope: &scope }, name, wanted, None)
                }
                Found::Lost(_) => index.nearest_item(module, &[], name, wanted).map(Found::Item),
                Found::Item(_) | Found::Outside(_) => None,
            }
        })
    }

    fn child(&self, parent: Viewpoint, name: &Name) -> Option<Module> {
        let modules = &self.index.modules;
        let scope = [parent.scope, std::slice::from_ref(name)].concat();
        let path = [&modules.places[parent.file as usize].1[..], &scope].concat();
        if let Some(file) = modules.file_at(parent.file, path) {
            return Some(Module { file, scope: Vec::new() });
        }
        let is_inline = self.index.files[parent.file as usize].scopes.contains(&scope);
        is_inline.then_some(Module { file: parent.file, scope })
    }
}
