//! The `gillnet` command line, as a library so that the Python package can ship it too.

mod batch;
mod commands;
mod find;
mod flag_order;
mod input;
mod lines;
mod ordered;
mod output;
mod platform;
mod usage;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

/// Finds one fixed string or ten million in text or bytes.
#[derive(Parser)]
#[command(name = "gillnet", bin_name = "gillnet", version, max_term_width = 100)]
#[command(after_help = "The exit status is 0 if something was found, 1 if not, 2 on an error.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the lines that hold any of the patterns, like grep -F
    Search(Box<commands::search::Args>),
    /// Count the matches of each pattern, most frequent first
    Count(Box<commands::count::Args>),
    /// Replace or mask the matches
    Replace(Box<commands::replace::Args>),
    /// Run YARA rules on files
    Scan(Box<commands::scan::Args>),
    /// Save patterns, labels and text rules as a matcher that loads at once
    Compile(Box<commands::compile::Args>),
    /// Show how KMP and Aho-Corasick work on your own patterns
    Explain(Box<commands::explain::Args>),
    /// Recover the source of eval-packed PHP without running it
    Unpack(commands::unpack::Args),
    /// Print a completion script for a shell
    Completions(commands::completions::Args),
    /// Print a manual page, or write them all to a directory
    Man(commands::man::Args),
}

const FOUND: u8 = 0;
const NOT_FOUND: u8 = 1;
const ERROR: u8 = 2;

fn parse(mut args: Vec<OsString>) -> Result<Cli, clap::Error> {
    loop {
        match Cli::try_parse_from(&args) {
            Err(error) if commands::search::respell_context(&error, &mut args) => {}
            parsed => return parsed,
        }
    }
}

/// Runs the command line and returns its exit status: 0 (found), 1 (nothing found) or 2 (error).
/// The first argument is the program's name.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let args: Vec<_> = args.into_iter().collect();
    let cli = match parse(args.clone()) {
        Ok(cli) => cli,
        Err(usage) => {
            if let Some(advice) = usage::advice(&usage, &args, &Cli::command()) {
                output::warn(advice);
                return ERROR;
            }
            // There is nowhere left to report a failure to print.
            let _ = usage.print();
            return if usage.use_stderr() { ERROR } else { FOUND };
        }
    };
    platform::enable_colors();
    let outcome = match cli.command {
        Command::Search(args) => commands::search::run(*args),
        Command::Count(args) => commands::count::run(*args),
        Command::Replace(args) => commands::replace::run(*args),
        Command::Scan(args) => commands::scan::run(*args),
        Command::Compile(args) => commands::compile::run(*args),
        Command::Completions(args) => commands::completions::run(args),
        Command::Man(args) => commands::man::run(args),
        Command::Explain(args) => commands::explain::run(*args),
        Command::Unpack(args) => commands::unpack::run(args),
    };
    match outcome {
        Ok(true) => FOUND,
        Ok(false) => NOT_FOUND,
        Err(error) if output::is_closed_pipe(&error) => FOUND,
        Err(error) => {
            if !error.is::<output::AlreadyReported>() {
                output::warn(format_args!("{error:#}"));
            }
            ERROR
        }
    }
}
