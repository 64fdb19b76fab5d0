//! One pass over the directives of every file. It decides each `#if`, and learns which macros
//! each file can see. A header is visited once, as its first includer sees it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::{Directive, Macro, Outline};
use super::expand::{Expander, Macros};
use super::includes::Includes;
use super::lexer::{Lexer, spell};
use super::{condition, known};

/// As in GCC.
const INCLUDE_DEPTH: usize = 200;

pub(super) struct Input<'a> {
    pub(super) path: &'a Path,
    pub(super) outline: &'a Outline,
    pub(super) cpp: bool,
}

/// A `#define`, or without a definition an `#undef` or a function of that name.
#[derive(Debug, PartialEq, Eq)]
struct Event {
    header: usize,
    time: u32,
    definition: Option<Arc<Macro>>,
}

/// What files share. A directive in a file that nothing includes leaves it equal.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Shared {
    headers: Vec<PathBuf>,
    /// Oldest first.
    events: FxHashMap<Arc<str>, Vec<Event>>,
    /// From the settings.
    defines: FxHashMap<Arc<str>, Arc<Macro>>,
    /// The primitives that the project defines as functions which any file may call.
    functions: FxHashSet<Arc<str>>,
}

/// How one file is to be read.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Scope {
    pub(super) cpp: bool,
    /// Bit `n` tells whether the code after `n` directives is compiled. None is, in a file for
    /// another target.
    pub(super) active: FixedBitSet,
    /// The other headers whose macros it sees, up to the time `until`.
    headers: FixedBitSet,
    until: u32,
    /// It is known to lack some of its context, so any header's macros may serve.
    incomplete: bool,
}

impl Shared {
    fn latest(&self, name: &str, headers: &FixedBitSet, until: u32) -> Option<&Event> {
        let mut events = self.events.get(name)?.iter().rev();
        events.find(|event| event.time <= until && headers.contains(event.header))
    }

    /// What `name` expands to in a file that does not define it itself.
    pub(super) fn get(&self, name: &str, scope: &Scope) -> Option<&Macro> {
        if let Some(event) = self.latest(name, &scope.headers, scope.until) {
            return event.definition.as_deref();
        }
        let primitive = || known::primitive(name).filter(|_| !self.functions.contains(name));
        let out_of_sight = || {
            let definition = self.events.get(name)?.last()?.definition.as_deref()?;
            let unmistakable = definition.params.is_some() || !name.contains(char::is_lowercase);
            unmistakable.then_some(definition)
        };
        (self.outside(name, scope.cpp))
            .or_else(|| scope.incomplete.then(out_of_sight).flatten())
            .or_else(primitive)
    }

    pub(super) fn headers(&self, scope: &Scope) -> Vec<PathBuf> {
        scope.headers.ones().map(|header| self.headers[header].clone()).collect()
    }

    /// The names that the headers of `scope` define or undefine.
    pub(super) fn names(&self, scope: &Scope) -> impl Iterator<Item = &str> {
        let names = self.events.keys().map(Arc::as_ref);
        names.filter(|name| self.latest(name, &scope.headers, scope.until).is_some())
    }

    fn outside(&self, name: &str, cpp: bool) -> Option<&Macro> {
        self.defines.get(name).map(Arc::as_ref).or_else(|| known::predefined(name, cpp))
    }
}

pub(super) fn survey(files: &[Input<'_>], defines: &BTreeMap<String, i64>) -> (Shared, Vec<Scope>) {
    let paths: Vec<&Path> = files.iter().map(|file| file.path).collect();
    let defines = defines.iter().map(|(name, &value)| Macro::constant(name, value));
    let defines = defines.map(|definition| (definition.name.clone(), definition)).collect();
    let mut survey = Survey {
        files,
        includes: Includes::new(&paths),
        shared: Shared { defines, ..Shared::default() },
        scopes: vec![Scope::default(); files.len()],
        exports: vec![None; files.len()],
        unshared: FxHashMap::default(),
        visible: FixedBitSet::new(),
        time: 0,
    };
    let included = survey.included_files();
    let mut order: Vec<usize> = (0..files.len()).collect();
    order.sort_by_key(|&file| (included.contains(file), is_header(files[file].path)));
    for file in order {
        if survey.exports[file].is_none() && !survey.includes.is_for_another_target(file) {
            survey.visit_root(file, included.contains(file));
        }
    }
    (survey.shared, survey.scopes)
}

pub(crate) fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|it| !it.to_string_lossy().to_lowercase().starts_with('c'))
}

struct Survey<'a> {
    files: &'a [Input<'a>],
    includes: Includes<'a>,
    shared: Shared,
    scopes: Vec<Scope>,
    /// For each file visited, the headers that including it brings.
    exports: Vec<Option<FixedBitSet>>,
    /// The macros of the present root, if it is no header.
    unshared: FxHashMap<&'a str, Option<&'a Macro>>,
    /// The headers that the present root has brought so far.
    visible: FixedBitSet,
    time: u32,
}

/// One file's visit.
struct Visit {
    file: usize,
    /// Its number among the headers.
    header: Option<usize>,
    depth: usize,
    scope: Scope,
    exports: FixedBitSet,
    met_error: bool,
}

/// The macros that an `#if` sees.
struct View<'s, 'a>(&'s Survey<'a>, bool);

impl<'s> Macros<'s> for View<'s, '_> {
    fn get(&self, name: &str) -> Option<&'s Macro> {
        let View(survey, cpp) = *self;
        let shared =
            || Some(survey.shared.latest(name, &survey.visible, u32::MAX)?.definition.as_deref());
        let own = survey.unshared.get(name).copied();
        own.or_else(shared).unwrap_or_else(|| survey.shared.outside(name, cpp))
    }
}

impl<'a> Survey<'a> {
    /// The files that some `#include` names, compiled or not.
    fn included_files(&self) -> FixedBitSet {
        let mut included = FixedBitSet::with_capacity(self.files.len());
        for (file, input) in self.files.iter().enumerate() {
            included.extend(input.outline.directives.iter().filter_map(|it| match it {
                Directive::Include(target) => self.includes.find(file, target),
                _ => None,
            }));
        }
        included
    }

    fn visit_root(&mut self, file: usize, included: bool) {
        self.unshared.clear();
        self.visible.clear();
        let header = is_header(self.files[file].path);
        let met_error = self.visit(file, header || included, false, 0);
        self.scopes[file].incomplete |= header;
        if included && met_error {
            // Only code that is not compiled includes it, and it refuses to stand alone.
            self.scopes[file].active.clear();
        }
    }

    /// Tells whether the file has an `#error` that is compiled.
    fn visit(&mut self, file: usize, is_header: bool, from_cpp: bool, depth: usize) -> bool {
        let Input { path, outline, cpp } = self.files[file];
        let cpp = cpp || is_header && (from_cpp || outline.looks_like_cpp);
        let active = FixedBitSet::with_capacity(outline.directives.len() + 1);
        let header = is_header.then_some(self.shared.headers.len());
        self.shared.headers.extend(header.map(|_| path.to_owned()));
        let exports: FixedBitSet = header.into_iter().collect();
        self.visible.union_with(&exports);
        self.exports[file] = Some(exports.clone());
        let scope = Scope { cpp, active, ..Scope::default() };
        let mut visit = Visit { file, header, depth, scope, exports, met_error: false };
        self.follow_conditionals(&mut visit);
        self.record_namesakes(&visit);
        let mut headers = self.visible.clone();
        header.into_iter().for_each(|own| headers.remove(own));
        self.scopes[file] = Scope { headers, until: self.time, ..visit.scope };
        self.exports[file] = Some(visit.exports);
        visit.met_error
    }

    fn follow_conditionals(&mut self, visit: &mut Visit) {
        // For each open conditional: whether its surroundings are compiled, and whether a later
        // branch may still be chosen.
        let mut open: Vec<(bool, bool)> = Vec::new();
        let mut active = true;
        visit.scope.active.insert(0);
        for (index, directive) in self.files[visit.file].outline.directives.iter().enumerate() {
            if matches!(directive, Directive::If(_)) {
                open.push((active, active));
            }
            match directive {
                Directive::If(condition) | Directive::ElseIf(condition) => {
                    if let Some((_, undecided)) = open.last_mut() {
                        let view = View(self, visit.scope.cpp);
                        active = *undecided && condition::holds(condition, &view);
                        *undecided &= !active;
                    }
                }
                Directive::EndIf => active = open.pop().is_none_or(|(around, _)| around),
                _ if active => self.obey(directive, visit),
                _ => {}
            }
            visit.scope.active.set(index + 1, active);
        }
    }

    fn obey(&mut self, directive: &'a Directive, visit: &mut Visit) {
        match directive {
            Directive::Define(definition) => self.record(visit, &definition.name, Some(definition)),
            Directive::Undefine(name) => self.record(visit, name, None),
            Directive::Include(target) => self.include(target, visit),
            Directive::Error => visit.met_error = true,
            _ => {}
        }
    }

    fn record(&mut self, visit: &Visit, name: &'a Arc<str>, definition: Option<&'a Arc<Macro>>) {
        let Some(header) = visit.header else {
            self.unshared.insert(name, definition.map(Arc::as_ref));
            return;
        };
        let is_original = || {
            name.starts_with("ck_pr_")
                || name.starts_with("uatomic_")
                || self.includes.is_kernel_header(visit.file)
        };
        if known::primitive(name).is_some() && is_original() {
            return;
        }
        self.unshared.remove(&**name);
        self.time += 1;
        let event = Event { header, time: self.time, definition: definition.cloned() };
        self.shared.events.entry(name.clone()).or_default().push(event);
    }

    fn record_namesakes(&mut self, visit: &Visit) {
        let namesakes = &self.files[visit.file].outline.namesakes;
        for namesake in namesakes.iter().filter(|it| visit.scope.active.contains(it.after)) {
            if visit.header.is_some() {
                self.record(visit, &namesake.name, None);
            } else if namesake.external {
                self.shared.functions.insert(namesake.name.clone());
            }
        }
    }

    fn include(&mut self, target: &str, visit: &mut Visit) {
        let computed = (!target.starts_with(['"', '<'])).then(|| {
            let (written, mut tokens) = (Vec::from_iter(Lexer::new(target)), Vec::new());
            Expander::new().expand(&View(self, visit.scope.cpp), &written, &mut tokens);
            spell(&tokens)
        });
        let Some(file) = self.includes.find(visit.file, computed.as_deref().unwrap_or(target))
        else {
            visit.scope.incomplete |= !target.starts_with('<');
            return;
        };
        if self.exports[file].is_none() && visit.depth < INCLUDE_DEPTH {
            self.visit(file, true, visit.scope.cpp, visit.depth + 1);
        }
        if let Some(exports) = &self.exports[file] {
            self.visible.union_with(exports);
            visit.exports.union_with(exports);
        }
    }
}
