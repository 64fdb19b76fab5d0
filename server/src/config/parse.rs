//! Reads the text of an `orf.toml`. It walks the table by hand, so that each mistake has its place
//! and a misspelt name its suggestion.

use std::ops::Range;
use std::path::Path;

use ignore::gitignore::GitignoreBuilder;
use orf_analysis::{FunctionRole, MemoryModel, Settings};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::{Config, ConfigError, closest, timeout_of};
use crate::files::Exclude;

const SETTINGS: [&str; 11] = [
    "model",
    "strict",
    "hints",
    "confirm-on-save",
    "jobs",
    "timeout",
    "max-memory",
    "max-buffer",
    "exclude",
    "defines",
    "functions",
];
const MODELS: [(&str, MemoryModel); 2] = [("tso", MemoryModel::Tso), ("pso", MemoryModel::Pso)];
const ROLES: [(&str, FunctionRole); 4] = [
    ("sync", FunctionRole::Sync),
    ("read", FunctionRole::Read),
    ("write", FunctionRole::Write),
    ("operation", FunctionRole::Operation),
];

type Key<'a> = Spanned<DeString<'a>>;
type Value<'a> = Spanned<DeValue<'a>>;

struct Mistake {
    range: Range<usize>,
    message: String,
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Config, ConfigError> {
    // TOML knows no lone CR.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    read_config(path, &text).map_err(|Mistake { range, message }| {
        let before = &text[..text.floor_char_boundary(range.start)];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        ConfigError {
            path: path.to_owned(),
            line: before.matches('\n').count() as u32 + 1,
            column: before[line_start..].chars().count() as u32 + 1,
            message,
        }
    })
}

fn read_config(path: &Path, text: &str) -> Result<Config, Mistake> {
    let table = DeTable::parse(text).map_err(|error| Mistake {
        range: error.span().unwrap_or_default(),
        message: error.message().to_owned(),
    })?;
    let mut config = Config { path: Some(path.to_owned()), ..Config::default() };
    for (key, value) in table.get_ref() {
        let entry = Entry { key, value };
        match entry.name() {
            "model" => config.settings.model = entry.model()?,
            "strict" => config.settings.strict = entry.boolean()?,
            "hints" => config.settings.hints = entry.boolean()?,
            "confirm-on-save" => config.confirm_on_save = entry.boolean()?,
            "jobs" => config.limits.jobs = Some(entry.count()?),
            "timeout" => config.limits.timeout = Some(entry.seconds()?),
            "max-memory" => config.limits.max_memory = Some(entry.count()?),
            "max-buffer" => config.limits.max_buffer = Some(entry.count()?),
            "exclude" => config.exclude = entry.patterns(path.parent().unwrap_or(path))?,
            "defines" => read_defines(entry, &mut config.settings)?,
            "functions" => read_functions(entry, &mut config.settings)?,
            _ => return Err(entry.unknown("setting", &SETTINGS)),
        }
    }
    Ok(config)
}

fn read_defines(table: Entry<'_>, settings: &mut Settings) -> Result<(), Mistake> {
    for entry in table.entries()? {
        if SETTINGS.contains(&entry.name()) {
            return Err(entry.misplaced());
        }
        let value = entry.integer().or(entry.value.get_ref().as_bool().map(i64::from));
        let value = value.ok_or_else(|| entry.expected("an integer"))?;
        settings.defines.insert(entry.name().to_owned(), value);
    }
    Ok(())
}

fn read_functions(table: Entry<'_>, settings: &mut Settings) -> Result<(), Mistake> {
    for entry in table.entries()? {
        let Some(&(_, role)) = ROLES.iter().find(|(name, _)| *name == entry.name()) else {
            return Err(entry.unknown("kind of function", &ROLES.map(|(name, _)| name)));
        };
        for (name, range) in entry.strings()? {
            if settings.functions.insert(name.to_owned(), role).is_some_and(|old| old != role) {
                return Err(Mistake { range, message: format!("`{name}` is in two lists") });
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    key: &'a Key<'a>,
    value: &'a Value<'a>,
}

impl<'a> Entry<'a> {
    fn name(self) -> &'a str {
        self.key.get_ref()
    }

    fn expected(self, what: &str) -> Mistake {
        Mistake { range: self.value.span(), message: format!("`{}` must be {what}", self.name()) }
    }

    fn misplaced(self) -> Mistake {
        let message = format!("`{}` belongs above the first `[table]` line", self.name());
        Mistake { range: self.key.span(), message }
    }

    fn unknown(self, kind: &str, known: &[&str]) -> Mistake {
        if SETTINGS.contains(&self.name()) {
            return self.misplaced();
        }
        let advice = match closest(self.name(), known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("expected one of {}", known.join(", ")),
        };
        let message = format!("unknown {kind} `{}`; {advice}", self.name());
        Mistake { range: self.key.span(), message }
    }

    fn boolean(self) -> Result<bool, Mistake> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    fn integer(self) -> Option<i64> {
        let integer = self.value.get_ref().as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    fn count(self) -> Result<usize, Mistake> {
        let count = self.integer().and_then(|it| usize::try_from(it).ok()).filter(|&it| it > 0);
        count.ok_or_else(|| self.expected("a whole number above 0"))
    }

    fn seconds(self) -> Result<std::time::Duration, Mistake> {
        let float = || self.value.get_ref().as_float()?.as_str().parse().ok();
        let seconds = self.integer().map(|whole| whole as f64).or_else(float);
        seconds.and_then(timeout_of).ok_or_else(|| self.expected("a number of seconds above 0"))
    }

    fn model(self) -> Result<MemoryModel, Mistake> {
        let text = self.value.get_ref().as_str().unwrap_or_default();
        let known = MODELS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        known.map(|&(_, model)| model).ok_or_else(|| self.expected(r#""tso" or "pso""#))
    }

    fn entries(self) -> Result<impl Iterator<Item = Entry<'a>>, Mistake> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        Ok(table.iter().map(|(key, value)| Entry { key, value }))
    }

    fn strings(self) -> Result<Vec<(&'a str, Range<usize>)>, Mistake> {
        let items = self.value.get_ref().as_array().and_then(|array| {
            array.iter().map(|item| Some((item.get_ref().as_str()?, item.span()))).collect()
        });
        items.ok_or_else(|| self.expected("a list of strings"))
    }

    fn patterns(self, root: &Path) -> Result<Exclude, Mistake> {
        let mistake = |range, error: ignore::Error| Mistake { range, message: error.to_string() };
        let mut builder = GitignoreBuilder::new(root);
        for (pattern, range) in self.strings()? {
            // To git `./vendor` matches nothing, which nobody means.
            let pattern =
                pattern.strip_prefix('.').filter(|it| it.starts_with('/')).unwrap_or(pattern);
            builder.add_line(None, pattern).map_err(|error| mistake(range, error))?;
        }
        Ok(Exclude(Some(builder.build().map_err(|error| mistake(self.value.span(), error))?)))
    }
}
