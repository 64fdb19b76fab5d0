//! The lowered instances of a unit's functions, kept for as long as its declarations stay the same.
//!
//! One salsa query holds them all. With a query for each, an edit in a workspace of nine thousand
//! spent a quarter of its time finding that they had not changed.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lower::{self, Links, Surroundings};
use super::resolve::{Index, ItemId};
use super::specialization::Specialization;
use super::syntax::{Code, FileSyntax, NodeId, Type};
use super::traits::{self, Traits};
use crate::ir::Body;

/// The most ways of calling one function or closure that are told apart.
const MAX_INSTANCES: u32 = 500;
/// How many instances are lowered before an edit gets a chance to cancel the rest.
const BATCH: usize = 512;

/// A place in [`Instances::entries`].
type Id = usize;

/// A function, or a closure in it.
type Piece = (ItemId, Option<NodeId>);
/// Pieces are numbered as they are first seen.
type PieceId = usize;

pub(super) struct Lowered {
    pub(super) name: Arc<str>,
    /// It can run without any call that is in sight.
    is_entry: bool,
    pub(super) body: Arc<Body>,
    pub(super) links: Links,
    pub(super) traits: Traits,
    /// The last result of [`Lowered::without_plain`], with its argument.
    stripped: Mutex<Option<(Vec<usize>, Arc<Body>)>>,
}

struct Entry {
    specialization: Arc<Specialization>,
    /// These three repeat the specialization, since a cache miss for each entry slows every edit.
    function: ItemId,
    piece: PieceId,
    has_arguments: bool,
    /// Its function's code, as it was last seen.
    code: Arc<Code>,
    lowered: Option<Lowered>,
    callees: SmallVec<[Id; 4]>,
    /// Those that it makes and does not run in place.
    closures: SmallVec<[Id; 2]>,
}

/// An instance in the call graph.
pub(super) struct Node<'a> {
    pub(super) function: ItemId,
    pub(super) lowered: &'a Lowered,
    /// It runs whether or not a call leads to it. A function that is always given its cells,
    /// orderings or closures does not also run without them, unless other crates may call it on
    /// cells of their own.
    pub(super) is_root: bool,
    pub(super) callees: SmallVec<[usize; 4]>,
}

#[derive(Default)]
pub(super) struct Instances {
    entries: Vec<Entry>,
    ids: FxHashMap<Arc<Specialization>, Id>,
    pieces: FxHashMap<Piece, PieceId>,
    /// The entries that no longer stand for anything.
    free: Vec<Id>,
    /// How many were left when the unused ones were last forgotten.
    survivors: usize,
    /// Each function as a caller outside the workspace would run it.
    general: Vec<Id>,
    #[cfg(test)]
    pub(super) lowerings: usize,
}

/// The instances that are found so far, in the order of their nodes.
#[derive(Default)]
struct Found {
    ids: Vec<Id>,
    nodes: Vec<Option<usize>>,
    /// For each piece, its first node and how many ways it is called.
    counts: Vec<(usize, u32)>,
}

impl Instances {
    pub(super) fn new(index: &Index) -> Instances {
        let mut instances = Instances::default();
        let general = index.functions().map(Specialization::general);
        instances.general = general.map(|it| instances.intern(it)).collect();
        instances
    }

    /// Every instance that the code in `files` leads to. `pause` may unwind.
    pub(super) fn graph(
        &mut self,
        around: Surroundings,
        files: &[&FileSyntax],
        pause: impl Fn(),
    ) -> Vec<Node<'_>> {
        let mut found = Found::default();
        self.general.iter().for_each(|&id| _ = found.node(id, &self.entries));
        let mut callees: Vec<SmallVec<[usize; 4]>> = Vec::with_capacity(self.entries.len());
        let mut scanned = 0;
        while scanned < found.ids.len() {
            while callees.len() < found.ids.len() {
                let batch = callees.len()..found.ids.len().min(callees.len() + BATCH);
                pause();
                self.refresh(&found.ids[batch.clone()], around, files);
                for node in batch {
                    let ids = self.entries[found.ids[node]].callees.iter();
                    callees.push(ids.map(|&id| found.node(id, &self.entries)).collect());
                }
            }
            // A closure that nothing here is seen to call is run by some other thread.
            for &closure in &self.entries[found.ids[scanned]].closures {
                if found.ways(self.entries[closure].piece) == 0 {
                    found.node(closure, &self.entries);
                }
            }
            scanned += 1;
        }
        if self.ids.len() > self.survivors + self.survivors / 16 {
            self.forget_all_but(&found.ids);
            self.survivors = self.ids.len();
        }
        let node = |(&id, callees): (&Id, _)| {
            let Entry { function, piece, has_arguments, lowered, .. } = &self.entries[id];
            let lowered = lowered.as_ref().expect("each that is found is refreshed");
            let is_root = lowered.is_entry || !has_arguments && found.ways(*piece) == 1;
            Node { function: *function, lowered, is_root, callees }
        };
        found.ids.iter().zip(callees).map(node).collect()
    }

    fn intern(&mut self, specialization: Specialization) -> Id {
        if let Some(&known) = self.ids.get(&specialization) {
            return known;
        }
        let specialization = Arc::new(specialization);
        let id = self.free.pop().unwrap_or(self.entries.len());
        self.ids.insert(specialization.clone(), id);
        let (code, callees, closures) = Default::default();
        let (function, has_arguments) =
            (specialization.function, !specialization.arguments.is_empty());
        let next = self.pieces.len();
        let piece = *self.pieces.entry(specialization.code()).or_insert(next);
        let entry = Entry {
            specialization,
            function,
            piece,
            has_arguments,
            code,
            lowered: None,
            callees,
            closures,
        };
        match self.entries.get_mut(id) {
            Some(unused) => *unused = entry,
            None => self.entries.push(entry),
        }
        id
    }

    /// Lowers those of `ids` that are new, or whose code has changed.
    fn refresh(&mut self, ids: &[Id], around: Surroundings, files: &[&FileSyntax]) {
        let mut stale = Vec::new();
        for &id in ids {
            let entry = &mut self.entries[id];
            let ItemId { file, index } = entry.function;
            let code = &files[file as usize].definitions[index as usize].code;
            if !Arc::ptr_eq(code, &entry.code)
                && std::mem::replace(&mut entry.code, code.clone()) != *code
            {
                entry.lowered = None;
            }
            stale.extend(entry.lowered.is_none().then_some(id));
        }
        #[cfg(test)]
        {
            self.lowerings += stale.len();
        }
        let results: Vec<_> = stale.par_iter().map(|&id| self.entries[id].lower(around)).collect();
        for (id, (mut lowered, callees)) in stale.into_iter().zip(results) {
            let closures = std::mem::take(&mut lowered.links.closures).into_iter();
            let closures = closures.map(|it| self.intern(Specialization::of_closure(it))).collect();
            let callees = callees.into_iter().map(|it| self.intern(it)).collect();
            let entry = &mut self.entries[id];
            (entry.lowered, entry.callees, entry.closures) = (Some(lowered), callees, closures);
        }
    }

    /// Keeps what `found` and their entries name. Of those, only `found` stay lowered, since the
    /// others may name entries that are now free.
    fn forget_all_but(&mut self, found: &[Id]) {
        let (mut is_found, mut is_named) =
            (vec![false; self.entries.len()], vec![false; self.entries.len()]);
        for &id in found {
            let Entry { callees, closures, .. } = &self.entries[id];
            is_found[id] = true;
            callees.iter().chain(closures).for_each(|&named| is_named[named] = true);
        }
        self.free.iter().for_each(|&id| is_named[id] = true);
        for (id, entry) in self.entries.iter_mut().enumerate().filter(|(id, _)| !is_found[*id]) {
            entry.lowered = None;
            if !is_named[id] {
                self.ids.remove(&entry.specialization);
                self.free.push(id);
            }
        }
    }
}

impl Found {
    fn ways(&self, piece: PieceId) -> u32 {
        self.counts.get(piece).map_or(0, |&(_, count)| count)
    }

    fn node(&mut self, id: Id, entries: &[Entry]) -> usize {
        self.nodes.resize(entries.len(), None);
        if let Some(known) = self.nodes[id] {
            return known;
        }
        let next = self.ids.len();
        let piece = entries[id].piece;
        self.counts.resize(self.counts.len().max(piece + 1), (0, 0));
        let (first, count) = &mut self.counts[piece];
        if *count == 0 {
            *first = next;
        }
        *count += 1;
        if *count > MAX_INSTANCES {
            return *first;
        }
        self.ids.push(id);
        *self.nodes[id].insert(next)
    }
}

impl Entry {
    /// Also gives its callees.
    fn lower(&self, around: Surroundings) -> (Lowered, Vec<Specialization>) {
        let (index, specialization) = (around.index, &*self.specialization);
        let (body, links, callees) = lower::lower(around, &self.code, specialization);
        let lowered = Lowered {
            name: display_name(index, specialization).into(),
            is_entry: !self.has_arguments
                && (specialization.closure.is_some()
                    || index.takes_record_publicly(specialization.function)),
            traits: Traits::of(&body),
            body: body.into(),
            links,
            stripped: Mutex::default(),
        };
        (lowered, callees)
    }
}

impl Lowered {
    /// It is kept, so that an unchanged body keeps its address, and with that its flow.
    pub(super) fn without_plain(&self, slots: Vec<usize>) -> Arc<Body> {
        let mut last = self.stripped.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|(known, _)| *known != slots);
        let strip = || {
            let body = traits::without_plain(&self.body, &slots).into();
            (slots, body)
        };
        last.get_or_insert_with(strip).1.clone()
    }
}

/// `Type::name`, or `name`.
fn display_name(index: &Index, specialization: &Specialization) -> String {
    let signature = index.signature(specialization.function);
    let owner = match &signature.owner {
        Some(Type::Named(path, _)) => format!("{}::", path[path.len() - 1]),
        _ => String::new(),
    };
    let closure = if specialization.closure.is_some() { "::{closure}" } else { "" };
    format!("{owner}{}{closure}", signature.name)
}
