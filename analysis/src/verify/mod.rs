//! The correctness of objects and of their composition.
