//! The command line: one command to a file, and what they share.

mod check;
mod explain;
mod explore;
mod extract;
mod facts;
mod findings;
mod fix;
mod fmt;
mod formats;
mod inputs;
mod litmus;
mod options;
mod output;
mod problems;
mod project;
mod rewriting;
mod searching;
mod verify;

use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, Parser, Subcommand};

/// Finds store-buffer races in C, C++, Rust and .orf models, shows them, and fixes them.
#[derive(Parser)]
#[command(name = "orf", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to colour the output
    #[arg(long, global = true, value_name = "WHEN", default_value_t, display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Report races and errors in files and folders
    Check(check::Args),
    /// Insert the fewest barriers that clear the race warnings
    Fix(fix::Args),
    /// Tell which operations and functions synchronize, and why
    Facts(facts::Args),
    /// Find a model's outcomes, failed assertions and hangs
    Explore(explore::Args),
    /// Decide whether a model's objects are correct, alone and together
    Verify(verify::Args),
    /// Run x86 litmus tests, and report as herd7 does
    Litmus(litmus::Args),
    /// Write the two sides of a race in C, C++ or Rust as a .orf model
    Extract(extract::Args),
    /// Format .orf files
    Fmt(fmt::Args),
    /// Print a diagnostic's page
    Explain(explain::Args),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because some editors pass it
        #[arg(long)]
        stdio: bool,
        /// Accepted because some editors pass it
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<u32>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

const EXIT_STATUS: &str = "\
Exit status:
  0  nothing found
  1  a warning or a violated property
  2  bad usage, unreadable input or an error in a model
  3  a search met a limit before it found anything";

/// How a run ends. Of several, the greatest stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean,
    Limited,
    Found,
    Failed,
}

impl Status {
    /// This status if `condition` holds, else `Clean`.
    fn when(self, condition: bool) -> Status {
        if condition { self } else { Status::Clean }
    }
}

/// A command gave up, and has said why.
struct Stopped;

type Outcome = Result<Status, Stopped>;

pub(crate) fn run() -> ExitCode {
    let cli = Cli::parse();
    output::choose_colors(cli.color);
    let outcome = match cli.command {
        Command::Check(args) => check::run(&args),
        Command::Fix(args) => fix::run(&args),
        Command::Facts(args) => facts::run(&args),
        Command::Explore(args) => explore::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Lsp { .. } => return crate::lsp::run(),
        Command::Litmus(args) => litmus::run(&args),
        Command::Extract(args) => extract::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Completions { shell } => completions(shell),
    };
    ExitCode::from(match outcome {
        Ok(Status::Clean) => 0,
        Ok(Status::Found) => 1,
        Ok(Status::Failed) | Err(Stopped) => 2,
        Ok(Status::Limited) => 3,
    })
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "orf", &mut script);
    output::raw(&script)?;
    Ok(Status::Clean)
}
