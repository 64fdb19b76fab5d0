//! The types and constants of the standard libraries and of their usual stand-ins.

use super::Ty;
use crate::front::source::syntax::{Name, Ordering};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Holds one value and behaves as it.
    Owner,
    /// Refers to one value and behaves as it.
    Shared,
    Pointer,
    Container,
    /// A container of its second argument.
    Map,
    Tuple,
    Atomic,
    /// `atomic_ref`.
    AtomicView,
    Mutex,
    Guard,
}

pub(super) fn type_named(name: &Name, args: Vec<Ty>, is_rust: bool) -> Ty {
    let arg = |at: usize| args.get(at).cloned().unwrap_or_default();
    match kind(name, is_rust) {
        Some(Kind::Owner) => arg(0),
        Some(Kind::Shared) => arg(0).reference(),
        Some(Kind::Pointer) => Ty::Pointer(arg(0).into()),
        Some(Kind::Container) => Ty::Container(arg(0).into()),
        Some(Kind::Map) => Ty::Container(arg(1).into()),
        Some(Kind::Tuple) => Ty::Tuple(args.into()),
        Some(Kind::Atomic) if args.is_empty() && name != "AtomicPtr" => {
            Ty::Atomic(Ty::Scalar.into())
        }
        Some(Kind::Atomic) if is_rust => Ty::Atomic(arg(0).reference().into()),
        Some(Kind::Atomic) => Ty::Atomic(arg(0).into()),
        Some(Kind::AtomicView) => Ty::Atomic(arg(0).into()).reference(),
        Some(Kind::Mutex) => Ty::Mutex(arg(0).into()),
        Some(Kind::Guard) => Ty::Guard(if is_rust { arg(0) } else { Ty::Scalar }.into()),
        None if !is_rust && name.ends_with("_t") => Ty::Scalar,
        None => Ty::Foreign(name.clone()),
    }
}

pub(super) fn kind(name: &str, is_rust: bool) -> Option<Kind> {
    if is_rust { rust_kind(name) } else { c_kind(name) }
}

fn rust_kind(name: &str) -> Option<Kind> {
    Some(match name {
        "Box" | "Pin" | "CachePadded" | "CacheAligned" | "Lazy" | "LazyLock" | "LazyCell"
        | "AssertUnwindSafe" | "Wrapping" => Kind::Owner,
        // What `ManuallyDrop` holds is not dropped with it, just as what a reference refers to.
        "Arc" | "Rc" | "Weak" | "NonNull" | "Ref" | "RefMut" | "Cow" | "ManuallyDrop" => {
            Kind::Shared
        }
        "Option" | "Result" | "Poll" | "Vec" | "VecDeque" | "LinkedList" | "SmallVec" | "Slab"
        | "ArrayVec" | "Cell" | "RefCell" | "UnsafeCell" | "SyncUnsafeCell" | "MaybeUninit"
        | "OnceLock" | "OnceCell" | "LocalKey" | "Iter" | "Iterator" | "LockResult" => {
            Kind::Container
        }
        "HashMap" | "BTreeMap" | "FxHashMap" | "IndexMap" => Kind::Map,
        "Mutex" | "RwLock" | "ReentrantMutex" => Kind::Mutex,
        "MutexGuard" | "RwLockReadGuard" | "RwLockWriteGuard" => Kind::Guard,
        _ if name.starts_with("Atomic") => Kind::Atomic,
        _ => return None,
    })
}

fn c_kind(name: &str) -> Option<Kind> {
    Some(match name {
        "reference_wrapper" => Kind::Shared,
        "unique_ptr" | "shared_ptr" | "weak_ptr" | "intrusive_ptr" | "lw_shared_ptr" => {
            Kind::Pointer
        }
        "array" | "vector" | "deque" | "list" | "forward_list" | "optional" | "span" | "queue" => {
            Kind::Container
        }
        "map" | "unordered_map" => Kind::Map,
        "pair" | "tuple" => Kind::Tuple,
        "atomic_ref" => Kind::AtomicView,
        "mutex" | "recursive_mutex" | "timed_mutex" | "shared_mutex" | "shared_timed_mutex"
        | "pthread_mutex_t" | "pthread_rwlock_t" | "pthread_spinlock_t" | "mtx_t"
        | "spinlock_t" | "raw_spinlock_t" => Kind::Mutex,
        "lock_guard" | "unique_lock" | "scoped_lock" | "shared_lock" => Kind::Guard,
        "atomic" | "atomic64_t" => Kind::Atomic,
        _ if name.starts_with("atomic_") => Kind::Atomic,
        _ => return None,
    })
}

pub(super) fn is_scalar(name: &str) -> bool {
    let is_width = |bits: &str| matches!(bits, "8" | "16" | "32" | "64" | "128" | "size");
    name.strip_prefix(['u', 'i', 'f']).is_some_and(is_width)
        || matches!(
            name.rsplit(' ').next(),
            Some("bool" | "_Bool" | "int" | "long" | "short" | "unsigned" | "signed" | "double")
        )
}

/// The ordering that a constant of C, C++, GCC or Rust stands for. `path` has it last.
pub(crate) fn ordering_named(name: &str, path: &[Name]) -> Option<Ordering> {
    let is_scoped = path.iter().any(|part| part == "memory_order");
    let prefixes = ["memory_order_", "__ATOMIC_"];
    let bare = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
    if bare.is_none() && !is_scoped && !name.starts_with(char::is_uppercase) {
        return None;
    }
    Some(match bare.unwrap_or(name) {
        "Relaxed" | "relaxed" | "RELAXED" => Ordering::Relaxed,
        "Acquire" | "acquire" | "ACQUIRE" | "consume" | "CONSUME" => Ordering::Acquire,
        "Release" | "release" | "RELEASE" => Ordering::Release,
        "AcqRel" | "acq_rel" | "ACQ_REL" => Ordering::AcqRel,
        "SeqCst" | "seq_cst" | "SEQ_CST" => Ordering::SeqCst,
        _ => return None,
    })
}
