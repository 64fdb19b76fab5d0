//! Gives every cell of a program a number, a name and a bit in sets of cells.

use std::fmt::Write as _;

use crate::explore::{Cell, Limit};
use crate::ir::{Content, Program, VariableId};

/// Cells as bits. In a large program the cells of an array share bits, which only adds conflicts.
pub(crate) type CellSet = u64;

/// Stands for no cell, but for the order of invocations and responses.
pub(crate) const HISTORY: CellSet = 1 << CELL_BITS;

const CELL_BITS: u32 = 63;
const MAX_CELLS: u64 = 1 << 22;
const MAX_NESTING: u32 = 512;

pub(crate) struct Layout<'p> {
    program: &'p Program,
    extents: Vec<Extent>,
    initial: Vec<i64>,
    bits: Vec<u8>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Extent {
    /// From the start of memory, or for a field from the start of its instance.
    offset: u32,
    /// The cells in one element.
    width: u32,
}

impl<'p> Layout<'p> {
    pub(super) fn new(program: &'p Program) -> Result<Layout<'p>, Limit> {
        let extents = vec![Extent::default(); program.variables.len()];
        let mut layout = Layout { program, extents, initial: Vec::new(), bits: Vec::new() };
        layout.place(top_level(program), &mut vec![None; program.objects.len()], 0)?;
        let mut runs = Vec::new();
        for variable in top_level(program) {
            layout.fill(variable, &mut runs);
        }
        layout.bits = assign_bits(&runs);
        Ok(layout)
    }

    /// Puts `variables` side by side, and gives their size.
    fn place(
        &mut self,
        variables: impl Iterator<Item = VariableId>,
        sizes: &mut [Option<u32>],
        depth: u32,
    ) -> Result<u32, Limit> {
        let program = self.program;
        let mut end = 0;
        for variable in variables {
            let width = match program[variable].content {
                Content::Cell { .. } => 1,
                Content::Instance(object) => match sizes[object.index()] {
                    Some(size) => size,
                    None if depth == MAX_NESTING => return Err(Limit::Memory),
                    None => {
                        let fields = program[object].code.fields.iter().copied();
                        let size = self.place(fields, sizes, depth + 1)?;
                        *sizes[object.index()].insert(size)
                    }
                },
            };
            self.extents[variable.index()] = Extent { offset: end as u32, width };
            end += u64::from(width) * u64::from(self.length(variable));
            if end > MAX_CELLS {
                return Err(Limit::Memory);
            }
        }
        Ok(end as u32)
    }

    /// Appends the initial values of `variable`, and the length of each array of cells in it.
    fn fill(&mut self, variable: VariableId, runs: &mut Vec<u32>) {
        let program = self.program;
        let mut pending = vec![variable];
        while let Some(variable) = pending.pop() {
            let length = self.length(variable);
            match program[variable].content {
                Content::Cell { initial } => {
                    self.initial.extend(std::iter::repeat_n(initial, length as usize));
                    runs.push(length);
                }
                Content::Instance(_) if self.extents[variable.index()].width == 0 => {}
                Content::Instance(object) => {
                    (0..length)
                        .for_each(|_| pending.extend(program[object].code.fields.iter().rev()));
                }
            }
        }
    }

    pub(crate) fn cells(&self) -> usize {
        self.initial.len()
    }

    pub(crate) fn length(&self, variable: VariableId) -> u32 {
        self.program[variable].length.unwrap_or(1)
    }

    /// The first cell of `variable[index]`, where the running operation's instance starts at
    /// `instance`. `None` if the index is out of range.
    pub(crate) fn locate(&self, variable: VariableId, instance: Cell, index: i64) -> Option<Cell> {
        let index = u32::try_from(index).ok().filter(|&index| index < self.length(variable))?;
        let Extent { offset, width } = self.extents[variable.index()];
        let base = if self.program[variable].owner.is_some() { instance.0 } else { 0 };
        Some(Cell(base + offset + index * width))
    }

    #[inline]
    pub(crate) fn initial(&self, cell: Cell) -> i64 {
        self.initial[cell.index()]
    }

    #[inline]
    pub(crate) fn set_of(&self, cell: Cell) -> CellSet {
        1 << self.bits[cell.index()]
    }

    /// Every cell of an array of cells.
    pub(crate) fn set_of_array(&self, variable: VariableId, instance: Cell) -> CellSet {
        (0..i64::from(CELL_BITS))
            .map_while(|index| self.locate(variable, instance, index))
            .fold(0, |set, cell| set | self.set_of(cell))
    }

    /// The top-level variable that holds `cell`, and the index into it.
    pub(crate) fn variable(&self, cell: Cell) -> (VariableId, u32) {
        let (variable, index, _) = self.find(top_level(self.program), cell.0);
        (variable, index)
    }

    /// Like `x`, `slots[1]` or `forks[2].held`.
    pub(crate) fn name(&self, cell: Cell) -> String {
        let (mut variable, mut index, mut rest) = self.find(top_level(self.program), cell.0);
        let mut name = self.element_name(variable, index);
        while let Content::Instance(object) = self.program[variable].content {
            let fields = self.program[object].code.fields.iter().copied();
            (variable, index, rest) = self.find(fields, rest);
            let _ = write!(name, ".{}", self.element_name(variable, index));
        }
        name
    }

    pub(crate) fn element_name(&self, variable: VariableId, index: u32) -> String {
        let variable = &self.program[variable];
        match variable.length {
            Some(_) => format!("{}[{index}]", variable.name),
            None => variable.name.to_string(),
        }
    }

    /// The element of one of `variables` that holds the cell at `position`, and its offset there.
    fn find(
        &self,
        mut variables: impl Iterator<Item = VariableId>,
        position: u32,
    ) -> (VariableId, u32, u32) {
        let found = variables.find_map(|variable| {
            let Extent { offset, width } = self.extents[variable.index()];
            let rest = position.checked_sub(offset)?;
            (rest < width * self.length(variable)).then(|| (variable, rest / width, rest % width))
        });
        found.expect("every cell lies in a variable")
    }
}

fn top_level(program: &Program) -> impl Iterator<Item = VariableId> {
    (0..program.variables.len() as u32).map(VariableId).filter(|&id| program[id].owner.is_none())
}

/// Folds the longest arrays onto fewer bits until all fit, so that small ones keep their own.
fn assign_bits(runs: &[u32]) -> Vec<u8> {
    let fits = |cap: u32| runs.iter().map(|&run| run.min(cap)).sum::<u32>() <= CELL_BITS;
    let cap = (1..=CELL_BITS).rev().find(|&cap| fits(cap)).unwrap_or(1);
    let mut bits = Vec::new();
    let mut first = 0;
    for &run in runs {
        bits.extend((0..run).map(|index| ((first + index % cap) % CELL_BITS) as u8));
        first += run.min(cap);
    }
    bits
}
