//! Small random `.orf` programs, a statement to a line. Values stay small and cells are few, so
//! that threads often meet.

use fastrand::Rng;

/// The same seed gives the same program. It has no errors.
pub(crate) fn random_program(seed: u64) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), ..Generator::default() };
    generator.program();
    generator.lines.join("\n") + "\n"
}

#[derive(Default)]
struct Generator {
    rng: Rng,
    lines: Vec<String>,
    /// How many locals have been named.
    names: u32,
    shape: Option<&'static [&'static str; 2]>,
    /// How to write, and how to read, each cell and instance.
    locations: Vec<(String, String)>,
}

/// What the code being written can name. In each, `#` stands for an index and `@` for an argument.
#[derive(Clone, Default)]
struct Scope {
    cells: Vec<String>,
    calls: Vec<String>,
    locals: Vec<String>,
    /// Whether `return` takes a value here.
    returns: bool,
    in_loop: bool,
    depth: u32,
}

/// What the first thread does, and what the others do: write, read, or read the first location.
/// Wholly random threads seldom close a cycle.
const SHAPES: &[[&str; 2]] = &[
    ["WR", "WR"],
    ["WR", "WR"],
    ["WR", "WR"],
    ["WW", "RR"],
    ["WW", "WR"],
    ["WW", "WW"],
    MEETING,
    ["WR", "RW"],
];

/// The threads meet within one operation, which does store buffering.
const MEETING: [&str; 2] = ["F", "F"];

/// Operations that are often correct alone. `a` and `b` are the object's fields, `v` the argument.
const OPERATIONS: &[&[&str]] = &[
    &["a = v;", "return 0;"],
    &["a = 0;", "return 0;"],
    &["return a;"],
    &["return a;"],
    &["return cas(a, 0, 1);"],
    &["return swap(a, v);"],
    &["while !cas(a, 0, 1) {}", "return 0;"],
    &["a = v;", "barrier();", "return 0;"],
    &["b = v;", "a = v;", "return 0;"],
    &["b = 1;", "return a;"],
    STORE_BUFFERING,
    &["locked {", "let was = a;", "a = b;", "b = v;", "return was;", "}"],
];

const STORE_BUFFERING: &[&str] =
    &["if v == 1 {", "a = 1;", "return b;", "}", "b = 1;", "return a;"];

/// `x`, or `x[0]` and `x[1]`.
fn elements(template: &str) -> impl Iterator<Item = String> {
    let count = if template.contains('#') { 2 } else { 1 };
    (0..count).map(|index| template.replace('#', &index.to_string()))
}

impl Generator {
    fn program(&mut self) {
        let mut scope = Scope::default();
        self.shape = self.rng.choice(SHAPES).filter(|_| self.chance(75));
        let with_objects = self.shape == Some(&MEETING) || self.rng.bool();
        let cells = self.rng.usize(if with_objects { 0..3 } else { 2..4 });
        for name in &["x", "y", "z"][..cells] {
            let initial = if self.chance(10) { " = 1" } else { "" };
            let (declared, used) = self.maybe_array(name, 15);
            self.line(format!("shared {declared}{initial};"));
            self.locations.extend(elements(&used).map(|cell| (format!("{cell} = @"), cell)));
            scope.cells.push(used);
        }
        if with_objects {
            self.objects(&mut scope);
        }
        if self.chance(30) {
            self.line("fn helper(v) {");
            self.function_body(&scope);
            self.line("}");
            scope.calls.push("helper(@)".into());
        }
        let alike = self.chance(20);
        if alike {
            self.alike_threads(&scope)
        } else {
            self.threads(&scope)
        }
        if let Some(cell) = scope.cells.first().filter(|_| alike || self.chance(15)) {
            self.line(format!("exists {} != 0;", cell.replace('#', "1")));
        }
    }

    fn threads(&mut self, scope: &Scope) {
        let count = if self.chance(25) { 3 } else { 2 };
        let mut index = 0;
        while index < count {
            let copied = count - index >= 2 && self.chance(15);
            self.line(format!("thread t{index}{} {{", if copied { "[2]" } else { "" }));
            let locals = Vec::from_iter(copied.then(|| "tid".into()));
            let mut scope = Scope { locals, ..scope.clone() };
            if let Some(shape) = self.shape.filter(|_| !copied) {
                self.shaped_thread(&mut scope, shape[index.min(1)], index);
            } else {
                self.write(&scope);
                for _ in 0..self.rng.u32(1..=5 - count as u32) {
                    self.statement(&mut scope);
                }
            }
            self.line("}");
            index += if copied { 2 } else { 1 };
        }
    }

    /// Copies that nothing tells apart, which a search may exchange, and perhaps one other thread.
    fn alike_threads(&mut self, scope: &Scope) {
        let copies = self.rng.u32(2..=3);
        let other = (copies == 2 && self.chance(70)).then(|| "other".to_owned());
        for (index, name) in [format!("alike[{copies}]")].into_iter().chain(other).enumerate() {
            self.line(format!("thread {name} {{"));
            let mut scope = scope.clone();
            self.shaped_thread(&mut scope, self.shape.map_or("R", |shape| shape[index]), index);
            if let Some(local) = scope.locals.last() {
                self.line(format!("assert({local} != 2);"));
            }
            self.line("}");
        }
    }

    /// Uses its own location and then the next thread's as `shape` says, with anything around.
    fn shaped_thread(&mut self, scope: &mut Scope, shape: &str, index: usize) {
        for (offset, access) in shape.chars().enumerate() {
            if self.chance(25) {
                self.statement(scope);
            }
            let location = if access == 'F' { 0 } else { (index + offset) % self.locations.len() };
            let (write, read) = &self.locations[location].clone();
            if (access == 'W') != self.chance(10) {
                let value = self.rng.u32(1..=2).to_string();
                self.line(format!("{};", write.replace('@', &value)));
            } else {
                let read = read.replace('@', &(index + 1).to_string());
                self.bind(scope, &read);
            }
        }
        if self.chance(35) {
            self.statement(scope);
        }
    }

    fn objects(&mut self, client: &mut Scope) {
        let operations = self.object("First", client, &[]);
        let names = self.maybe_array("p", 25);
        self.instance(client, names, "First", &operations);
        if self.chance(50) {
            let (object, operations) = match self.rng.u32(0..3) {
                0 => ("Second", self.object("Second", client, &operations)),
                _ => ("First", operations),
            };
            self.instance(client, ("q".into(), "q".into()), object, &operations);
        }
    }

    fn instance(
        &mut self,
        client: &mut Scope,
        (declared, used): (String, String),
        object: &str,
        operations: &[String],
    ) {
        self.line(format!("shared {declared}: {object};"));
        client.calls.extend(operations.iter().map(|operation| format!("{used}.{operation}")));
        let calls = |instance| (format!("{instance}.f0(@)"), format!("{instance}.f1(@)"));
        self.locations.splice(..0, elements(&used).map(calls));
    }

    /// Gives the calls of the new object. With `inner` operations it may hold a `First`.
    fn object(&mut self, name: &str, client: &Scope, inner: &[String]) -> Vec<String> {
        let mut scope = Scope { cells: vec!["a".into(), "b".into()], ..Scope::default() };
        self.line(format!("object {name} {{"));
        let start = self.lines.len();
        self.line("shared a;");
        self.line("shared b;");
        if !inner.is_empty() && self.rng.bool() {
            self.line("shared inner: First;");
            scope.calls.extend(inner.iter().map(|operation| format!("inner.{operation}")));
        }
        if self.chance(15) {
            scope.cells.extend(client.cells.first().cloned());
        }
        let mut operations = Vec::new();
        for index in 0..self.rng.u32(2..=3) {
            self.line(format!("op f{index}(v) {{"));
            if index == 1 && self.shape == Some(&MEETING) {
                STORE_BUFFERING.iter().for_each(|&line| self.line(line));
            } else if self.chance(65) {
                // The first operation writes and the second reads, as a rule.
                let common = OPERATIONS[if index == 0 { 0 } else { 2 }];
                let any = OPERATIONS[self.rng.usize(..OPERATIONS.len())];
                let lines = if index < 2 && self.chance(65) { common } else { any };
                lines.iter().for_each(|&line| self.line(line));
            } else {
                self.function_body(&scope);
            }
            self.line("}");
            operations.push(format!("f{index}(@)"));
            if self.chance(20) {
                scope.calls.push(format!("f{index}(@)"));
            }
        }
        if self.chance(35) {
            self.spec(start);
        }
        self.line("}");
        operations
    }

    /// The object's members from line `start` again, now and then looser or wrong.
    fn spec(&mut self, start: usize) {
        let members = self.lines[start..].to_vec();
        self.line("spec {");
        for line in members {
            match line.as_str() {
                "barrier();" => {}
                "return a;" if self.chance(20) => self.line("return choose(0, 3);"),
                "a = v;" if self.chance(10) => self.line("a = 1;"),
                _ => self.line(line),
            }
        }
        self.line("}");
    }

    fn function_body(&mut self, scope: &Scope) {
        let mut scope =
            Scope { locals: vec!["v".into()], returns: true, depth: 1, ..scope.clone() };
        for _ in 0..self.rng.u32(1..=2) {
            self.statement(&mut scope);
        }
        let value = self.value(&scope);
        self.line(format!("return {value};"));
    }

    fn statement(&mut self, scope: &mut Scope) {
        match self.rng.u32(0..if scope.depth < 2 { 100 } else { 78 }) {
            0..20 => self.write(scope),
            20..58 => {
                let value = self.expression(scope);
                self.bind(scope, &value);
            }
            58..64 => self.line("barrier();"),
            64..70 => {
                let check = if self.chance(75) { "assert" } else { "assume" };
                let condition = self.condition(scope);
                self.line(format!("{check}({condition});"));
            }
            70..78 => {
                let condition = self.condition(scope);
                self.line(format!("while {condition} {{}}"));
            }
            78..90 => self.branch(scope),
            90..93 => {
                let name = self.fresh_name();
                let mut inner = Scope { in_loop: true, ..scope.clone() };
                inner.locals.push(name.clone());
                self.block(format!("for {name} in 0..2 {{"), &inner);
                self.line("}");
            }
            93..96 => self.retry_loop(scope),
            _ => {
                self.block("locked {", &Scope { calls: Vec::new(), depth: 1, ..scope.clone() });
                self.line("}");
            }
        }
    }

    fn bind(&mut self, scope: &mut Scope, value: &str) {
        let name = self.fresh_name();
        self.line(format!("let {name} = {value};"));
        scope.locals.push(name);
    }

    fn branch(&mut self, scope: &Scope) {
        let condition = self.condition(scope);
        self.block(format!("if {condition} {{"), scope);
        match self.rng.u32(0..6) {
            0 | 1 => self.block("} else {", scope),
            2 if scope.returns => self.line("return 1;"),
            3 if scope.in_loop => self.line("break;"),
            4 if scope.in_loop => self.line("continue;"),
            _ => {}
        }
        self.line("}");
    }

    /// The barrier keeps the buffer bounded.
    fn retry_loop(&mut self, scope: &Scope) {
        self.block("loop {", &Scope { depth: 1, ..scope.clone() });
        let condition = self.condition(scope);
        self.line(format!("if {condition} {{ break; }}"));
        self.line("barrier();");
        self.line("}");
    }

    /// Leaves the block open.
    fn block(&mut self, header: impl Into<String>, outer: &Scope) {
        self.line(header);
        let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
        for _ in 0..self.rng.u32(1..=2) {
            self.statement(&mut scope);
        }
    }

    fn write(&mut self, scope: &Scope) {
        let writers: Vec<String> =
            scope.calls.iter().filter(|c| c.contains("f0")).cloned().collect();
        if !writers.is_empty() && (scope.cells.is_empty() || self.rng.bool()) {
            let call = self.pick(&writers, scope);
            self.line(format!("{call};"));
        } else if !scope.cells.is_empty() {
            let cell = self.pick(&scope.cells, scope);
            let value = if self.chance(12) { self.load(scope) } else { self.value(scope) };
            self.line(format!("{cell} = {value};"));
        }
    }

    fn condition(&mut self, scope: &Scope) -> String {
        let on_local = !scope.locals.is_empty() && self.chance(25);
        let subject = if on_local { self.pick(&scope.locals, scope) } else { self.load(scope) };
        let test = ["== 0", "== 0", "!= 0", "== 1", "!= 2", "< 2"][self.rng.usize(..6)];
        match self.rng.u32(0..12) {
            0 => format!("{subject} {test} && {} == 0", self.load(scope)),
            1 => format!("{subject} {test} || {} == 2", self.load(scope)),
            _ => format!("{subject} {test}"),
        }
    }

    fn expression(&mut self, scope: &Scope) -> String {
        match self.rng.u32(0..24) {
            0 | 1 => format!("({} + {}) % 3", self.load(scope), self.load(scope)),
            2 => "choose(0, 2)".into(),
            3 => format!("2 / {}", self.load(scope)),
            _ => self.load(scope),
        }
    }

    /// A read, a read-modify-write or a call.
    fn load(&mut self, scope: &Scope) -> String {
        if !scope.calls.is_empty() && (scope.cells.is_empty() || self.chance(55)) {
            return self.pick(&scope.calls, scope);
        }
        if scope.cells.is_empty() {
            return self.value(scope);
        }
        let cell = self.pick(&scope.cells, scope);
        match self.rng.u32(0..24) {
            0 | 1 => format!("cas({cell}, {}, {})", self.rng.u32(0..2), self.value(scope)),
            2 => format!("swap({cell}, {})", self.value(scope)),
            // Anywhere else it may stand in a loop, and count for ever.
            3 if scope.depth == 0 => format!("fetch_add({cell}, 1)"),
            _ => cell,
        }
    }

    fn value(&mut self, scope: &Scope) -> String {
        match self.rng.choice(&scope.locals) {
            Some(local) if self.chance(30) => local.clone(),
            _ => ["1", "1", "1", "2", "2", "0"][self.rng.usize(..6)].into(),
        }
    }

    /// One of `templates`, with its index and argument filled in.
    fn pick(&mut self, templates: &[String], scope: &Scope) -> String {
        let template = &templates[self.rng.usize(..templates.len())];
        let index = match self.rng.choice(&scope.locals) {
            Some(local) if self.chance(30) => local.clone(),
            Some(local) if self.chance(40) => format!("1 - {local} % 2"),
            _ => self.rng.u32(0..2).to_string(),
        };
        template.replace('#', &index).replace('@', &self.value(scope))
    }

    /// How `name` is declared and how it is used.
    fn maybe_array(&mut self, name: &str, percent: u32) -> (String, String) {
        if self.chance(percent) {
            (format!("{name}[2]"), format!("{name}[#]"))
        } else {
            (name.into(), name.into())
        }
    }

    fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("r{}", self.names)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    fn line(&mut self, text: impl Into<String>) {
        self.lines.push(text.into());
    }
}
