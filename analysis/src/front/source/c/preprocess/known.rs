//! The macros that come from outside the project.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::directives::Macro;

type Table = LazyLock<FxHashMap<Arc<str>, Arc<Macro>>>;

fn table(header: &str) -> FxHashMap<Arc<str>, Arc<Macro>> {
    Macro::all_in(header).map(|definition| (definition.name.clone(), definition)).collect()
}

/// What GCC and the system's headers define. `#if` sees these.
pub(super) fn predefined(name: &str, cpp: bool) -> Option<&'static Macro> {
    static TARGET: Table = LazyLock::new(|| table(include_str!("target.h")));
    let other_language = if cpp { "__STDC_VERSION__" } else { "__cplusplus" };
    TARGET.get(name).filter(|_| name != other_language).map(Arc::as_ref)
}

/// What a well-known name means where the project does not say. `#if` does not see these.
pub(super) fn primitive(name: &str) -> Option<&'static Macro> {
    static PRIMITIVES: Table = LazyLock::new(|| with_variants(table(include_str!("primitives.h"))));
    PRIMITIVES.get(name).map(Arc::as_ref)
}

/// Adds the kernel's variants of each primitive, which differ in nothing that matters here.
fn with_variants(mut table: FxHashMap<Arc<str>, Arc<Macro>>) -> FxHashMap<Arc<str>, Arc<Macro>> {
    for (name, definition) in table.clone() {
        let (stem, prefixes, suffixes): (&str, &[&str], &[&str]) = match name.split_once('_') {
            Some(("atomic", stem)) if !["load", "store"].contains(&stem) => (
                stem,
                &["atomic_", "atomic64_", "atomic_long_"],
                &["", "_relaxed", "_acquire", "_release"],
            ),
            Some(("spin", stem)) => {
                (stem, &["spin_", "raw_spin_"], &["", "_bh", "_irq", "_irqsave", "_irqrestore"])
            }
            _ => continue,
        };
        for prefix in prefixes {
            for suffix in suffixes {
                let variant = format!("{prefix}{stem}{suffix}").into();
                table.entry(variant).or_insert_with(|| definition.clone());
            }
        }
    }
    table
}
