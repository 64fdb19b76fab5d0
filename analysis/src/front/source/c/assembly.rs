//! GCC's inline assembly for x86, in AT&T syntax.

use tree_sitter::Node as Tree;

use super::builtins::arithmetic;
use super::preprocess::integer;
use super::unplaced;
use super::{Reader, children, field};
use crate::front::source::asm::{Instruction, instructions};
use crate::front::source::syntax::{AtomicOp, Exchanged, Node, NodeId, Ordering, Path, Pattern};
use crate::ir::{BinaryOp, UnaryOp};

/// Holds what the instruction gave. No C name has a space.
const RESULT: &str = "asm result";

struct Operand<'t> {
    symbol: &'t str,
    constraint: &'t str,
    value: Tree<'t>,
}

struct Assembly<'t> {
    tree: Tree<'t>,
    /// Outputs, then inputs.
    operands: Vec<Operand<'t>>,
    /// The instruction's effects in order.
    steps: Vec<NodeId>,
    /// The outputs that `steps` gives values to.
    assigned: Vec<usize>,
}

impl Assembly<'_> {
    /// The operand that `%1`, `%k1`, `%[name]` or `(%1)` mentions.
    fn find(&self, text: &str) -> Option<usize> {
        let after = text.split_once('%')?.1.trim_start_matches(|it: char| it.is_ascii_alphabetic());
        if let Some(rest) = after.strip_prefix('[') {
            let symbol = rest.split(']').next()?;
            return self.operands.iter().position(|operand| operand.symbol == symbol);
        }
        let index = after.trim_end_matches(')').parse().ok()?;
        (index < self.operands.len() && !text.contains("%%")).then_some(index)
    }

    /// The operand that is in memory, and whether it is given as a pointer.
    fn memory(&self, text: &str) -> Option<(usize, bool)> {
        let index = self.find(text)?;
        let constraint = self.operands[index].constraint;
        let in_memory = constraint.contains('m') && !constraint.contains(['r', 'q', '@']);
        (in_memory || text.contains('(')).then_some((index, !in_memory))
    }
}

impl Reader<'_> {
    pub(super) fn assembly(&mut self, tree: Tree<'_>) -> Node {
        let lists =
            ["output_operands", "input_operands"].map(|list| field(tree, list).map(children));
        let operands = lists.into_iter().flatten().flatten().filter_map(|operand| {
            Some(Operand {
                symbol: self.field_text(operand, "symbol"),
                constraint: self.field_text(operand, "constraint").trim_matches('"'),
                value: field(operand, "value")?,
            })
        });
        let operands = operands.collect();
        let mut assembly = Assembly { tree, operands, steps: Vec::new(), assigned: Vec::new() };
        let instructions = instructions(self.field_text(tree, "assembly_code"));
        for (index, instruction) in instructions.iter().enumerate() {
            self.instruction(&mut assembly, instruction, &instructions[index + 1..]);
        }
        for index in 0..assembly.operands.len() {
            let constraint = assembly.operands[index].constraint;
            if constraint.starts_with('=')
                && !constraint.contains('m')
                && !assembly.assigned.contains(&index)
            {
                self.output(&mut assembly, index, Node::Other(Vec::new()));
            }
        }
        match assembly.steps.into_iter().map(unplaced).collect::<Vec<_>>() {
            steps if steps.is_empty() => Node::CompilerFence,
            statements => Node::Block { statements, tail: None, label: None },
        }
    }

    fn instruction(
        &mut self,
        assembly: &mut Assembly<'_>,
        instruction: &Instruction,
        later: &[Instruction],
    ) {
        let tree = assembly.tree;
        let mut operands = instruction.operands.iter().enumerate();
        let Some((position, cell)) = operands.find_map(|(at, it)| Some((at, assembly.memory(it)?)))
        else {
            let fence = instruction.drains().then(|| self.full_fence(tree));
            assembly.steps.extend(fence.map(|fence| self.push(fence, tree)));
            return;
        };
        let other = instruction.operands.get(usize::from(position == 0)).map_or("", String::as_str);
        let mnemonic = instruction.mnemonic.as_str();
        let access = match mnemonic {
            _ if instruction.locked => self.update(assembly, mnemonic, cell, other),
            _ if mnemonic.starts_with("mov") && position == 0 => self.plain(assembly, cell, None),
            _ if mnemonic.starts_with("mov") => {
                let value = self.input(assembly, other);
                self.plain(assembly, cell, Some(value))
            }
            "inc" | "dec" | "add" | "sub" | "or" | "and" | "xadd"
                if position + 1 == instruction.operands.len() =>
            {
                let old = self.plain(assembly, cell, None);
                let old = self.push(old, tree);
                let (op, value) = self.operand_of(assembly, mnemonic, other);
                let new = self.push(
                    op.map_or(Node::Other(vec![old]), |op| Node::Binary(op, old, value)),
                    tree,
                );
                self.plain(assembly, cell, Some(new))
            }
            _ => return,
        };
        let (pattern, value) =
            (Box::new(Pattern::Bind(RESULT.into())), Some(self.push(access, tree)));
        assembly.steps.push(
            self.push(Node::Let { pattern, ty: Box::default(), value, otherwise: None }, tree),
        );
        self.flags(assembly, mnemonic, later);
        let register = match mnemonic {
            "cmpxchg" => {
                assembly.operands.iter().position(|it| ["=a", "+a"].contains(&it.constraint))
            }
            "xchg" | "xadd" => assembly.find(other),
            _ => assembly.find(other).filter(|_| mnemonic.starts_with("mov") && position == 0),
        };
        register.into_iter().for_each(|register| self.output(assembly, register, result()));
    }

    fn update(
        &mut self,
        assembly: &Assembly<'_>,
        mnemonic: &str,
        cell: (usize, bool),
        other: &str,
    ) -> Node {
        let pointer = self.address(assembly, cell);
        let (op, operands) = match mnemonic {
            "xchg" => (AtomicOp::Swap, vec![self.input(assembly, other)]),
            "cmpxchg" => {
                let operands = vec![self.accumulator(assembly), self.input(assembly, other)];
                (AtomicOp::CompareExchange(Exchanged::Old), operands)
            }
            _ => {
                let (op, value) = self.operand_of(assembly, mnemonic, other);
                (
                    AtomicOp::Modify { op, gives_old: mnemonic == "xadd" || op.is_none() },
                    vec![value],
                )
            }
        };
        self.locked(op, pointer, operands, assembly.tree)
    }

    fn operand_of(
        &mut self,
        assembly: &Assembly<'_>,
        mnemonic: &str,
        other: &str,
    ) -> (Option<BinaryOp>, NodeId) {
        match mnemonic {
            "inc" => (Some(BinaryOp::Add), self.input(assembly, "$1")),
            "dec" => (Some(BinaryOp::Subtract), self.input(assembly, "$1")),
            "xadd" => (Some(BinaryOp::Add), self.input(assembly, other)),
            _ => (arithmetic(mnemonic), self.input(assembly, other)),
        }
    }

    /// A load, or with a value a store.
    fn plain(
        &mut self,
        assembly: &Assembly<'_>,
        cell: (usize, bool),
        value: Option<NodeId>,
    ) -> Node {
        let op = if value.is_some() { AtomicOp::Store } else { AtomicOp::Load };
        let pointer = self.address(assembly, cell);
        let ordering = self.push(Node::Ordering(Ordering::Relaxed), assembly.tree);
        Node::Atomic { op, pointer, operands: value.into_iter().collect(), ordering }
    }

    /// Gives values to the outputs that a `set` instruction or `=@cc` takes from the flags.
    fn flags(&mut self, assembly: &mut Assembly<'_>, mnemonic: &str, later: &[Instruction]) {
        let set = later.iter().filter_map(|instruction| {
            Some((
                assembly.find(instruction.operands.first()?)?,
                instruction.mnemonic.strip_prefix("set")?,
            ))
        });
        let constrained = assembly.operands.iter().enumerate();
        let constrained =
            constrained.filter_map(|(at, it)| Some((at, it.constraint.strip_prefix("=@cc")?)));
        for (index, condition) in set.chain(constrained).collect::<Vec<_>>() {
            let result = self.push(result(), assembly.tree);
            let value = match (mnemonic, condition) {
                ("cmpxchg", "z" | "e") => {
                    Node::Binary(BinaryOp::Equal, result, self.accumulator(assembly))
                }
                ("inc" | "dec" | "add" | "sub", "z" | "e") => Node::Unary(UnaryOp::Not, result),
                _ => Node::Other(vec![result]),
            };
            self.output(assembly, index, value);
        }
    }

    fn address(&mut self, assembly: &Assembly<'_>, (index, is_pointer): (usize, bool)) -> NodeId {
        let written = assembly.operands[index].value;
        // The cast in `*(struct wide *) p` only tells the compiler how much memory is meant.
        let pointer = field(bare(written), "argument")
            .filter(|_| self.field_text(bare(written), "operator") == "*");
        if let Some(pointer) = pointer.filter(|_| !is_pointer) {
            return self.expression(bare(pointer));
        }
        let value = self.expression(written);
        if is_pointer { value } else { self.push(Node::AddressOf(value), assembly.tree) }
    }

    /// What `cmpxchg` expects.
    fn accumulator(&mut self, assembly: &Assembly<'_>) -> NodeId {
        let index =
            assembly.operands.iter().rposition(|it| ["a", "+a", "=a"].contains(&it.constraint));
        self.input(assembly, &index.map(|index| format!("%{index}")).unwrap_or_default())
    }

    /// The value that an immediate or a register has on entry.
    fn input(&mut self, assembly: &Assembly<'_>, text: &str) -> NodeId {
        if let Some(number) = text.strip_prefix('$').and_then(integer) {
            return self.push(Node::Integer(number), assembly.tree);
        }
        let operand = assembly.find(text).map(|index| {
            let tied = assembly.operands.iter().find(|it| it.constraint.parse() == Ok(index));
            tied.unwrap_or(&assembly.operands[index]).value
        });
        self.optional(operand, assembly.tree)
    }

    fn output(&mut self, assembly: &mut Assembly<'_>, index: usize, value: Node) {
        if assembly.operands[index].constraint.starts_with(['=', '+'])
            && !assembly.assigned.contains(&index)
        {
            let value = self.push(value, assembly.tree);
            let target = self.expression(assembly.operands[index].value);
            assembly.steps.push(self.push(Node::Assign { target, value }, assembly.tree));
            assembly.assigned.push(index);
        }
    }
}

fn result() -> Node {
    Node::Path(Path::from_elem(RESULT.into(), 1))
}

/// Without its parentheses and casts.
fn bare(tree: Tree<'_>) -> Tree<'_> {
    let inner = |&tree: &_| match Tree::kind(&tree) {
        "parenthesized_expression" => tree.named_child(0),
        "cast_expression" => field(tree, "value"),
        _ => None,
    };
    std::iter::successors(Some(tree), inner).last().unwrap_or(tree)
}
