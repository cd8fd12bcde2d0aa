//! `gillnet unpack`: prints the source that a packed PHP file would run.

mod json;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gillnet_php::{Layer, Limits, Report, Stop};

use crate::output::{AlreadyReported, escape, warn};

const THE_FILE: &str = "the file itself, simplified";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The PHP file, or - for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// Show every layer, and how it was decoded
    #[arg(long)]
    layers: bool,
    /// Pretty-print the source
    #[arg(long)]
    format: bool,
    /// Undo obfuscation that needs no eval: fold decoders and tables, straighten gotos, and format
    #[arg(long)]
    simplify: bool,
    /// Let the script include and read this file, in which its loader is; may be repeated
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    loader: Vec<PathBuf>,
    /// Also list what could not be followed and looks harmless, such as a template engine's eval
    #[arg(long)]
    notes: bool,
    /// Print one JSON object with every layer and what stopped the rest
    #[arg(long)]
    json: bool,
    /// Write each layer to DIR/layer-NUMBER.php.txt, and print the paths in place of the source
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output: Option<PathBuf>,
    /// Stop after evaluating this many expressions and statements
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().steps)]
    max_steps: u64,
    /// Stop at this many layers inside each other
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().depth)]
    max_depth: usize,
    /// Stop at this much memory for the script's data; the layers may take a quarter of it, and the
    /// file a sixteenth
    #[arg(long, value_name = "MIB", help_heading = "Limits", default_value_t = Limits::default().memory >> 20)]
    max_memory: usize,
}

pub(crate) fn run(args: Args) -> Result<bool> {
    let limits = args.limits();
    let source = read(&args.file, limits.input).with_context(|| args.name())?;
    let report = unpack(&source, &args)?;
    let file = args.simplified_file(&report, &source);
    let is_source = report.simplified_source().is_some()
        || report.layers().is_empty()
        || args.simplify && shows_its_layers(&report, &source);
    let is_shown = report.is_packed() || file.is_some();
    let has_failed = args.simplify && !is_shown && is_php(&source);
    let paths = args
        .output
        .as_deref()
        .map(|dir| write_layers(dir, &report, file.as_deref(), &args))
        .transpose()?;
    let mut out = BufWriter::new(io::stdout().lock());
    match paths {
        _ if args.json => json::print_json(&mut out, &report, file, &args)?,
        Some(paths) => print_paths(&mut out, &paths, &args)?,
        None if args.layers => print_layers(&mut out, &report, file, &args)?,
        None if report.is_virtual_machine() => {}
        None => print_source(&mut out, &report, file.filter(|_| is_source), &args)?,
    }
    out.flush()?;
    if !is_shown && !has_failed && !args.json {
        warn_of_nothing_packed(&source, &args);
    }
    warn_of_missing_code(&report, &args);
    if report.is_incomplete() || has_failed { Err(AlreadyReported.into()) } else { Ok(is_shown) }
}

fn unpack(source: &[u8], args: &Args) -> Result<Report> {
    fn name_of(path: &Path) -> &[u8] {
        let name = path.file_name().filter(|_| path != Path::new("-"));
        name.map_or(b"index.php", |name| name.as_encoded_bytes())
    }
    let (limits, mut contents) = (args.limits(), Vec::new());
    for path in &args.loader {
        let name = escape::field(path.as_os_str().as_encoded_bytes());
        let content = read(path, limits.input).with_context(|| format!("the loader {name}"))?;
        if content.len() > limits.input {
            bail!("the loader {name} is too large; --max-memory raises the limit");
        }
        contents.push(content);
    }
    let loaders: Vec<_> =
        args.loader.iter().zip(&contents).map(|(path, it)| (name_of(path), &it[..])).collect();
    Ok(gillnet_php::unpack_with_loaders(name_of(&args.file), source, &loaders, &limits))
}

fn is_php(source: &[u8]) -> bool {
    memchr::memmem::find(source, b"<?").is_some()
}

/// Whether every layer stands in the file word for word and hides nothing, as in `eval('return 1;')`.
/// The file is then the thing to simplify.
fn shows_its_layers(report: &Report, source: &[u8]) -> bool {
    let is_shown = |layer: &Layer| memchr::memmem::find(source, layer.code()).is_some();
    report.simplified().iter().all(|it| it.layer().is_none())
        && report.layers().iter().all(is_shown)
}

impl Args {
    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.steps, limits.depth) = (self.max_steps, self.max_depth);
        limits.memory = self.max_memory.saturating_mul(1 << 20);
        (limits.output, limits.input) = (limits.memory / 4, limits.memory / 16);
        limits
    }

    fn name(&self) -> String {
        escape::field(self.file.as_os_str().as_encoded_bytes()).into_owned()
    }

    /// The simplified form of the file itself, if it hides text or that was asked for.
    fn simplified_file(&self, report: &Report, source: &[u8]) -> Option<Vec<u8>> {
        let is_wanted =
            shows_its_layers(report, source) || self.layers || self.json || self.output.is_some();
        match report.simplified().first().filter(|it| it.layer().is_none()) {
            Some(file) if self.simplify || report.simplified_source().is_some() => {
                Some(file.text().to_vec())
            }
            None if self.simplify && is_wanted && is_php(source) => {
                self.simplified("the file", source)
            }
            _ => None,
        }
    }

    fn simplified(&self, what: &str, file: &[u8]) -> Option<Vec<u8>> {
        let complain = |stop: &Stop| {
            warn(format!("{}: {what} is not simplified: {}", self.name(), stop.reason()))
        };
        gillnet_php::simplify(file, &self.limits()).inspect_err(complain).ok()
    }

    /// A layer as a PHP file, simplified or formatted if that was asked for.
    fn source_of(&self, report: &Report, index: usize) -> Vec<u8> {
        let layer = &report.layers()[index];
        let file = layer.to_valid_file();
        if self.simplify {
            let ready = report.simplified().iter().find(|it| it.layer() == Some(index));
            let text = ready.map(|it| it.text().to_vec());
            return text
                .or_else(|| self.simplified(&format!("layer {}", index + 1), &file))
                .unwrap_or(file);
        }
        if !self.format {
            return file;
        }
        gillnet_php::format(&file).unwrap_or_else(|| {
            let (name, number) = (self.name(), index + 1);
            warn(format!(
                "{name}: layer {number} is not formatted: it is not valid PHP, or too deep"
            ));
            file
        })
    }
}

/// One byte more than `limit` is enough for the unpacker to report it.
fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    if path.is_dir() {
        bail!("is a directory; to look inside every file of one, use `gillnet search --unpack`");
    }
    let input: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut source = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut source)?;
    Ok(source)
}

/// The extension keeps a web server from running what was recovered.
fn write_layers(
    dir: &Path,
    report: &Report,
    file: Option<&[u8]>,
    args: &Args,
) -> Result<Vec<(PathBuf, String)>> {
    let width = report.layers().len().to_string().len().max(2);
    let path = |number: usize| dir.join(format!("layer-{number:0width$}.php.txt"));
    let numbers = usize::from(file.is_none())..=report.layers().len();
    if let Some(taken) = numbers.clone().map(path).find(|path| path.symlink_metadata().is_ok()) {
        bail!("{} already exists; give -o a new directory", taken.display());
    }
    let write = |number: usize| {
        let (source, description) = match number.checked_sub(1) {
            Some(index) => (args.source_of(report, index), describe(&report.layers()[index])),
            None => (file.unwrap_or_default().to_vec(), THE_FILE.into()),
        };
        fs::create_dir_all(dir)
            .and_then(|()| File::create_new(path(number))?.write_all(&source))
            .with_context(|| format!("cannot write {}", path(number).display()))?;
        Ok((path(number), description))
    };
    numbers.map(write).collect()
}

fn describe(layer: &Layer) -> String {
    let parent = layer.parent().map_or("the file".into(), |index| format!("layer {}", index + 1));
    let steps = match layer.decoded_by() {
        [] => String::new(),
        steps => format!(", by {}", steps.join(", ")),
    };
    let (len, sink, line) = (layer.code().len(), layer.sink(), layer.line());
    format!("{len} bytes, {sink} at line {line} of {parent}{steps}")
}

fn print_paths(out: &mut impl Write, paths: &[(PathBuf, String)], args: &Args) -> io::Result<()> {
    for (path, description) in paths {
        let path = escape::field(path.as_os_str().as_encoded_bytes());
        match args.layers {
            true => writeln!(out, "{path}: {description}")?,
            false => writeln!(out, "{path}")?,
        }
    }
    Ok(())
}

/// To a pipe or a file the bytes are exact, and a line end is added only with `ends_line`.
fn print_code(out: &mut impl Write, code: &[u8], ends_line: bool) -> io::Result<()> {
    let is_terminal = io::stdout().is_terminal();
    match is_terminal {
        true => out.write_all(escape::text(code).as_bytes())?,
        false => out.write_all(code)?,
    }
    if (ends_line || is_terminal) && !code.ends_with(b"\n") {
        writeln!(out)?;
    }
    Ok(())
}

/// Prints one PHP file: `file` if there is one, and otherwise the innermost layers.
fn print_source(
    out: &mut impl Write,
    report: &Report,
    file: Option<Vec<u8>>,
    args: &Args,
) -> io::Result<()> {
    let source = file.or_else(|| report.join_innermost(|index, _| args.source_of(report, index)));
    source.map_or(Ok(()), |source| print_code(out, &source, false))
}

fn print_layers(
    out: &mut impl Write,
    report: &Report,
    file: Option<Vec<u8>>,
    args: &Args,
) -> io::Result<()> {
    if let Some(file) = file {
        writeln!(out, "==> layer 0: {THE_FILE} <==")?;
        print_code(out, &file, true)?;
    }
    for (index, layer) in report.layers().iter().enumerate() {
        writeln!(out, "==> layer {}: {} <==", index + 1, describe(layer))?;
        print_code(out, &args.source_of(report, index), true)?;
    }
    Ok(())
}

fn warn_of_nothing_packed(source: &[u8], args: &Args) {
    let hint = match source {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [b'<', 0, b'?', 0, ..] | [0, b'<', 0, b'?', ..] => {
            ": it is UTF-16, which PHP does not run; convert it to UTF-8 first"
        }
        _ if !is_php(source) => ": it has no <?php tag",
        _ => "",
    };
    warn(format!("{}: nothing is packed{hint}", args.name()));
}

/// Says on standard error why there may be more.
fn warn_of_missing_code(report: &Report, args: &Args) {
    let name = args.name();
    if report.is_virtual_machine() {
        return report.stops().iter().for_each(|stop| warn(format!("{name}: {}", stop.reason())));
    }
    let parents: HashSet<_> = report.layers().iter().filter_map(Layer::parent).collect();
    let layers = report.layers().iter().enumerate();
    // Decoded layers that are neither shown nor loaders of another, such as decoys.
    let left_out = layers
        .filter(|(at, it)| {
            (!it.is_innermost() || report.simplified_source().is_some())
                && !parents.contains(at)
                && !it.decoded_by().is_empty()
        })
        .count();
    if left_out > 0 && !args.layers && !args.json && args.output.is_none() {
        warn(format!("{name}: lesser layers are not shown ({left_out}); --layers shows them"));
    }
    if report.is_incomplete() {
        let how = if report.layers().is_empty() { "opened" } else { "fully opened" };
        warn(format!("{name}: looks packed but could not be {how}"));
    }
    report.stops().iter().for_each(|stop| warn(format!("{name}: {stop}")));
    if args.notes {
        report.notes().iter().for_each(|note| warn(format!("{name}: note: {note}")));
    }
    if report.stops().iter().any(Stop::needs_loader) {
        warn("if you have that file, name it with --loader");
    }
    if report.stops().iter().any(Stop::is_adjustable_limit) {
        warn("--max-steps, --max-depth and --max-memory raise the limits");
    }
}
