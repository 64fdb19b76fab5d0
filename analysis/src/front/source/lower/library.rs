//! What the standard libraries' functions and methods do, as far as cells and fences go.

use text_size::TextRange;

use super::Lowering;
use super::value::{Place, Value, derived, tagged};
use crate::front::source::resolve::Ty;
use crate::front::source::syntax::{AtomicOp, Exchanged, Name, Node, NodeId};
use crate::ir::{BinaryOp, Expr, Marking, Primitive};

/// A method of a container, an iterator, a pointer or a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Gives a view of its receiver.
    Same,
    Clone,
    /// Gives its receiver, and runs its closure if that is absent.
    Keep,
    Unwrap,
    /// Gives one of the items, or some of them.
    Item,
    Enumerate,
    Insert,
    IsPresent,
    IsAbsent,
    /// Gives a number or an answer.
    Measure,
    Arithmetic(BinaryOp),
    Volatile(AtomicOp),
    Map,
    /// Gives what its closure does, if the receiver is present.
    Chain,
    Otherwise,
    /// Runs its closure on each item.
    Each,
    /// Runs its closure once, on what the receiver holds.
    Once,
}

pub(super) fn method(name: &str, is_rust: bool) -> Option<Method> {
    if !is_rust {
        return Some(match name {
            "get" | "data" | "begin" | "cbegin" | "release" => Method::Same,
            "at" | "front" | "back" | "value" => Method::Item,
            "push_back" | "emplace_back" | "push_front" | "push" | "insert" | "emplace"
            | "reset" => Method::Insert,
            "size" | "empty" | "capacity" | "end" | "cend" => Method::Measure,
            "has_value" | "owns_lock" => Method::IsPresent,
            _ => return None,
        });
    }
    Some(match name {
        "as_ref" | "as_mut" | "as_ptr" | "as_mut_ptr" | "as_deref" | "as_deref_mut"
        | "as_slice" | "as_raw" | "borrow" | "borrow_mut" | "deref" | "deref_mut" | "copied"
        | "cast" | "cast_mut" | "cast_const" | "get_ref" | "upgrade" | "get_unchecked_mut" => {
            Method::Same
        }
        "clone" | "cloned" | "to_owned" | "to_vec" => Method::Clone,
        "ok" | "ok_or" | "ok_or_else" | "map_err" | "into" | "into_boxed_slice" | "collect"
        | "into_iter" => Method::Keep,
        "unwrap" | "expect" | "unwrap_unchecked" | "unwrap_or" | "unwrap_or_default"
        | "unwrap_or_else" | "into_inner" | "assume_init" | "assume_init_ref"
        | "assume_init_mut" | "get_or_init" | "get_or_insert_with" => Method::Unwrap,
        "get" | "get_mut" | "get_unchecked" | "first" | "last" | "iter" | "iter_mut" | "values"
        | "values_mut" | "next" | "nth" | "rev" | "skip" | "step_by" | "take" | "pop"
        | "pop_front" | "pop_back" | "front" | "back" | "drain" | "remove" | "swap_remove"
        | "peek" | "chain" | "cycle" => Method::Item,
        "enumerate" => Method::Enumerate,
        "push" | "push_back" | "push_front" | "insert" | "set" | "replace" | "extend" => {
            Method::Insert
        }
        "is_some" | "is_ok" | "is_ready" => Method::IsPresent,
        "is_none" | "is_err" | "is_null" | "is_pending" => Method::IsAbsent,
        "len" | "is_empty" | "capacity" | "contains" | "contains_key" | "count" | "sum" | "min"
        | "max" | "cmp" | "eq" | "ne" | "clear" => Method::Measure,
        "wrapping_add" | "saturating_add" | "add" | "offset" => Method::Arithmetic(BinaryOp::Add),
        "wrapping_sub" | "saturating_sub" | "sub" => Method::Arithmetic(BinaryOp::Subtract),
        "read_volatile" => Method::Volatile(AtomicOp::Load),
        "write_volatile" => Method::Volatile(AtomicOp::Store),
        "map" | "then" => Method::Map,
        "and_then" | "is_some_and" | "is_ok_and" => Method::Chain,
        "or_else" => Method::Otherwise,
        "for_each" | "try_for_each" | "any" | "all" | "find" | "find_map" | "filter"
        | "filter_map" | "flat_map" | "position" | "fold" | "retain" | "take_while" | "map_or"
        | "map_or_else" | "is_none_or" | "inspect" => Method::Each,
        "with" | "with_mut" | "try_with" | "with_borrow" | "with_borrow_mut" => Method::Once,
        _ => return None,
    })
}

/// An atomic's method, and how many operands it takes before its ordering.
pub(super) fn atomic_method(name: &str, is_rust: bool) -> Option<(AtomicOp, usize)> {
    let modify = |op| (AtomicOp::Modify { op, gives_old: true }, 1);
    Some(match name {
        "load" | "load_consume" | "test" => (AtomicOp::Load, 0),
        "store" => (AtomicOp::Store, 1),
        "swap" | "exchange" => (AtomicOp::Swap, 1),
        "fetch_add" => modify(Some(BinaryOp::Add)),
        "fetch_sub" => modify(Some(BinaryOp::Subtract)),
        "fetch_or" => modify(Some(BinaryOp::BitOr)),
        "fetch_and" => modify(Some(BinaryOp::BitAnd)),
        "fetch_xor" => modify(Some(BinaryOp::BitXor)),
        "fetch_not" => (AtomicOp::Modify { op: None, gives_old: true }, 0),
        "compare_and_swap" => (AtomicOp::CompareExchange(Exchanged::Old), 2),
        _ if name.starts_with("fetch_") => modify(None),
        _ if name.starts_with("compare_exchange") || name.starts_with("compare_and_set") => {
            let answer = if is_rust { Exchanged::Flag } else { Exchanged::FlagAndExpected };
            (AtomicOp::CompareExchange(answer), 2)
        }
        _ => return None,
    })
}

/// A method of `atomic_flag` or `AtomicWaker`, with the constant that it writes.
pub(super) fn flag_method(name: &str) -> Option<(AtomicOp, i64)> {
    match name {
        "test_and_set" | "register" => Some((AtomicOp::Swap, 1)),
        "wake" | "take" => Some((AtomicOp::Swap, 0)),
        "clear" => Some((AtomicOp::Store, 0)),
        _ => None,
    }
}

/// Whether a library call always runs a locked instruction or puts its thread to sleep.
pub(super) fn drains(name: &str) -> bool {
    matches!(name, "park" | "park_timeout" | "unpark" | "spawn" | "join" | "sem_post" | "sem_wait")
        || matches!(name, "pthread_create" | "pthread_join" | "pthread_barrier_wait")
        || matches!(name, "__orf_wait" | "__orf_wake" | "__orf_futex")
        || name.starts_with("pthread_cond_") && name.ends_with("wait")
}

/// Whether a call only passes a little time, so that a loop around it needs no waking.
pub(super) fn only_spins(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let hints =
        ["spin", "pause", "relax", "yield", "snooze", "backoff", "stall", "delay", "udelay"];
    name != "pause" && name.split('_').any(|word| hints.iter().any(|hint| word.starts_with(hint)))
        || matches!(&*name, "sleep" | "usleep" | "nanosleep" | "sleep_for" | "park_timeout")
        || name.starts_with("from_")
        || name.ends_with("seconds")
}

/// Whether the name of a call says that it waits for another thread.
pub(super) fn sleeps(name: &str) -> bool {
    let has = |words: &[&str]| name.split('_').any(|word| words.contains(&word));
    has(&["wait", "timedwait", "park", "sleep", "recv", "Wait"])
        && !has(&["prepare", "finish", "cancel", "add", "remove", "init", "is", "has", "try"])
        || matches!(name, "eventfd_read" | "schedule" | "schedule_timeout" | "block_on" | "pause")
}

impl Lowering<'_> {
    /// Calls `qualifier::name` from outside the workspace. `owner` is the qualifier as a type.
    pub(super) fn library_call(
        &mut self,
        owner: Option<Ty>,
        qualifier: Option<&Name>,
        name: &Name,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let is_rust = self.index.is_rust;
        let qualifier = qualifier.map_or("", Name::as_str);
        match (name.as_str(), args) {
            ("fence", &[ordering]) if is_rust => {
                let ordering = self.ordering(ordering);
                self.fence(Primitive::Fence(ordering), range)
            }
            ("compiler_fence", _) => self.fence(Primitive::CompilerFence, range),
            ("_mm_mfence", []) => {
                self.fence(Primitive::Fence(Some(crate::ir::Ordering::SeqCst)), range)
            }
            _ if self.is_process_fence(qualifier, name, args) => {
                self.fence(Primitive::ProcessFence, range);
                Value::unknown()
            }
            ("read_volatile" | "write_volatile", &[pointer, ref rest @ ..]) => {
                let cell = self.pointee(pointer);
                let op = if rest.is_empty() { AtomicOp::Load } else { AtomicOp::Store };
                let values = rest.iter().map(|&arg| self.value(arg)).collect();
                self.atomic_on_values(op, &cell, values, Marking::Volatile, range)
            }
            ("drop" | "forget", &[arg]) if is_rust => {
                let mut value = self.value(arg);
                if self.take(&mut value) && name == "drop" {
                    self.drop_value(value, range, 0);
                }
                Value::unit()
            }
            ("Some" | "Ok" | "Ready", &[arg]) => self.value(arg).wrapped(),
            ("Err", &[arg]) => {
                let mut error = self.value(arg);
                self.take(&mut error);
                Value::new(Ty::Container(Ty::Unknown.into()), tagged(0, &error.expr))
            }
            ("null" | "null_mut", []) => Value::new(Ty::Unknown, Expr::Const(0)),
            ("move" | "forward" | "black_box" | "likely" | "unlikely", &[arg]) => self.place(arg),
            ("ref" | "cref" | "addressof", &[arg]) if !is_rust => {
                let place = self.place(arg);
                match name.as_str() {
                    "addressof" => self.address_of(place, range),
                    _ => Value {
                        place: Place::Temporary,
                        ..place.clone().viewed_as(place.ty.reference())
                    },
                }
            }
            ("malloc" | "calloc" | "aligned_alloc" | "kmalloc" | "kzalloc" | "alloc", _)
            | ("make_unique" | "make_shared", _) => {
                self.opaque(name, None, args, range);
                Value { object: Some(self.new_object()), ..Value::unknown() }
            }
            ("abort" | "exit" | "unreachable_unchecked" | "resume_unwind", _) => {
                self.out.diverge(range);
                Value::unit()
            }
            ("scope" | "catch_unwind" | "call_once" | "invoke", &[.., last])
                if self.is_callable(last) =>
            {
                self.run(last, Vec::new())
            }
            (
                "all_of" | "any_of" | "none_of" | "find_if" | "count_if" | "for_each",
                &[items, .., last],
            ) if !is_rust && self.is_callable(last) => {
                let items = self.place(items);
                self.combinator(Method::Each, items, last, range)
            }
            _ => self.associated_call(owner.unwrap_or_default(), qualifier, name, args, range),
        }
    }

    fn is_process_fence(&self, qualifier: &str, name: &str, args: &[NodeId]) -> bool {
        let names_membarrier = |&arg: &NodeId| matches!(&self.code[arg], Node::Path(path) if path.iter().any(|it| it.ends_with("membarrier")));
        matches!(name, "membarrier" | "FlushProcessWriteBuffers")
            || qualifier == "membarrier" && name == "heavy"
            || name == "syscall" && args.first().is_some_and(names_membarrier)
    }

    /// Rust's `Arc::new(x)`, `AtomicUsize::load(&a, …)` and their like.
    fn associated_call(
        &mut self,
        owner: Ty,
        qualifier: &str,
        name: &Name,
        args: &[NodeId],
        range: TextRange,
    ) -> Value {
        let is_box = matches!(qualifier, "Box" | "Pin" | "CachePadded" | "AssertUnwindSafe");
        let is_new = matches!(&**name, "new" | "new_unchecked" | "from" | "pin" | "const_new");
        let is_view =
            matches!(&**name, "into_raw" | "from_raw" | "leak" | "from_ptr" | "downgrade");
        match (&owner, args) {
            _ if !self.index.is_rust => {}
            (Ty::Atomic(_), &[arg]) if is_view => {
                return self.value(arg).viewed_as(owner.reference());
            }
            (Ty::Reference(_) | Ty::Unknown, &[arg])
                if is_view || is_new && owner != Ty::Unknown =>
            {
                let mut value = self.value(arg);
                self.take(&mut value);
                return Value {
                    ty: value.ty.clone().reference(),
                    place: Place::Temporary,
                    ..value
                };
            }
            (Ty::Unknown, &[arg]) if is_box => return self.value(arg),
            (Ty::Container(_) | Ty::Mutex(_), &[arg]) if is_new => {
                let mut value = self.value(arg);
                self.take(&mut value);
                let wrap = if matches!(owner, Ty::Mutex(_)) { Ty::Mutex } else { Ty::Container };
                let ty = wrap(value.ty.clone().into()).bounded();
                return Value { expr: derived([&value.expr]), ..value.viewed_as(ty) };
            }
            (Ty::Atomic(_) | Ty::Container(_) | Ty::Record(..), _)
                if is_new || matches!(&**name, "default" | "with_capacity" | "null" | "uninit") =>
            {
                return self.construct_library(owner, args, range);
            }
            (
                Ty::Atomic(_) | Ty::Reference(_) | Ty::Container(_) | Ty::Mutex(_),
                [first, rest @ ..],
            ) => {
                let receiver = self.place(*first);
                return self.method_call(receiver, name, rest, range);
            }
            // `T::method(&t)` and `Trait::method(&t)`.
            (_, [first, rest @ ..])
                if name == "clone"
                    || qualifier.starts_with(char::is_uppercase)
                        && !matches!(owner, Ty::Foreign(_))
                        && !self
                            .index
                            .likely_methods(self.item.file, name, rest.len())
                            .is_empty() =>
            {
                let receiver = self.place(*first);
                return self.method_call(receiver, name, rest, range);
            }
            _ => {}
        }
        self.foreign_call(name, None, args, range)
    }

    /// Makes a value of a type that the workspace does not define.
    pub(super) fn construct_library(&mut self, ty: Ty, args: &[NodeId], range: TextRange) -> Value {
        match (&ty, args) {
            (Ty::Guard(_), &[mutex, ref rest @ ..]) => {
                let mutex = self.place(mutex);
                let is_tagged = |tag: &str| {
                    rest.iter().any(|&arg| matches!(&self.code[arg], Node::Path(path) if path[path.len() - 1] == tag))
                };
                let tried = (is_tagged("try_to_lock"))
                    .then(|| self.call_member(&mutex, "try_lock", Vec::new(), range))
                    .flatten();
                if tried.is_none() {
                    self.lock(&mutex, range);
                }
                let expr = tried.map_or(Expr::Unknown, |answer| answer.expr);
                let is_own = matches!(mutex.ty.referent(), Ty::Record(..));
                let ty = if is_own { Ty::Guard(mutex.ty.referent().clone().into()) } else { ty };
                let location = mutex.location.or_else(|| Some(self.location_at(range)));
                self.own(Value { location, ..Value::new(ty, expr) }, range)
            }
            (Ty::Reference(to), &[only]) if matches!(**to, Ty::Atomic(_)) => {
                let cell = self.place(only);
                let pointer = self.address_of(cell, range);
                Value { object: None, place: Place::Memory, ..pointer.viewed_as(ty) }
            }
            (Ty::Foreign(name), [_, ..]) if matches!(&**name, "thread" | "jthread") => {
                self.foreign_call("spawn", None, args, range)
            }
            (Ty::Reference(_) | Ty::Pointer(_) | Ty::Scalar | Ty::Unknown, &[only]) => {
                self.value_as(only, &ty)
            }
            (Ty::Reference(_) | Ty::Pointer(_) | Ty::Scalar, _) => Value::of(ty),
            _ => {
                let mut made = Value { object: Some(self.new_object()), ..Value::of(ty.clone()) };
                let item = ty.inner().cloned().unwrap_or_default();
                for &arg in args {
                    let mut value = self.value_as(arg, &item);
                    self.give_away(&mut value);
                    made.expr = derived([&made.expr, &value.expr]);
                }
                made
            }
        }
    }
}
