//! Writes a scenario as a `.orf` model.

use super::scenario::Scenario;
use super::steps::{Action, Cell, Change, Path};
use crate::ir::{BinaryOp, Expr, Program, UnaryOp, VariableId};
use crate::{Files, Span};

const RESERVED: &[&str] = &[
    "assert",
    "assume",
    "barrier",
    "break",
    "cas",
    "choose",
    "const",
    "continue",
    "else",
    "exists",
    "false",
    "fetch_add",
    "fn",
    "for",
    "forall",
    "if",
    "import",
    "in",
    "let",
    "locked",
    "loop",
    "null",
    "object",
    "op",
    "return",
    "shared",
    "spec",
    "swap",
    "thread",
    "tid",
    "true",
    "while",
];
const LONGEST_QUOTE: usize = 72;

#[derive(Debug)]
pub(super) struct Written {
    pub(super) text: String,
    /// For each line, the source that it stands for.
    pub(super) origins: Vec<Option<Span>>,
    /// The lines, from 0, of the late store and of the load that overtakes it.
    pub(super) race: [usize; 2],
}

struct Writer<'a> {
    program: &'a Program,
    files: &'a Files,
    scenario: &'a Scenario<'a>,
    written: Written,
    names: Vec<String>,
    cells: [String; 2],
    /// For each step of the present thread, the local that has its result.
    locals: Vec<String>,
    stand_in: i64,
}

pub(super) fn write(
    program: &Program,
    files: &Files,
    scenario: &Scenario<'_>,
    variables: [VariableId; 2],
) -> Written {
    let written = Written { text: String::new(), origins: Vec::new(), race: [0; 2] };
    let (names, cells, locals) = Default::default();
    let mut writer =
        Writer { program, files, scenario, written, names, cells, locals, stand_in: 0 };
    writer.preamble();
    for (cell, variable) in variables.into_iter().enumerate() {
        writer.declare(cell, &program[variable].name);
    }
    let observed = [0, 1].map(|side| writer.thread(side));
    writer.question(observed);
    writer.written
}

impl Writer<'_> {
    fn line(&mut self, text: &str, origin: Option<Span>) {
        self.written.text += text;
        self.written.text.push('\n');
        self.written.origins.push(origin);
    }

    fn place(&self, span: Span) -> String {
        let name = self.files[span.file].path().file_name().unwrap_or_default();
        one_line(&format!("{}:{}", name.display(), self.files.line(span)))
    }

    /// A name that is like the end of `wanted`, and is not yet in use.
    fn fresh(&mut self, wanted: &str) -> String {
        let words = wanted.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let mut words = words.map(|word| word.trim_matches('_')).rev();
        let word = words.find(|word| word.starts_with(char::is_alphabetic)).unwrap_or("it");
        let mut names =
            std::iter::once(word.to_owned()).chain((2..).map(|n| format!("{word}_{n}")));
        let is_free =
            |name: &String| !RESERVED.contains(&name.as_str()) && !self.names.contains(name);
        let name = names.find(is_free).unwrap_or_default();
        self.names.push(name.clone());
        name
    }

    fn preamble(&mut self) {
        let Path { steps, store, .. } = self.scenario.paths[0];
        let [store, load] =
            [*store, steps.len() - 1].map(|at| self.place(self.program.span(steps[at].site)));
        self.line(
            &format!("// The store at {store} may still be buffered at the load at {load}."),
            None,
        );
        self.line(
            "// This model has one path through each side, and only the two cells of the race.",
            None,
        );
        self.line("", None);
    }

    fn declare(&mut self, cell: usize, source_name: &str) {
        let name = self.fresh(source_name);
        let source_name = one_line(source_name);
        let line = match self.scenario.initial[cell] {
            0 if name == source_name => format!("shared {name};"),
            0 => format!("shared {name}; // {source_name}"),
            value => {
                format!("shared {name} = {value}; // {source_name}, if earlier calls left it so")
            }
        };
        self.line(&line, None);
        self.cells[cell] = name;
    }

    /// Gives the name under which an outcome has the result of the thread's last step.
    fn thread(&mut self, side: usize) -> String {
        let path = self.scenario.paths[side];
        let function = &self.program[path.start];
        let name = self.fresh(&function.name);
        let outer_names = self.names.len();
        self.line("", None);
        self.line(
            &format!("// {}, {}", one_line(&function.name), self.place(function.name_span())),
            None,
        );
        self.line(&format!("thread {name} {{"), Some(function.name_span()));
        (self.locals, self.stand_in) = (Vec::new(), self.scenario.stand_ins[side]);
        let mut quoted = String::new();
        for (index, step) in path.steps.iter().enumerate() {
            let is_last = index + 1 == path.steps.len();
            let is_used = is_last || path.steps.iter().any(|step| step.action.uses(index));
            let (lines, span) =
                (self.statement(&step.action, index, is_used), self.program.span(step.site));
            let quote = self.quote(span);
            if !lines.is_empty() && std::mem::replace(&mut quoted, quote.clone()) != quote {
                self.line(&format!("    // {quote}"), None);
            }
            if side == 0 && (is_last || index == path.store) {
                self.written.race[usize::from(is_last)] = self.written.origins.len();
            }
            lines.iter().for_each(|line| self.line(&format!("    {line}"), Some(span)));
        }
        self.line("}", Some(function.name_span()));
        self.names.truncate(outer_names);
        format!("{name}.{}", self.locals[path.steps.len() - 1])
    }

    fn quote(&self, span: Span) -> String {
        let file = &self.files[span.file];
        let line = one_line(&file.text()[file.line_range(file.line_of(span.range.start()))]);
        let code = line.split(" //").next().unwrap_or_default();
        let shown: String = code.chars().take(LONGEST_QUOTE).collect();
        format!("{}: {shown}{}", self.place(span), if shown.len() < code.len() { "…" } else { "" })
    }

    fn statement(&mut self, action: &Action, index: usize, is_used: bool) -> Vec<String> {
        let local = match action {
            Action::Locked(_, Change::If(..)) if is_used => self.fresh("swapped"),
            Action::Read(cell) | Action::Locked(cell, _) if is_used => {
                self.fresh(&format!("saw_{}", self.cell(*cell)))
            }
            _ => String::new(),
        };
        self.locals.push(local.clone());
        let bind = if is_used { format!("let {local} = ") } else { String::new() };
        let invented = action.operands().contains(&&Expr::Unknown);
        let end = if invented { "; // stands for a value that is not known" } else { ";" };
        let text = |expr| self.expr(expr, 0);
        let statement = match action {
            Action::Read(_) | Action::Assume(Expr::Const(_)) if !is_used => return Vec::new(),
            Action::Read(cell) => format!("{bind}{}", self.cell(*cell)),
            Action::Write(cell, value) => format!("{} = {}", self.cell(*cell), text(value)),
            Action::Barrier => "barrier()".to_owned(),
            Action::Assume(condition) => format!("assume({})", text(condition)),
            Action::Locked(cell, change) => match (self.cell(*cell), change) {
                (cell, Change::None) => format!("{bind}fetch_add({cell}, 0)"),
                (cell, Change::By(amount)) => format!("{bind}fetch_add({cell}, {})", text(amount)),
                (cell, Change::If(old, new)) => {
                    format!("{bind}cas({cell}, {}, {})", text(old), text(new))
                }
                (cell, Change::To(new)) if !action.uses(index) => {
                    format!("{bind}swap({cell}, {})", text(new))
                }
                (cell, Change::To(new)) => {
                    let (read, write) =
                        (format!("    {local} = {cell};"), format!("    {cell} = {};", text(new)));
                    return vec![format!("{bind}0;"), "locked {".into(), read, write, "}".into()];
                }
            },
        };
        vec![statement + end]
    }

    fn cell(&self, cell: Cell) -> &str {
        &self.cells[cell as usize]
    }

    /// Operators that bind less tightly than `around` get parentheses.
    fn expr(&self, expr: &Expr, around: u8) -> String {
        match expr {
            Expr::Const(i64::MIN) => format!("({} - 1)", i64::MIN + 1),
            Expr::Const(value) => value.to_string(),
            Expr::Local(step) => self.locals[step.index()].clone(),
            Expr::Unknown | Expr::Tid => self.stand_in.to_string(),
            Expr::Unary(UnaryOp::Not, operand) => format!("!{}", self.expr(operand, u8::MAX)),
            Expr::Unary(UnaryOp::Negate, operand) => format!("-{}", self.expr(operand, u8::MAX)),
            Expr::Binary(op, left, right) => {
                let (symbol, level) = operator(*op);
                let text = format!(
                    "{} {symbol} {}",
                    self.expr(left, level + 1),
                    self.expr(right, level + 1)
                );
                // C's readers expect a comparison to bind more tightly than `&` does.
                let is_bitwise = ["&", "|", "^"].contains(&symbol);
                if level < around || is_bitwise && around > 0 { format!("({text})") } else { text }
            }
        }
    }

    fn question(&mut self, [first, second]: [String; 2]) {
        let Some(outcome) = self.scenario.outcome else { return };
        let overwritten =
            self.scenario.paths[1].steps.last().is_some_and(|step| step.action.writes());
        let (remark, second, value) = match overwritten {
            true => {
                ("The late store overwrites a newer one.", self.cells[0].clone(), outcome.stored)
            }
            false => ("Neither side sees the other's store.", second, outcome.results[1]),
        };
        self.line("", None);
        self.line(&format!("// {remark}"), None);
        self.line(
            &format!("exists {first} == {} && {second} == {value};", outcome.results[0]),
            None,
        );
    }
}

fn operator(op: BinaryOp) -> (&'static str, u8) {
    match op {
        BinaryOp::Or => ("||", 0),
        BinaryOp::And => ("&&", 1),
        BinaryOp::Equal => ("==", 2),
        BinaryOp::NotEqual => ("!=", 2),
        BinaryOp::Less => ("<", 2),
        BinaryOp::LessOrEqual => ("<=", 2),
        BinaryOp::Greater => (">", 2),
        BinaryOp::GreaterOrEqual => (">=", 2),
        BinaryOp::BitOr => ("|", 3),
        BinaryOp::BitXor => ("^", 4),
        BinaryOp::BitAnd => ("&", 5),
        BinaryOp::Add => ("+", 6),
        BinaryOp::Subtract => ("-", 6),
        BinaryOp::Multiply => ("*", 7),
        BinaryOp::Divide => ("/", 7),
        BinaryOp::Remainder => ("%", 7),
    }
}

/// The user's text, made safe for a line comment.
fn one_line(text: &str) -> String {
    let words = text.split(|it: char| it.is_whitespace() || it.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").replace("orf:", "orf ")
}
