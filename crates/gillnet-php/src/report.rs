//! What unpacking one file gave.

use std::fmt;

use crate::limits::{Limit, Limits};
use crate::simplify::Simplified;

/// The index of a layer, or `None` for the file, and a line in it.
pub(crate) type Location = (Option<usize>, u32);

/// The layers recovered from one file, and what kept the evaluator from finding more.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) layers: Vec<Layer>,
    pub(crate) stops: Vec<Stop>,
    pub(crate) notes: Vec<Stop>,
    pub(crate) simplified: Vec<Simplified>,
    /// Whether the file hides a layer that it runs as soon as it is run itself.
    pub(crate) runs_layer: bool,
}

impl Report {
    /// The report on a file of which nothing could be evaluated.
    pub(crate) fn stopped(stop: Stop) -> Self {
        Self { stops: vec![stop], ..Self::default() }
    }

    /// The code of the layers that `outer`, a layer or the file, runs directly or through others.
    /// Scraps are left out.
    pub(crate) fn codes_inside(&self, outer: Option<usize>) -> Vec<&[u8]> {
        crate::meter::charge(self.layers.len());
        let mut is_inside = vec![false; self.layers.len()];
        for (index, layer) in self.layers.iter().enumerate() {
            is_inside[index] =
                layer.parent == outer || layer.parent.is_some_and(|it| is_inside[it]);
        }
        let codes = self.layers.iter().zip(is_inside).filter(|it| it.1).map(|it| it.0.code());
        codes.filter(|code| !crate::text::is_scrap(code)).collect()
    }

    /// Whether one layer is large enough to be what `file` packs. An interpreter evaluates only
    /// scraps, such as one call.
    pub(crate) fn has_whole_source(&self, file: &[u8]) -> bool {
        self.layers.iter().any(|layer| layer.code.len() * 16 > file.len())
    }

    /// The recovered layers in the order they were reached. A parent comes before its children.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// What the evaluator could not get past. Empty unless the report [is
    /// incomplete](Self::is_incomplete).
    pub fn stops(&self) -> &[Stop] {
        &self.stops
    }

    /// The quiet findings: places that could not be followed and show no sign of hiding anything,
    /// such as the `eval` of a template engine. They make a report neither packed nor incomplete.
    pub fn notes(&self) -> &[Stop] {
        &self.notes
    }

    /// The readable form of the file, and then of each layer, that hides text without `eval`. A
    /// search should look in these too. A plain program with compressed assets has one, and is not
    /// [packed](Self::is_packed).
    pub fn simplified(&self) -> &[Simplified] {
        &self.simplified
    }

    /// The simplified file, if that is the source that a reader wants: the file hides text, and any
    /// layers are a small part of it that it does not run at once, or that can be read in it.
    pub fn simplified_source(&self) -> Option<&Simplified> {
        /// How many times larger than its layers a file is that is more than their loader.
        const RATIO: usize = 16;
        let file =
            self.simplified.first().filter(|it| it.layer().is_none() && it.was_obfuscated())?;
        let shown =
            self.layers.iter().filter(|it| it.innermost && !crate::text::is_scrap(&it.code));
        let is_legible = |it: &Layer| crate::findings::is_legible_in(&it.code, file.text());
        let is_source = file.text().len()
            > RATIO * shown.clone().map(|it| it.code.len()).sum::<usize>()
            && (!self.runs_layer || shown.clone().all(is_legible));
        is_source.then_some(file)
    }

    /// Whether the file holds bytecode and an interpreter for it. Any layers are then single
    /// operations of that interpreter, and no source.
    pub fn is_virtual_machine(&self) -> bool {
        self.stops.iter().any(|stop| stop.reason == crate::VIRTUAL_MACHINE)
    }

    /// Whether a layer or hidden text was recovered, or the file looks packed and could not be opened.
    pub fn is_packed(&self) -> bool {
        self.is_incomplete()
            || !self.layers.is_empty()
            || self.simplified.iter().any(Simplified::was_obfuscated)
    }

    /// Whether the file looks packed and some of its code may still be hidden. Such a file must not
    /// be taken for clean; [`stops`](Self::stops) says why.
    pub fn is_incomplete(&self) -> bool {
        !self.stops.is_empty()
    }
}

/// A string that the script would have run as code.
#[derive(Clone, Debug)]
pub struct Layer {
    pub(crate) code: Vec<u8>,
    pub(crate) depth: usize,
    pub(crate) parent: Option<usize>,
    pub(crate) line: usize,
    pub(crate) sink: Sink,
    pub(crate) decoded_by: Vec<String>,
    pub(crate) innermost: bool,
}

impl Layer {
    /// The string, byte for byte. Like any argument of `eval`, it starts inside PHP code.
    pub fn code(&self) -> &[u8] {
        &self.code
    }

    /// The code as a PHP file: with `<?php` and a newline in front, or without its leading `?>`.
    pub fn to_file(&self) -> Vec<u8> {
        match self.code.trim_ascii_start().strip_prefix(b"?>") {
            Some(file) => file.to_vec(),
            None => [b"<?php\n", &self.code[..]].concat(),
        }
    }

    /// Like [`to_file`](Self::to_file), with the semicolon that the code of `assert` and `/e` lacks.
    pub fn to_valid_file(&self) -> Vec<u8> {
        let is_expression = matches!(self.sink, Sink::Assert | Sink::PregReplace)
            && !matches!(self.code.trim_ascii_end(), [.., b';'] | [.., b'?', b'>']);
        [&self.to_file()[..], if is_expression { b"\n;" } else { b"" }].concat()
    }

    /// Whether this is a payload, and not a loader for a further layer or a piece of another. If
    /// there are layers, at least one is innermost.
    pub fn is_innermost(&self) -> bool {
        self.innermost
    }

    /// 1 for a layer that the file itself runs, 2 for one that such a layer runs, and so on.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The index in [`Report::layers`] of the layer that runs this one, or `None` for the file.
    pub fn parent(&self) -> Option<usize> {
        self.parent
    }

    /// The line of the parent that runs this layer, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The construct that would have run it.
    pub fn sink(&self) -> Sink {
        self.sink
    }

    /// The decoding functions and operators applied since the layer before, in order of first use.
    pub fn decoded_by(&self) -> &[String] {
        &self.decoded_by
    }
}

/// A construct that runs a string as code. It displays as PHP spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sink {
    /// `eval`.
    Eval,
    /// `assert` with a string.
    Assert,
    /// The body given to `create_function`.
    CreateFunction,
    /// The replacement of `preg_replace` with the `e` modifier.
    PregReplace,
    /// `include` or `require` of a `data:` URL, or of a file that the script has just written.
    Include,
}

impl fmt::Display for Sink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Eval => "eval",
            Self::Assert => "assert",
            Self::CreateFunction => "create_function",
            Self::PregReplace => "preg_replace /e",
            Self::Include => "include",
        })
    }
}

/// A place that the evaluator could not get past. It displays as `layer 2, line 7: reason`, with
/// layers numbered from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub(crate) layer: Option<usize>,
    pub(crate) line: usize,
    pub(crate) kind: StopKind,
    reason: String,
    /// Set exactly when `kind` is `Limit`.
    limit: Option<Limit>,
    needs_loader: bool,
    /// It is about data from the request.
    pub(crate) is_request: bool,
}

impl Stop {
    pub(crate) fn new((layer, line): Location, kind: StopKind, reason: impl Into<String>) -> Self {
        Self {
            layer,
            line: line as usize,
            kind,
            reason: reason.into(),
            limit: None,
            needs_loader: false,
            is_request: false,
        }
    }

    pub(crate) fn needing_loader(self) -> Self {
        Self { needs_loader: true, ..self }
    }

    pub(crate) fn at_limit(location: Location, limit: Limit, limits: &Limits) -> Self {
        Self { limit: Some(limit), ..Self::new(location, StopKind::Limit, limit.describe(limits)) }
    }

    /// The index in [`Report::layers`] of the layer it happened in, or `None` for the file.
    pub fn layer(&self) -> Option<usize> {
        self.layer
    }

    /// The line in that layer, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The sort of obstacle.
    pub fn kind(&self) -> StopKind {
        self.kind
    }

    /// One sentence in printable ASCII: bytes quoted from the script are escaped.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Whether [`unpack_with_loaders`](crate::unpack_with_loaders) may get past it.
    pub fn needs_loader(&self) -> bool {
        self.needs_loader
    }

    /// Whether this is a limit that higher [`Limits`] would lift. Those on recursion and nesting
    /// are fixed.
    ///
    /// ```
    /// let mut limits = gillnet_php::Limits::default();
    /// limits.steps = 10_000;
    /// let report = gillnet_php::unpack(b"<?php while (1); eval($code);", &limits);
    /// assert!(report.stops()[0].is_adjustable_limit());
    /// ```
    pub fn is_adjustable_limit(&self) -> bool {
        self.limit.is_some_and(Limit::is_adjustable)
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(index) = self.layer {
            write!(f, "layer {}, ", index + 1)?;
        }
        write!(f, "line {}: {}", self.line, self.reason)
    }
}

/// The sort of obstacle in a [`Stop`]. It displays as one lower-case word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopKind {
    /// The code depends on something that is not in the file, or on an unsupported function.
    Unknown,
    /// One of the [`Limits`] was reached, or the fixed limit on recursion or nesting.
    Limit,
    /// The code is not valid PHP.
    Syntax,
    /// The script fails by itself: damaged data, or a fatal error.
    Failed,
}

impl fmt::Display for StopKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unknown => "unknown",
            Self::Limit => "limit",
            Self::Syntax => "syntax",
            Self::Failed => "failed",
        })
    }
}
