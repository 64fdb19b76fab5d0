//! Numbers every cell and instance of a program. A spec's fields get cells beside the code's.

use crate::ir::{Content, ObjectId, Program, VariableId};

pub(crate) type Cell = usize;

/// An instance, or at 0 the top level.
pub(crate) type Scope = usize;

pub(crate) struct Cells {
    pub(crate) names: Vec<String>,
    pub(crate) initial: Vec<i64>,
    pub(crate) scopes: Vec<ScopeInfo>,
}

pub(crate) struct ScopeInfo {
    pub(crate) name: String,
    pub(crate) object: Option<ObjectId>,
    /// For each variable of the program that lives here, its first cell or scope.
    first: Vec<Option<usize>>,
}

impl Cells {
    pub(crate) fn new(program: &Program) -> Cells {
        let mut cells = Cells { names: Vec::new(), initial: Vec::new(), scopes: Vec::new() };
        cells.scopes.push(ScopeInfo { name: String::new(), object: None, first: Vec::new() });
        let mut scope = 0;
        while scope < cells.scopes.len() {
            let object = cells.scopes[scope].object;
            cells.scopes[scope].first = (0..program.variables.len() as u32)
                .map(VariableId)
                .map(|id| (program[id].owner == object).then(|| cells.add(program, scope, id)))
                .collect();
            scope += 1;
        }
        cells
    }

    /// The cell or instance that `variable[index]` names in code that runs on `scope`.
    pub(crate) fn find(&self, scope: Scope, variable: VariableId, index: usize) -> usize {
        let first = |scope: Scope| self.scopes[scope].first[variable.index()];
        first(scope).or(first(0)).expect("fields are private") + index
    }

    fn add(&mut self, program: &Program, scope: Scope, id: VariableId) -> usize {
        let variable = &program[id];
        let path = match scope {
            0 => variable.name.to_string(),
            _ => format!("{}.{}", self.scopes[scope].name, variable.name),
        };
        let names = match variable.length {
            Some(length) => (0..length).map(|index| format!("{path}[{index}]")).collect(),
            None => vec![path],
        };
        let count = names.len();
        match variable.content {
            Content::Cell { initial } => {
                self.names.extend(names);
                self.initial.resize(self.names.len(), initial);
                self.names.len() - count
            }
            Content::Instance(object) => {
                let info = |name| ScopeInfo { name, object: Some(object), first: Vec::new() };
                self.scopes.extend(names.into_iter().map(info));
                self.scopes.len() - count
            }
        }
    }
}
