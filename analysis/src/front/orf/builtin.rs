//! The functions that every model has.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Builtin {
    Barrier,
    Cas,
    Swap,
    FetchAdd,
    Assert,
    Assume,
    Choose,
}

impl Builtin {
    pub(crate) const ALL: [Builtin; 7] = [
        Builtin::Barrier,
        Builtin::Cas,
        Builtin::Swap,
        Builtin::FetchAdd,
        Builtin::Assert,
        Builtin::Assume,
        Builtin::Choose,
    ];

    pub(crate) fn named(name: &str) -> Option<Builtin> {
        Builtin::ALL.into_iter().find(|builtin| builtin.name() == name)
    }

    /// A function of the user's may have the same name, with another number of parameters.
    pub(crate) fn called(name: &str, arguments: usize) -> Option<Builtin> {
        Builtin::named(name).filter(|builtin| builtin.parameters().len() == arguments)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Builtin::Barrier => "barrier",
            Builtin::Cas => "cas",
            Builtin::Swap => "swap",
            Builtin::FetchAdd => "fetch_add",
            Builtin::Assert => "assert",
            Builtin::Assume => "assume",
            Builtin::Choose => "choose",
        }
    }

    pub(crate) fn documentation(self) -> &'static str {
        match self {
            Builtin::Barrier => "Waits until the thread's buffer is empty.",
            Builtin::Cas => {
                "Stores `new` if the cell holds `old`, in one locked step, and tells whether it did. It is a barrier even when it fails."
            }
            Builtin::Swap => "Stores the value in one locked step, and gives the old one.",
            Builtin::FetchAdd => "Adds the value in one locked step, and gives the old one.",
            Builtin::Assert => "If the condition is false, the execution fails here and ends.",
            Builtin::Assume => "If the condition is false, the execution is dropped.",
            Builtin::Choose => "Any value from `low` up to `high`, which is excluded.",
        }
    }

    pub(crate) fn parameters(self) -> &'static [&'static str] {
        match self {
            Builtin::Barrier => &[],
            Builtin::Cas => &["cell", "old", "new"],
            Builtin::Swap | Builtin::FetchAdd => &["cell", "value"],
            Builtin::Assert | Builtin::Assume => &["condition"],
            Builtin::Choose => &["low", "high"],
        }
    }
}
