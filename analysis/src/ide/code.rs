//! Diagnostic codes, each with the page that `orf explain` prints.

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }

            /// Markdown. Its first line is a one-sentence summary.
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Code::$variant => include_str!(concat!("explanations/", $name, ".md")),)*
                }
            }
        }
    };
}

codes! {
    ORace = "o-race",
    Interference = "interference",
    ReliesOnFifo = "relies-on-fifo",
    RedundantBarrier = "redundant-barrier",
    UnusedAllow = "unused-allow",
    Syntax = "syntax",
    UnknownName = "unknown-name",
    DuplicateName = "duplicate-name",
    Arity = "arity",
    TupleWidth = "tuple-width",
    PrivateField = "private-field",
    Recursion = "recursion",
    MissingImport = "missing-import",
    ImportCycle = "import-cycle",
    SpecMismatch = "spec-mismatch",
    Misuse = "misuse",
    Limit = "limit",
}
