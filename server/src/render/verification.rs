//! The report of `orf verify`.

use orf_analysis::FileId;
use orf_analysis::explore::Trace;
use orf_analysis::verify::{Answer, Basis, Verification};

use super::{Report, Text, View, style};

/// One line of the report.
struct Property<'a> {
    name: &'static str,
    /// An instance, or the program.
    subject: String,
    answer: &'a Answer,
}

const LINEARIZABLE: &str = "linearizable";

impl View<'_> {
    /// `root` is the file that was verified.
    pub(crate) fn verification(&self, root: FileId, answers: &Verification) -> Report {
        let title = format!("{} on {}", self.paths.show(self.files[root].path()), answers.model);
        let sections = sections(answers);
        let properties = || sections.iter().flat_map(|(_, properties)| properties);
        let summary = summary(answers, properties());
        let mut report = Report { title, summary, text: Text::default(), traces: Vec::new() };
        report.text.line().add(style::BOLD, &report.title);
        for (heading, properties) in &sections {
            report.heading().add(style::BOLD, heading);
            properties.iter().for_each(|property| self.property(&mut report.text, property));
        }
        let mut shown = Vec::new();
        for property in properties() {
            if let Some(witness) = property.answer.witness.as_ref().filter(|it| !shown.contains(it))
            {
                self.history(&mut report, root, property, witness);
                shown.push(witness);
            }
        }
        report.text.line();
        report.text.paragraph((style::PLAIN, ""), &report.summary, self.width);
        report
    }

    fn property(&self, text: &mut Text, property: &Property<'_>) {
        let answer = property.answer;
        let (emphasis, word) = match answer.holds {
            Some(true) => (style::GOOD, "yes"),
            Some(false) if property.name != LINEARIZABLE => (style::BAD, "no"),
            Some(false) => (style::NOTABLE, "no"),
            None => (style::NOTABLE, "unknown"),
        };
        let label = format!("  {:<22} {word:<8}", property.name);
        text.paragraph((emphasis, &label), &answer.reason, self.width);
        for (span, note) in &answer.places {
            let place = format!("{}: ", self.place(*span));
            text.line().link(*span).pad(label.len()).add(style::FAINT, &place).plain(note);
        }
    }

    fn history(&self, report: &mut Report, root: FileId, property: &Property<'_>, witness: &Trace) {
        let title = format!("A history in which {}", property.denial());
        report.heading().add(style::BOLD, &format!("{title}:"));
        self.add_trace(report, root, title, witness);
        if let Some(reordered) = &property.answer.reordered {
            let title = "The same steps in a linearizable order, which no thread can tell from it";
            report.heading().add(style::BOLD, &format!("{title}:"));
            self.add_trace(report, root, title.to_owned(), reordered);
        }
    }
}

impl Property<'_> {
    fn denial(&self) -> String {
        match self.name {
            "refines" => format!("{} does not refine its specs", self.subject),
            name => format!("{} is not {name}", self.subject),
        }
    }
}

fn sections(answers: &Verification) -> Vec<(String, Vec<Property<'_>>)> {
    let of =
        |subject: String| move |(name, answer)| Property { name, subject: subject.clone(), answer };
    let mut sections = Vec::new();
    for it in &answers.objects {
        let spec = if it.has_spec { "its spec" } else { "its own code run atomically" };
        let both = [(LINEARIZABLE, &it.linearizable), ("RS-linearizable", &it.rs_linearizable)];
        let heading = format!("{}: {}, against {spec}", it.instance, it.object);
        sections.push((heading, both.map(of(format!("`{}`", it.instance))).into()));
    }
    let whole = [
        ("race-free", &answers.race_free),
        ("noninterfering", &answers.noninterfering),
        ("causally linearizable", &answers.causally_linearizable),
        ("refines", &answers.refines),
    ];
    sections.push(("The program".to_owned(), whole.map(of("the program".to_owned())).into()));
    sections
}

fn summary<'a>(
    answers: &Verification,
    properties: impl Iterator<Item = &'a Property<'a>>,
) -> String {
    let mut violated =
        properties.filter(|it| it.name != LINEARIZABLE && it.answer.holds == Some(false));
    let verdict = match (violated.next(), answers.limit()) {
        (Some(first), _) => format!("Violated: {}.", first.denial()),
        (None, Some(limit)) => format!("Unknown: a search {limit}."),
        (None, None) => "Verified.".to_owned(),
    };
    let premises: Vec<String> = answers.failed_premises.iter().map(ToString::to_string).collect();
    if !premises.is_empty() {
        format!(
            "{verdict} The Composition theorem does not apply without {}.",
            premises.join(" and ")
        )
    } else if answers.causally_linearizable.basis == Basis::Composition {
        format!("{verdict} The Composition theorem gives the last two answers.")
    } else {
        verdict
    }
}
