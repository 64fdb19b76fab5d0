//! The editor's settings, which stand over those of `orf.toml`.

use std::sync::LazyLock;
use std::time::Duration;

use orf_analysis::MemoryModel;
use serde_json::{Map, Value};

use crate::config::{self, Config, Limits};

const NAMES: [&str; 7] =
    ["model", "strict", "hints", "confirmOnSave", "timeout", "maxMemory", "jobs"];

/// Not every editor can show or stop a search, so each one must end by itself.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// One core is left for typing.
static DEFAULT_JOBS: LazyLock<usize> = LazyLock::new(|| (Limits::default().job_count() - 1).max(1));

pub(super) type Section = Map<String, Value>;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct EditorSettings {
    model: Option<MemoryModel>,
    strict: Option<bool>,
    hints: Option<bool>,
    confirm_on_save: Option<bool>,
    limits: Limits,
}

/// Our settings in `value`: those under `orf`, or else `value` itself if it looks like them.
pub(super) fn section(value: &Value) -> Option<Section> {
    match value.get("orf") {
        // Lua sends an empty table as `[]`.
        Some(section) => Some(section.as_object().cloned().unwrap_or_default()),
        None => {
            value.as_object().filter(|it| it.keys().any(|key| meant_name(key).is_some())).cloned()
        }
    }
}

fn meant_name(key: &str) -> Option<&'static str> {
    config::closest(key, NAMES)
}

impl EditorSettings {
    /// The settings that are right, and a sentence on each that is wrong.
    pub(super) fn parse(section: &Section) -> (EditorSettings, Vec<String>) {
        let mut settings = EditorSettings::default();
        let given = section.iter().filter(|(_, value)| !value.is_null());
        let mistakes = given.filter_map(|(name, value)| settings.set(name, value).err()).collect();
        (settings, mistakes)
    }

    pub(super) fn over(&self, file: &Config) -> Config {
        let mut config = file.clone();
        config.settings.model = self.model.unwrap_or(file.settings.model);
        config.settings.strict = self.strict.unwrap_or(file.settings.strict);
        config.settings.hints = self.hints.unwrap_or(file.settings.hints);
        config.confirm_on_save = self.confirm_on_save.unwrap_or(file.confirm_on_save);
        let jobs = Some(*DEFAULT_JOBS);
        let defaults = Limits { jobs, timeout: Some(DEFAULT_TIMEOUT), ..Limits::default() };
        config.limits = self.limits.or(file.limits).or(defaults);
        config
    }

    fn set(&mut self, name: &str, value: &Value) -> Result<(), String> {
        let expected =
            |what: &str| format!("The setting `orf.{name}` must be {what}, not {value}.");
        let boolean = || value.as_bool().ok_or_else(|| expected("true or false"));
        let count = || {
            let count = value.as_f64().filter(|count| *count >= 1.0 && count.fract() == 0.0);
            count.map(|count| count as usize).ok_or_else(|| expected("a whole number above 0"))
        };
        match name {
            "model" => {
                let model = value.as_str().and_then(model_named);
                self.model = Some(model.ok_or_else(|| expected(r#""tso" or "pso""#))?);
            }
            "strict" => self.strict = Some(boolean()?),
            "hints" => self.hints = Some(boolean()?),
            "confirmOnSave" => self.confirm_on_save = Some(boolean()?),
            "timeout" => {
                let timeout = value.as_f64().and_then(config::timeout_of);
                self.limits.timeout =
                    Some(timeout.ok_or_else(|| expected("a number of seconds above 0"))?);
            }
            "maxMemory" => self.limits.max_memory = Some(count()?),
            "jobs" => self.limits.jobs = Some(count()?),
            // A name that is like none of ours is the plugin's own.
            _ => {
                if let Some(meant) = meant_name(name) {
                    return Err(format!(
                        "There is no setting `orf.{name}`; did you mean `{meant}`?"
                    ));
                }
            }
        }
        Ok(())
    }
}

fn model_named(name: &str) -> Option<MemoryModel> {
    [MemoryModel::Tso, MemoryModel::Pso].into_iter().find(|it| it.name().eq_ignore_ascii_case(name))
}
