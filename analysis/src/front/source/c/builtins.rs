//! GCC's built-in functions, and the `__orf_` ones that `primitives.h` is written in.

use tree_sitter::Node as Tree;

use super::{Reader, field};
use crate::front::source::syntax::{
    AtomicOp, Definition, Exchanged, Field, FunctionKind, Name, Node, NodeId, Ordering, Path,
    Pattern, Record, Signature, Type,
};
use crate::ir::BinaryOp;

impl Reader<'_> {
    /// Gives `None`, and reads nothing, if `name` is no built-in that takes these arguments.
    pub(super) fn builtin(
        &mut self,
        name: &str,
        call: Tree<'_>,
        args: &[Tree<'_>],
    ) -> Option<Node> {
        if let Some(operation) = name.strip_prefix("__atomic_") {
            return self.atomic_builtin(operation, call, args);
        }
        if let Some(operation) = name.strip_prefix("__sync_") {
            return self.sync_builtin(operation, call, args);
        }
        Some(match (name, args) {
            ("__builtin_ia32_mfence", []) => self.full_fence(call),
            ("__builtin_ia32_sfence" | "__builtin_ia32_lfence", []) => Node::CompilerFence,
            ("__builtin_unreachable" | "__builtin_trap" | "__builtin_abort", _) => Node::Diverge,
            ("__builtin_constant_p", _) => Node::Integer(0),
            ("__orf_unknown" | "__builtin_ia32_pause" | "__builtin_prefetch", _) => {
                self.unknown(args)
            }
            ("__orf_lock", &[mutex]) => Node::Lock(self.expression(mutex)),
            ("__orf_unlock" | "__orf_plain_unlock", &[mutex]) => Node::Unlock {
                pointer: self.expression(mutex),
                plain_store: name.contains("plain"),
            },
            ("__orf_process_fence", _) => Node::ProcessFence,
            ("__orf_cleanup", &[function, local]) => self.cleanup(call, function, local),
            ("syscall", &[number, ..]) if self.text(number).contains("membarrier") => {
                Node::ProcessFence
            }
            ("syscall", &[number, ..]) if self.text(number).contains("futex") => {
                let says = |word| args.iter().any(|&arg| self.text(arg).contains(word));
                let name = match () {
                    () if says("WAIT") => "__orf_wait",
                    () if says("WAKE") => "__orf_wake",
                    () => "__orf_futex",
                };
                let callee = self.push(Node::Path(Path::from_elem(name.into(), 1)), call);
                Node::Call { callee, args: args.iter().map(|&arg| self.expression(arg)).collect() }
            }
            _ => return None,
        })
    }

    fn atomic_builtin(
        &mut self,
        operation: &str,
        call: Tree<'_>,
        args: &[Tree<'_>],
    ) -> Option<Node> {
        let exchange = AtomicOp::CompareExchange(Exchanged::FlagAndExpected);
        let (op, pointer, operands, ordering) = match (operation, args) {
            ("thread_fence", &[ordering]) => return Some(Node::Fence(self.ordering(ordering))),
            ("signal_fence", _) => return Some(Node::CompilerFence),
            ("load", &[pointer, result, ordering]) => {
                let load = self.atomic_builtin("load_n", call, &[pointer, ordering])?;
                return Some(Node::Assign {
                    value: self.push(load, call),
                    target: self.pointee(result),
                });
            }
            ("exchange", &[pointer, value, result, _]) => {
                let (pointer, operands) = (self.expression(pointer), vec![self.pointee(value)]);
                let swap = self.locked(AtomicOp::Swap, pointer, operands, call);
                return Some(Node::Assign {
                    value: self.push(swap, call),
                    target: self.pointee(result),
                });
            }
            ("compare_exchange_n" | "compare_exchange", &[pointer, old, new, ..]) => {
                let (pointer, old) = (self.expression(pointer), self.expression(old));
                let new = if operation.ends_with("_n") {
                    self.expression(new)
                } else {
                    self.pointee(new)
                };
                return Some(self.locked(exchange, pointer, vec![old, new], call));
            }
            ("load_n", &[pointer, ordering]) => (AtomicOp::Load, pointer, None, ordering),
            ("store_n", &[p, value, ordering]) => {
                (AtomicOp::Store, p, Some(self.expression(value)), ordering)
            }
            ("store", &[p, value, ordering]) => {
                (AtomicOp::Store, p, Some(self.pointee(value)), ordering)
            }
            ("clear", &[p, ordering]) => {
                (AtomicOp::Store, p, Some(self.push(Node::Integer(0), call)), ordering)
            }
            ("exchange_n", &[p, value, ordering]) => {
                (AtomicOp::Swap, p, Some(self.expression(value)), ordering)
            }
            ("test_and_set", &[p, ordering]) => {
                (AtomicOp::Swap, p, Some(self.push(Node::Integer(1), call)), ordering)
            }
            (_, &[first, second, ordering]) => {
                // The kernel's `atomic_fetch_add` takes its arguments the other way round.
                let reversed =
                    first.kind() == "number_literal" || self.text(second).starts_with('&');
                let (pointer, value) = if reversed { (second, first) } else { (first, second) };
                (modification(operation)?, pointer, Some(self.expression(value)), ordering)
            }
            _ => return None,
        };
        let (pointer, ordering) = (self.expression(pointer), self.ordering(ordering));
        Some(Node::Atomic { op, pointer, operands: operands.into_iter().collect(), ordering })
    }

    fn sync_builtin(&mut self, operation: &str, call: Tree<'_>, args: &[Tree<'_>]) -> Option<Node> {
        let op = match (operation, args) {
            ("synchronize", _) => return Some(self.full_fence(call)),
            ("lock_release", &[pointer]) => {
                let (pointer, zero) = (self.expression(pointer), self.push(Node::Integer(0), call));
                let ordering = self.push(Node::Ordering(Ordering::Release), call);
                return Some(Node::Atomic {
                    op: AtomicOp::Store,
                    pointer,
                    operands: vec![zero],
                    ordering,
                });
            }
            ("lock_test_and_set" | "swap", [_, _]) => AtomicOp::Swap,
            ("bool_compare_and_swap", [_, _, _]) => AtomicOp::CompareExchange(Exchanged::Flag),
            ("val_compare_and_swap", [_, _, _]) => AtomicOp::CompareExchange(Exchanged::Old),
            (_, [_, _]) => modification(&operation.replacen("_and_", "_", 1))?,
            _ => return None,
        };
        let pointer = self.expression(args[0]);
        let operands = args[1..].iter().map(|&arg| self.expression(arg)).collect();
        Some(self.locked(op, pointer, operands, call))
    }

    /// GCC's orderings are the numbers from 0 to 5.
    fn ordering(&mut self, tree: Tree<'_>) -> NodeId {
        use Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
        let number = self.text(tree).parse::<usize>().ok();
        match number.and_then(|it| [Relaxed, Acquire, Acquire, Release, AcqRel, SeqCst].get(it)) {
            Some(&ordering) => self.push(Node::Ordering(ordering), tree),
            None => self.expression(tree),
        }
    }

    fn pointee(&mut self, pointer: Tree<'_>) -> NodeId {
        if pointer.kind() == "pointer_expression" && self.field_text(pointer, "operator") == "&" {
            return self.optional(field(pointer, "argument"), pointer);
        }
        let node = Node::Deref(self.expression(pointer));
        self.push(node, pointer)
    }

    pub(super) fn locked(
        &mut self,
        op: AtomicOp,
        pointer: NodeId,
        operands: Vec<NodeId>,
        at: Tree<'_>,
    ) -> Node {
        Node::Atomic {
            op,
            pointer,
            operands,
            ordering: self.push(Node::Ordering(Ordering::SeqCst), at),
        }
    }

    pub(super) fn full_fence(&mut self, at: Tree<'_>) -> Node {
        Node::Fence(self.push(Node::Ordering(Ordering::SeqCst), at))
    }

    fn unknown(&mut self, args: &[Tree<'_>]) -> Node {
        Node::Other(args.iter().map(|&arg| self.expression(arg)).collect())
    }

    /// GCC's `cleanup` attribute, as a local whose destructor calls `function`.
    fn cleanup(&mut self, call: Tree<'_>, function: Tree<'_>, address: Tree<'_>) -> Node {
        let name =
            Name::from(format!("cleanup {}#{}", self.around.file_name, self.definitions.len()));
        let fields = vec![Field { name: "0".into(), ty: Type::Unknown }];
        self.declarations.records.push(Record { name: name.clone(), fields, ..Record::default() });
        let range = self.source.outer_source(function.byte_range());
        let code = self.apart(Some(range), |reader| {
            let args = vec![reader.push(Node::Path(Path::from_elem("0".into(), 1)), function)];
            let callee = reader.expression(function);
            reader.push(Node::Call { callee, args }, function);
        });
        self.definitions.push(Definition { range, name_range: range, code: code.into() });
        let (owner, kind) = (Some(Type::named(name.clone())), FunctionKind::Destructor);
        let destructor = format!("~{}", self.text(function)).into();
        self.declarations.functions.push(Signature {
            name: destructor,
            owner,
            kind,
            ..Signature::default()
        });
        let ty = Box::new(Type::named(name.clone()));
        let guard =
            Node::Construct { ty: ty.clone(), fields: vec![(None, self.expression(address))] };
        Node::Let {
            pattern: Box::new(Pattern::Bind(name)),
            ty,
            value: Some(self.push(guard, call)),
            otherwise: None,
        }
    }
}

/// `fetch_add`, `add_fetch` and their like.
fn modification(operation: &str) -> Option<AtomicOp> {
    let old = operation.strip_prefix("fetch_");
    let name = old.or_else(|| operation.strip_suffix("_fetch"))?;
    Some(AtomicOp::Modify { op: arithmetic(name), gives_old: old.is_some() })
}

/// Built-ins and instructions have the same names for these.
pub(super) fn arithmetic(name: &str) -> Option<BinaryOp> {
    Some(match name {
        "add" => BinaryOp::Add,
        "sub" => BinaryOp::Subtract,
        "or" => BinaryOp::BitOr,
        "and" => BinaryOp::BitAnd,
        "xor" => BinaryOp::BitXor,
        _ => return None,
    })
}
