//! `gillnet replace`: copies inputs with their matches replaced or masked.

mod decoded;
mod in_place;

use std::ffi::OsString;
use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Result, bail};
use gillnet::{Matcher, Replacement};

use crate::batch::{Batch, InputArgs, Job, Needs, Subject};
use crate::input::decode::Keep;
use crate::input::patterns::{KindArg, PatternArgs};
use crate::input::reader::Reader;
use crate::output::sink::Out;
use crate::output::{escape, warn};

#[derive(clap::Args)]
#[command(args_override_self = true, mut_arg("archives", |refused| refused.hide(true)))]
#[command(group(clap::ArgGroup::new("replacement").args(["with", "with_label", "mask"]).required(true)))]
pub(crate) struct Args {
    /// The pattern, unless an option gives it; then the inputs, where none or - is standard input
    #[arg(value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
    operands: Vec<OsString>,
    /// Replace each match with TEXT, which may be empty
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    with: Option<OsString>,
    /// Replace each match with its pattern's label
    #[arg(long)]
    with_label: bool,
    /// Replace each character of every match, overlapping ones too, with CHAR or *
    #[arg(long, value_name = "CHAR", conflicts_with = "kind")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "*")]
    mask: Option<char>,
    /// Which matches to replace; a run of overlapping ones is replaced as one
    #[arg(long = "match", value_name = "KIND", default_value = "leftmost-longest")]
    kind: KindArg,
    /// Rewrite the files that have a match, each in one step, and print nothing
    #[arg(long, conflicts_with = "decompress")]
    in_place: bool,
    /// Skip binary inputs
    #[arg(short = 'I')]
    skip_binary: bool,
    #[command(flatten)]
    patterns: PatternArgs,
    #[command(flatten)]
    inputs: InputArgs,
}

struct Rewrite {
    matcher: Matcher,
    replacement: Replacement,
}

/// Where a rewritten input goes.
trait Destination: Write {
    /// Says whether to go on.
    fn before_read(&mut self) -> bool;
}

pub(crate) fn run(mut args: Args) -> Result<bool> {
    let started = Instant::now();
    let patterns = args.patterns.load(&mut args.operands, args.inputs.named_encoding())?;
    let writes_beyond_ascii = match (&args.with, args.mask) {
        (Some(text), _) => text.to_str().is_some_and(|text| !text.is_ascii()),
        (_, Some(mask)) => !mask.is_ascii(),
        _ => (0..patterns.len()).filter_map(|index| patterns.label(index)).any(|l| !l.is_ascii()),
    };
    let replacement = match (args.with, args.mask) {
        (Some(text), _) => Replacement::text(text.as_encoded_bytes()),
        (_, Some(mask)) => Replacement::mask(mask),
        _ => Replacement::label(),
    };
    if args.with_label {
        let listed = || (0..patterns.len()).filter(|&index| !patterns.get(index).is_empty());
        match listed().find(|&index| patterns.label(index).is_none()) {
            Some(_) if listed().all(|index| patterns.label(index).is_none()) => {
                bail!("--with-label needs labels; read them with --csv and --label-column");
            }
            Some(index) => warn(format_args!(
                "{}: warning: this pattern has no label, so its matches are left as they are",
                patterns.place(index)
            )),
            None => {}
        }
    }
    let rewrite =
        Rewrite { matcher: patterns.matcher()?, replacement: replacement.kind(args.kind.into()) };
    let needs = Needs {
        hex: args.patterns.list.hex,
        keep: Keep::Bytes,
        skips_binary: args.skip_binary,
        echoes_input: true,
        writes_beyond_ascii,
        rewrites: true,
        ..Needs::default()
    };
    let mut batch = Batch::new(&args.inputs, &args.operands, Some(&patterns), needs)?;
    let stats = args.inputs.stats(started, Subject::Matcher(rewrite.matcher.clone()));
    if args.in_place {
        in_place::prepare(&mut batch.inputs.list)?;
        let settings = in_place::Settings::new(&args.patterns, &args.inputs.walk);
        return batch.run(stats, |job, (): &mut ()| in_place::rewrite(job, &rewrite, &settings));
    }
    batch.run(stats, |Job { reader, out, .. }, (): &mut ()| {
        let mut screen = Screen { out, unshown: Vec::new() };
        let replaced = rewrite.copy(reader, &mut screen);
        screen.show(screen.unshown.len());
        Ok(replaced? > 0)
    })
}

impl Rewrite {
    /// Returns the number of replacements.
    fn copy(&self, reader: &mut Reader, to: &mut impl Destination) -> io::Result<u64> {
        to.write_all(&reader.mark)?;
        let mut replacer = self.matcher.replacer(self.replacement.clone());
        if let Some(decoder) = reader.decoder() {
            return decoded::copy(replacer, decoder.encoding(), reader, to);
        }
        loop {
            replacer.push(reader.window(), to)?;
            reader.consume(reader.window().len());
            if !to.before_read() || !reader.fill()? {
                return replacer.finish(to);
            }
        }
    }
}

/// Standard output. A terminal gets the text escaped, so it waits for whole characters.
struct Screen<'a, 'o> {
    out: &'a mut Out<'o>,
    unshown: Vec<u8>,
}

impl Screen<'_, '_> {
    fn show(&mut self, len: usize) {
        self.out.pending.bytes.extend_from_slice(escape::text(&self.unshown[..len]).as_bytes());
        self.unshown.drain(..len);
        self.out.write_or_hold_if_full();
    }
}

impl Write for Screen<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.out.sink.is_terminal {
            return self.out.write(bytes);
        }
        self.unshown.extend_from_slice(bytes);
        let broken_end = self.unshown.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
        self.show(self.unshown.len() - broken_end.max(usize::from(self.unshown.ends_with(b"\r"))));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Destination for Screen<'_, '_> {
    fn before_read(&mut self) -> bool {
        self.out.before_read()
    }
}
