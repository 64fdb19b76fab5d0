//! A scratch folder, and runs of `orf` in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const ORF: &str = env!("CARGO_BIN_EXE_orf");

/// Store buffering: the writes on lines 5 and 10 are each overtaken by the next line.
pub(crate) const RACY: &str = include_str!("../store_buffering.orf");

/// The same in C, with its stores on lines 5 and 10.
pub(crate) const RACY_C: &str = "\
#include <stdatomic.h>
atomic_int work, sleeping;

int should_sleep(void) {
    atomic_store_explicit(&sleeping, 1, memory_order_release);
    return !atomic_load(&work);
}

int should_wake(void) {
    atomic_store_explicit(&work, 1, memory_order_release);
    return atomic_load(&sleeping);
}
";

pub(crate) const LITMUS: &str = r"X86 SB
{ x=0; y=0; }
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;
exists (0:EAX=0 /\ 1:EAX=0)
";

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub(crate) struct Sandbox(TempDir);

#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    /// `None` if a signal ended it.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(tempfile::Builder::new().prefix("orf-test").tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a folder of the repository to the same place here.
    pub(crate) fn copy(&self, folder: &str) {
        for entry in fs::read_dir(repository().join(folder)).unwrap().map(Result::unwrap) {
            let name = format!("{folder}/{}", entry.file_name().display());
            match fs::read(entry.path()) {
                Ok(content) => self.write(&name, content),
                Err(_) => self.copy(&name),
            }
        }
    }

    /// `program`, set to run here with `orf` on its PATH and nothing that changes how output looks.
    pub(crate) fn command(&self, program: &str) -> Command {
        let folder = Path::new(ORF).parent().unwrap().display();
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_clear();
        command.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        command
    }

    /// Runs `orf` with the words of `arguments`.
    pub(crate) fn orf(&self, arguments: &str) -> Run {
        self.command(ORF).args(arguments.split_whitespace()).output().unwrap().into()
    }

    pub(crate) fn shell(&self, script: &str) -> Run {
        self.command("sh").args(["-c", script]).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that either stream holds `text`, however its lines are wrapped.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Run {
        let all = format!("{}{}", self.stdout, self.stderr);
        let words = all.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(words.contains(text), "no `{text}` in:\n{all}");
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Each diagnostic of a JSON report, as `file:line severity code`.
    #[track_caller]
    pub(crate) fn diagnostics(&self) -> Vec<String> {
        let brief = |it: &Value| {
            let text = |key: &str| it[key].as_str().unwrap();
            format!("{}:{} {} {}", text("file"), it["line"], text("severity"), text("code"))
        };
        items(&self.json()["diagnostics"]).iter().map(brief).collect()
    }
}

#[track_caller]
pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}
