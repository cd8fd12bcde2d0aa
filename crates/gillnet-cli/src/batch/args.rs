//! The input options that `search`, `count` and `replace` share.

use std::ffi::OsString;
use std::time::Instant;

use anyhow::{Result, bail};
use encoding_rs::Encoding;
use gillnet::{Form, Matcher};

use super::{Needs, Stats, Subject};
use crate::input::patterns::Patterns;
use crate::input::walk::WalkArgs;
use crate::input::{container, encoding};

#[derive(clap::Args)]
#[command(next_help_heading = "Inputs")]
pub(crate) struct InputArgs {
    #[command(flatten)]
    pub(crate) walk: WalkArgs,
    /// The encoding of inputs that have no byte-order mark; "none" ignores marks too
    #[arg(long, value_name = "NAME", value_parser = InputEncoding::parse)]
    pub(super) encoding: Option<InputEncoding>,
    #[command(flatten)]
    pub(crate) containers: ContainerArgs,
    /// The name to show for standard input
    #[arg(long, value_name = "LABEL", default_value = "(standard input)")]
    pub(super) label: OsString,
    /// Do not report inputs that cannot be read; the status is still 2
    #[arg(short = 's', long)]
    pub(super) no_messages: bool,
    /// The number of threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    /// Print the plan, the bytes read and the speed to standard error
    #[arg(long)]
    stats: bool,
    /// Never show a progress bar
    #[arg(long)]
    pub(super) no_progress: bool,
}

/// The options that open compressed inputs and archives.
#[derive(clap::Args)]
#[command(next_help_heading = "Inputs")]
pub(crate) struct ContainerArgs {
    /// Read inputs compressed with gzip, zstd, xz, lzma, bzip2 or lz4
    #[arg(long)]
    decompress: bool,
    /// Likewise, and read each member of tar and ZIP archives
    #[arg(long)]
    pub(crate) archives: bool,
    /// The most levels of archives and compression inside each other
    #[arg(long, value_name = "N", default_value_t = 16)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=64))]
    max_nesting: u8,
    /// Stop when an input expands past 256 MiB plus N times its size; 0 is no limit [default: 500]
    #[arg(long, value_name = "N")]
    max_expansion: Option<u64>,
}

impl ContainerArgs {
    /// `None` if inputs are read as they are.
    pub(super) fn options(&self) -> Option<container::Options> {
        let Self { decompress, archives, max_nesting, max_expansion } = *self;
        let options =
            container::Options { archives, max_nesting: max_nesting.into(), max_expansion };
        (decompress || archives).then_some(options)
    }
}

/// The options that widen what `search` and `count` look at.
#[derive(clap::Args)]
#[command(next_help_heading = "Inputs")]
pub(crate) struct ReachArgs {
    /// Also find each pattern in UTF-16LE, as it stands in Windows binaries
    #[arg(long, conflicts_with = "encoding")]
    pub(crate) wide: bool,
    /// Also look in every layer of packed PHP and at what obfuscation hides, without running it
    #[arg(long)]
    pub(crate) unpack: bool,
}

#[derive(Clone, Copy)]
pub(super) enum InputEncoding {
    None,
    Named(&'static Encoding),
}

impl InputEncoding {
    fn parse(label: &str) -> Result<Self, String> {
        if label == "none" { Ok(Self::None) } else { encoding::parse(label).map(Self::Named) }
    }
}

impl ReachArgs {
    pub(crate) fn matcher(&self, patterns: &Patterns) -> Result<Matcher> {
        if self.wide { patterns.wide_matcher() } else { patterns.matcher() }
    }

    pub(crate) fn needs(&self, patterns: &Patterns, hex: bool) -> Needs {
        let wide = self.wide || patterns.forms().contains(&Form::Wide);
        Needs { hex, wide, unpack: self.unpack, ..Needs::default() }
    }
}

impl InputArgs {
    pub(crate) fn named_encoding(&self) -> Option<&'static Encoding> {
        match self.encoding {
            Some(InputEncoding::Named(encoding)) => Some(encoding),
            _ => None,
        }
    }

    pub(super) fn threads(&self) -> usize {
        match self.threads {
            None | Some(0) => std::thread::available_parallelism().map_or(1, usize::from),
            Some(threads) => threads.into(),
        }
    }

    pub(super) fn check(&self, needs: &Needs) -> Result<()> {
        if needs.hex && self.named_encoding().is_some() {
            bail!("--hex searches the inputs' own bytes, so it cannot be used with --encoding");
        }
        if needs.rewrites && self.containers.archives {
            bail!("replace cannot write an archive back; extract its members first");
        }
        Ok(())
    }

    /// `None` without `--stats`.
    pub(crate) fn stats(&self, started: Instant, subject: Subject) -> Option<Stats> {
        self.stats.then_some(Stats { started, subject })
    }
}
