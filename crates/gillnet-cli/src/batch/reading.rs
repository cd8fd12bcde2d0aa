//! Opening one input, and handing its members and layers to the command.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::atomic::Ordering;

use super::args::InputEncoding;
use super::job::AfterClose;
use super::{BINARY_HEAD_LEN, Batch, Job, Layer, Outcome};
use crate::input::container::{self, Format};
use crate::input::decode::Keep;
use crate::input::reader::{CountedFile, Reader};
use crate::input::walk::{Input, InputKind, describe};
use crate::input::{encoding, utf16};
use crate::ordered::Turn;
use crate::output::escape;
use crate::output::sink::{Out, Sink};
use crate::platform::{FileId, stdin_file};

/// How much of an input is looked at for signs of an encoding that was not declared.
const SNIFF_LEN: usize = 64 << 10;

impl Batch<'_> {
    pub(super) fn read_input(
        &self,
        turn: &Turn,
        sink: &Sink,
        buffer: &mut Vec<u8>,
        outcome: &mut Outcome,
        mut visit: impl FnMut(&mut Job) -> io::Result<bool>,
    ) {
        let input = &self.inputs.list[turn.index];
        (outcome.found, outcome.failed) = (false, false);
        let (name, visit) = (Vec::new(), &mut visit);
        let mut reading = Reading {
            batch: self,
            input,
            name,
            member: None,
            turn,
            sink,
            outcome,
            visit,
            after_close: None,
        };
        reading.enter(&[]);
        let outcome = reading.read(buffer).and_then(|()| {
            reading.after_close.take().map_or(Ok(()), |step| step(&mut reading.outcome.pending))
        });
        if let Err(error) = outcome {
            reading.fail(&error);
        }
    }
}

struct Reading<'a> {
    batch: &'a Batch<'a>,
    input: &'a Input,
    /// Of the text being read, as results show it.
    name: Vec<u8>,
    /// That text's path in the innermost archive.
    member: Option<Vec<u8>>,
    turn: &'a Turn<'a>,
    sink: &'a Sink<'a>,
    outcome: &'a mut Outcome,
    visit: &'a mut dyn FnMut(&mut Job) -> io::Result<bool>,
    after_close: Option<AfterClose>,
}

/// Takes the texts inside a compressed input or an archive.
struct Contents<'a, 'r> {
    reading: &'a mut Reading<'r>,
    buffer: &'a mut Vec<u8>,
}

impl container::Visitor for Contents<'_, '_> {
    fn text(&mut self, members: &[Vec<u8>], text: &mut dyn Read) -> io::Result<()> {
        let Self { reading, buffer } = self;
        reading.enter(members);
        let mut reader = Reader::of_stream(text, buffer);
        reader.fill()?;
        let format = Format::of(reader.window());
        let unpacked = reading.visit_text(reader, format)?;
        reading.visit_layers(unpacked, buffer)?;
        reading.out().end_member();
        Ok(())
    }

    fn failed(&mut self, members: &[Vec<u8>], error: &io::Error) {
        self.reading.enter(members);
        self.reading.fail(error);
        self.reading.out().end_member();
    }

    fn is_done(&self) -> bool {
        let Reading { batch, turn, sink, outcome, .. } = &*self.reading;
        (outcome.found && batch.needs.stops_at_first) || turn.is_cancelled() || sink.has_failed()
    }
}

/// What `--unpack` has recovered from a text, and what has been found in it so far.
#[derive(Default)]
struct Layers {
    report: Option<gillnet_php::Report>,
    found: bool,
}

/// Where a text stands among those of its input or member; see [`Job`].
#[derive(Default)]
struct Place<'a> {
    layer: Layer<'a>,
    completes_input: bool,
    found_before: bool,
}

impl Layers {
    /// Each layer's code, and then each simplified text.
    fn texts(&self) -> impl Iterator<Item = (Layer<'_>, &[u8])> {
        let codes = self.report.iter().flat_map(|report| report.layers()).zip(1..);
        let codes = codes.map(|(it, number)| (Layer { number, simplified: None }, it.code()));
        let simplified = self.report.iter().flat_map(|report| report.simplified()).map(|it| {
            let number = it.layer().map_or(0, |index| index + 1);
            (Layer { number, simplified: Some(it) }, it.text())
        });
        codes.chain(simplified)
    }

    /// Whether no text follows the first `count`, and none may be missing.
    fn end_after(&self, count: usize) -> bool {
        self.report.as_ref().is_none_or(|report| {
            count == report.layers().len() + report.simplified().len() && !report.is_incomplete()
        })
    }
}

impl Reading<'_> {
    fn read(&mut self, buffer: &mut Vec<u8>) -> io::Result<()> {
        let Some(file) = self.open()? else { return Ok(()) };
        let file = CountedFile { file: &file, bytes_read: &self.batch.progress.bytes };
        let options = self.batch.args.containers.options();
        let mut reader = Reader::of_file(file, buffer);
        while reader.fill()?
            && options.is_some_and(|it| !container::has_enough_head(reader.window(), it.archives))
        {
        }
        let mut format = Format::of(reader.window());
        if format.is_none()
            && options.is_some_and(|options| options.archives)
            && reader.plain_file().is_some_and(|(_, len)| container::ends_as_zip(file.file, len))
        {
            format = Some(Format::Zip);
        }
        if let Some(options) = options
            && format.is_some_and(|format| options.archives || format != Format::Tar)
        {
            let whole = Cursor::new(reader.window().to_vec()).chain(file);
            drop(reader);
            container::open(whole, format, options, &mut Contents { reading: self, buffer });
            return Ok(());
        }
        let unpacked = self.visit_text(reader, format)?;
        self.visit_layers(unpacked, buffer)
    }

    /// Names the text to be read. A member's name is chosen by whoever made the archive, so it is
    /// escaped even in a pipe, where a line end in it would forge a result.
    fn enter(&mut self, members: &[Vec<u8>]) {
        self.name.clear();
        self.name.extend_from_slice(match self.input.kind {
            InputKind::Stdin => self.batch.args.label.as_encoded_bytes(),
            _ => self.input.path.as_os_str().as_encoded_bytes(),
        });
        for member in members {
            self.name.extend_from_slice(format!("[{}]", escape::field(member)).as_bytes());
        }
        self.member = members.last().cloned();
    }

    /// `unopened` is the text's format, if it has one that is not being opened.
    fn visit_text(&mut self, mut reader: Reader, unopened: Option<Format>) -> io::Result<Layers> {
        if let Some(format) = unopened {
            self.outcome.unopened = Some((escape::field(&self.name).into_owned(), format));
        }
        let report = self.batch.needs.unpack.then(|| self.unpack(&mut reader)).transpose()?;
        let mut layers = Layers { report, found: false };
        let place = Place { completes_input: layers.end_after(0), ..Place::default() };
        layers.found = self.visit_layer(&mut reader, place, unopened)?;
        Ok(layers)
    }

    fn visit_layers(&mut self, layers: Layers, buffer: &mut Vec<u8>) -> io::Result<()> {
        let mut found_before = layers.found;
        for ((layer, text), count) in layers.texts().zip(1..) {
            let place = Place { layer, completes_input: layers.end_after(count), found_before };
            found_before |= self.visit_layer(&mut Reader::of_stream(text, buffer), place, None)?;
        }
        Ok(())
    }

    fn visit_layer(
        &mut self,
        reader: &mut Reader,
        Place { layer, completes_input, found_before }: Place,
        unopened: Option<Format>,
    ) -> io::Result<bool> {
        let batch = self.batch;
        let keep = if layer.simplified.is_some() { Keep::Offsets } else { batch.needs.keep };
        self.decode(reader, unopened.is_none(), keep)?;
        let head = &reader.window()[..reader.window().len().min(BINARY_HEAD_LEN)];
        if batch.needs.skips_binary && memchr::memchr(0, head).is_some() {
            return Ok(false);
        }
        let (is_live, unopened) = (self.is_live(), unopened.filter(|_| !self.is_raw()));
        let Self { input, sink, turn, .. } = *self;
        let found = (self.visit)(&mut Job {
            input,
            name: &self.name,
            member: self.member.as_deref(),
            unopened,
            layer,
            completes_input,
            found_before,
            reader,
            out: Out { pending: &mut self.outcome.pending, sink, turn, is_live },
            after_close: &mut self.after_close,
            batch,
        })?;
        self.outcome.found |= found;
        self.check_decoding(reader);
        Ok(found)
    }

    /// Whether reads may wait.
    fn is_live(&self) -> bool {
        !matches!(self.input.kind, InputKind::File { .. })
    }

    /// Whether the user has asked for the input's own bytes.
    fn is_raw(&self) -> bool {
        self.batch.needs.hex || matches!(self.batch.args.encoding, Some(InputEncoding::None))
    }

    fn out(&mut self) -> Out<'_> {
        let is_live = self.is_live();
        Out { pending: &mut self.outcome.pending, sink: self.sink, turn: self.turn, is_live }
    }

    /// `None` if there is nothing to read.
    fn open(&mut self) -> io::Result<Option<File>> {
        // A pipe is opened only in its turn: it may be named twice, or never be needed.
        if matches!(self.input.kind, InputKind::Stdin | InputKind::Special) {
            if !self.turn.wait() {
                return Ok(None);
            }
            self.sink.write(&mut self.outcome.pending, true);
        }
        let file = match &self.input.kind {
            InputKind::Stdin => stdin_file()?,
            InputKind::File { .. } | InputKind::Special => File::open(&self.input.path)?,
            InputKind::Directory => {
                return Err(io::Error::other("Is a directory; -r reads the files under it"));
            }
            InputKind::Unreadable(cause) => return Err(io::Error::other(cause.clone())),
            InputKind::Loop => {
                self.warn("warning: recursive directory loop");
                return Ok(None);
            }
        };
        if self.batch.needs.echoes_input
            && let Some(output) = self.sink.file_id
            && FileId::of_file(&file) == Some(output)
        {
            return Err(io::Error::other("input file is also the output"));
        }
        Ok(Some(file))
    }

    fn unpack(&mut self, reader: &mut Reader) -> io::Result<gillnet_php::Report> {
        let limits = gillnet_php::Limits::default();
        while reader.window().len() <= limits.input && reader.fill()? {}
        // Some packers use the file's own name as a key.
        let own_name = match (&self.member, &self.input.kind) {
            (Some(path), _) => path.rsplit(|&byte| byte == b'/').next(),
            (None, InputKind::Stdin) => None,
            (None, _) => self.input.path.file_name().map(|name| name.as_encoded_bytes()),
        };
        let report = match own_name {
            Some(name) => gillnet_php::unpack_named(name, reader.window(), &limits),
            None => gillnet_php::unpack(reader.window(), &limits),
        };
        if report.is_incomplete() {
            self.outcome.failed = true;
            let stops: Vec<_> = report.stops().iter().map(ToString::to_string).collect();
            // Not an unreadable file, so -s does not hide it.
            self.tell(format!("looks packed and could not be fully opened: {}", stops.join("; ")));
        }
        Ok(report)
    }

    fn decode(&mut self, reader: &mut Reader, may_be_text: bool, keep: Keep) -> io::Result<()> {
        let Batch { args, needs, .. } = self.batch;
        let (is_raw, declared) = (self.is_raw(), args.named_encoding());
        if !is_raw {
            reader.decode(declared, !needs.wide, keep)?;
        }
        if reader.window().is_empty() {
            reader.fill()?;
        }
        if may_be_text && !is_raw && !needs.wide && declared.is_none() && reader.mark.is_empty() {
            let window = reader.window();
            self.check_head(&window[..window.len().min(SNIFF_LEN)]);
        }
        Ok(())
    }

    /// Warns of text in which the patterns would be missed for want of `--encoding`.
    fn check_head(&mut self, head: &[u8]) {
        if encoding::is_utf32(head) {
            self.warn(
                "warning: UTF-32 is searched as bytes; convert it with iconv -f utf-32 -t utf-8",
            );
        } else if let Some(likely) = utf16::unmarked(head) {
            let likely = likely.name();
            self.warn(format!("warning: this looks like {likely}; pass --encoding {likely}"));
        } else if !self.batch.has_checked_legacy.load(Ordering::Relaxed)
            && encoding::is_legacy_text(head)
            && !self.batch.args.no_messages
        {
            self.outcome.legacy_warning = Some(format!(
                "{}: warning: not UTF-8, so {} here and in files like it; name its encoding with \
                 --encoding (gbk, big5, shift_jis, ...)",
                escape::field(&self.name),
                match self.batch.needs.writes_beyond_ascii {
                    true => "text beyond ASCII may be missed or written wrongly",
                    false => "patterns beyond ASCII may be missed",
                }
            ));
        }
    }

    fn check_decoding(&mut self, reader: &Reader) {
        let Some(decoder) = reader.decoder() else { return };
        let encoding = decoder.encoding().name();
        if decoder.is_utf8 == Some(true) && reader.mark.is_empty() {
            self.warn(format!(
                "warning: this looks like UTF-8 and was read as {encoding}, so matches may be \
                 missed; search it without --encoding"
            ));
        } else if let Some(offset) = decoder.first_error {
            self.warn(format!(
                "warning: not valid {encoding} at byte {offset}, so matches may be missed; \
                 check --encoding, or search the bytes with --encoding none"
            ));
        }
    }

    fn fail(&mut self, error: &io::Error) {
        self.outcome.failed = true;
        self.warn(describe(error));
    }

    fn warn(&mut self, message: impl std::fmt::Display) {
        if !self.batch.args.no_messages {
            self.tell(message);
        }
    }

    fn tell(&mut self, message: impl std::fmt::Display) {
        self.outcome.pending.messages.push(format!("{}: {message}", escape::field(&self.name)));
    }
}
