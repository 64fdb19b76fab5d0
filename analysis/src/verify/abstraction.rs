//! The program with every object replaced by its atomic spec.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use text_size::TextRange;

use crate::ir::{
    Body, CalleeSlot, Expr, Function, FunctionId, FunctionKind, Instr, Local, Op, Program,
};

pub(super) struct Abstraction {
    /// Keeps the ids of the real program's functions and variables.
    pub(super) program: Program,
    /// For each operation, the function that runs its spec as one locked step.
    atomic: FxHashMap<FunctionId, FunctionId>,
}

impl Abstraction {
    pub(super) fn new(real: &Program) -> Abstraction {
        let mut program = real.clone();
        let mut atomic = FxHashMap::default();
        for object in &mut program.objects {
            let spec = object.spec.take().unwrap_or_default();
            for &operation in &object.code.operations {
                let name = operation_name(&real[operation]);
                let specified =
                    spec.operations.iter().find(|&&id| operation_name(&real[id]) == name);
                atomic.insert(operation, FunctionId(program.functions.len() as u32));
                program.functions.push(atomically(real, *specified.unwrap_or(&operation)));
            }
            object.code.fields.extend(spec.fields);
        }
        for function in &mut program.functions {
            if function.kind == FunctionKind::SpecOperation {
                function.kind = FunctionKind::Operation;
            }
            redirect_calls(function, &atomic);
        }
        Abstraction { program, atomic }
    }

    pub(super) fn atomic(&self, operation: FunctionId) -> FunctionId {
        self.atomic[&operation]
    }
}

/// `release`, of `Spinlock.release`.
fn operation_name(function: &Function) -> &str {
    function.name.rsplit('.').next().unwrap_or_default()
}

/// `op f(args) { locked { return inner(args); } }`
fn atomically(program: &Program, inner: FunctionId) -> Function {
    let body = &program[inner].body;
    let widths = body.instrs.iter().map(|instr| match &instr.op {
        Op::Return(values) => values.len() as u32,
        _ => 0,
    });
    let locals = body.params + widths.max().unwrap_or(0);
    let values = |locals: std::ops::Range<u32>| locals.map(Local).map(Expr::Local).collect();
    let call = Op::Call {
        callee: CalleeSlot(0),
        receiver: None,
        args: values(0..body.params),
        results: (body.params..locals).map(Local).collect(),
    };
    let ops = [Op::BeginLocked, call, Op::EndLocked, Op::Return(values(body.params..locals))];
    let instrs = ops.map(|op| Instr { op, range: TextRange::default() }).into();
    Function {
        body: Arc::new(Body { params: body.params, locals, instrs }),
        variables: Default::default(),
        callees: smallvec::smallvec![inner],
        ..program[inner].clone()
    }
}

/// Sends each call on an instance to its spec. An object's calls of its own operations stay.
fn redirect_calls(function: &mut Function, atomic: &FxHashMap<FunctionId, FunctionId>) {
    for instr in &mut Arc::make_mut(&mut function.body).instrs {
        if let Op::Call { callee, receiver: Some(_), .. } = &mut instr.op {
            let spec = atomic[&function.callees[callee.index()]];
            *callee = CalleeSlot(function.callees.len() as u32);
            function.callees.push(spec);
        }
    }
}
