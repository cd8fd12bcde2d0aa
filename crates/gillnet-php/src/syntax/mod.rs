//! From bytes to a syntax tree.
//!
//! The parser is another project's. It takes UTF-8 with ordinary tags and was not made for hostile
//! input, so three things come before it: `widen` makes a string of any bytes, `survey` rewrites
//! old opening tags and sees whether the file is worth parsing, and `chains` works out what parsing
//! would cost.
//!
//! A file does not say which PHP it is for. `<?` may be a tag or text, and `#[` an attribute or a
//! comment. Each possibility is a *reading* with a survey of its own, and they are parsed in turn
//! until one has no error.

mod chains;
mod format;
mod signs;
mod survey;
mod widen;

use php_ast::{Program, Span};
use php_lexer::{Lexer, Token, TokenKind};
use php_rs_parser::bumpalo::Bump;
use php_rs_parser::diagnostics::ParseError;
use php_rs_parser::{ArenaParseResult, ParseOptions, PhpVersion, parse_arena_with};

pub use format::{format, print};
use survey::Survey;
pub use survey::{has_full_tag, has_tag, mentions_sink};
pub use widen::Widening;

use crate::limits::Limit;
use crate::meter::{self, MemoryCharge};
use crate::value::{Abort, Outcome, quoted};

/// The parser's tree, with the slack of its arena, and our own form of it.
const BYTES_PER_TOKEN: usize = 160;
/// Charged for each attempt to parse.
const STEPS_PER_TOKEN: usize = 8;
/// The parser's checks recurse down a chain of operators, which its own depth limit does not count.
const STACK_PER_TOKEN: usize = if cfg!(debug_assertions) { 1024 } else { 256 };
/// In steps. Past this the newest PHP is tried first.
const SLOW_AS_PHP_7: usize = 1_000_000;
/// Stack for the parser's recursion through `MAX_NESTING` brackets, on top of that for chains.
const STACK_FOR_NESTING: usize = 16 << 20;

/// Why `Source::new` can fail other than by a limit.
pub const UNREADABLE: &str = "too many different escapes beside raw bytes to be parsed";

/// Source that has been surveyed and not yet parsed.
pub struct Source {
    /// Each way to read it, likeliest first, as what looks like a tag or an attribute may not be one.
    readings: Vec<Survey>,
    widening: Widening,
    /// In bytes.
    len: usize,
    _memory: MemoryCharge,
}

pub struct Tree<'a> {
    pub program: &'a Program<'a, 'a>,
    pub parsed: &'a ArenaParseResult<'a, 'a>,
    pub lines: Lines,
    pub widening: Widening,
    pub tokens: usize,
    pub deepest: usize,
    version: PhpVersion,
}

impl Tree<'_> {
    /// The text as the parser saw it. Empty for a span that is not part of it.
    pub fn text(&self, span: Span) -> &str {
        self.parsed.source.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The same text with its original bytes.
    pub fn bytes(&self, span: Span) -> Vec<u8> {
        self.widening.narrow(self.text(span).as_bytes())
    }

    /// Whether a statement starts and ends inside PHP's tags, and so can be replaced by another.
    pub fn is_all_code(&self, statement: Span) -> bool {
        let text = self.text(statement);
        !text.starts_with("<?") && text.ends_with([';', '}'])
    }

    /// The tokens, up to any `__halt_compiler`.
    pub fn lex(&self) -> impl Iterator<Item = Token> {
        meter::charge(self.tokens);
        let has_attributes = self.version != PhpVersion::Php74;
        let mut lexer = Lexer::new(self.parsed.source).with_attributes(has_attributes);
        std::iter::repeat_with(move || lexer.next_token())
            .take_while(|token| !matches!(token.kind, TokenKind::Eof | TokenKind::HaltCompiler))
    }
}

pub struct SyntaxError {
    pub line: u32,
    /// `None` for code that nests too deeply.
    pub message: Option<String>,
}

/// The offset of each line feed.
pub struct Lines(Vec<u32>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32).collect())
    }

    pub fn at(&self, offset: u32) -> u32 {
        self.0.partition_point(|&end| end < offset) as u32 + 1
    }
}

impl Survey {
    /// The versions of PHP that split the text into the same tokens as this survey did.
    fn versions(&self) -> impl Iterator<Item = PhpVersion> {
        let old = (!self.reads_attributes).then_some(PhpVersion::Php74);
        let mut versions = [old, (!self.has_attributes).then(PhpVersion::default)];
        if self.chains.steps_as_php_7 > SLOW_AS_PHP_7 {
            versions.reverse();
        }
        versions.into_iter().flatten()
    }
}

impl Source {
    /// `in_code` is for the argument of `eval`, which has no opening tag.
    pub fn new(bytes: &[u8], in_code: bool) -> Outcome<Self> {
        let len = Widening::widened_len(bytes);
        // The widened text, and up to three surveys of it.
        meter::fits(len.saturating_mul(3))?;
        meter::charge(len / 8);
        let widening = Widening::choose(bytes).ok_or(Abort::Unsupported)?;
        let mut text = String::with_capacity(len + 6);
        text.push_str(if in_code { "<?php " } else { "" });
        widening.widen(bytes, &mut text);
        let first = Survey::new(&text, in_code || survey::allows_short_tags(bytes), false);
        let mut readings = Vec::new();
        readings
            .extend(first.has_attributes.then(|| Survey::new(&text, first.has_short_tags, true)));
        let without_short_tags = first.has_short_tags.then(|| Survey::new(&text, false, false));
        readings.extend([first].into_iter().chain(without_short_tags));
        Ok(Self {
            _memory: MemoryCharge::new(len * readings.len()),
            readings,
            widening,
            len: bytes.len(),
        })
    }

    /// The encoder that only its own PHP extension can undo, and an offset.
    pub fn encoder(&self) -> Option<(&'static str, usize)> {
        self.readings[0].encoder
    }

    pub fn may_run_code(&self) -> bool {
        self.readings().any(|survey| survey.may_run_code)
    }

    pub fn looks_packed(&self) -> bool {
        self.readings().any(|survey| survey.looks_packed)
    }

    /// Whether nothing but a short tag somewhere inside says that it is PHP. `bytes` are its own.
    pub fn is_doubtful(&self, bytes: &[u8]) -> bool {
        !self.looks_packed() && !has_full_tag(bytes)
    }

    pub fn may_hide_text(&self) -> bool {
        self.readings[0].signs.may_hide_text || self.is_shuffled()
    }

    pub fn calls_decoder(&self) -> bool {
        self.readings[0].signs.calls_decoder
    }

    pub fn has_jumps(&self) -> bool {
        self.readings().any(|survey| survey.signs.has_jumps)
    }

    pub fn is_shuffled(&self) -> bool {
        self.readings[0].signs.is_shuffled()
    }

    pub fn has_encoded_data(&self) -> bool {
        self.has_encoded_tail() || self.readings[0].signs.encoded_bytes > 0
    }

    pub fn has_encoded_tail(&self) -> bool {
        self.readings[0].encoded_tail > 0
    }

    pub fn has_encoded_comment(&self) -> bool {
        self.readings[0].signs.has_encoded_comment
    }

    pub fn is_mostly_encoded(&self) -> bool {
        self.readings[0].signs.encoded_bytes * 3 > self.len
    }

    /// Whether it may be no more than a call of a loader in another file.
    pub fn may_be_stub(&self) -> bool {
        self.readings[0].includes && (self.has_encoded_tail() || self.is_mostly_encoded())
    }

    /// Whether it is an interpreter with encoded data to interpret.
    pub fn is_virtual_machine(&self) -> bool {
        let survey = &self.readings[0];
        survey.signs.has_interpreter()
            && (survey.encoded_tail + survey.signs.encoded_bytes) * 8 > self.len
    }

    /// Where the code nests too deeply, however it is read.
    pub fn too_deep(&self) -> Option<usize> {
        self.readings[0]
            .too_deep
            .filter(|_| self.readings().all(|survey| survey.too_deep.is_some()))
    }

    pub fn line_at(&self, offset: usize) -> u32 {
        Lines::new(&self.readings[0].text).at(offset as u32)
    }

    fn readings(&self) -> impl Iterator<Item = &Survey> {
        self.readings.iter()
    }

    /// Parses as PHP 7.4, which still takes `$s{0}`; failing that as the newest PHP, then without
    /// short tags. If all fail, `consume` gets the first tree with holes in it, and its error.
    pub fn parse<T>(
        &self,
        consume: impl FnOnce(&Tree, Option<SyntaxError>) -> Outcome<T>,
    ) -> Outcome<T> {
        let largest = |measure: fn(&Survey) -> usize| self.readings().map(measure).max();
        let tokens = largest(|survey| survey.chains.tokens()).unwrap_or_default();
        let stack = largest(|survey| survey.chains.longest).unwrap_or_default() * STACK_PER_TOKEN;
        meter::fits(tokens * BYTES_PER_TOKEN)?;
        meter::spend(largest(|survey| survey.chains.steps).unwrap_or_default())?;
        let stack = stack + STACK_FOR_NESTING;
        stacker::maybe_grow(stack, stack, || {
            let attempts = self
                .readings()
                .flat_map(|it| it.versions().map(move |version| (it, version, false)));
            let last = self
                .readings()
                .filter(|it| !it.reads_attributes)
                .map(|it| (it, PhpVersion::Php74, true));
            for (survey, version, is_last) in attempts.chain(last) {
                if survey.too_deep.is_some() {
                    continue;
                }
                meter::spend(tokens * STEPS_PER_TOKEN + 64)?;
                if version == PhpVersion::Php74 {
                    meter::spend(survey.chains.steps_as_php_7)?;
                }
                let arena = Bump::new();
                let options = ParseOptions::default().version(version).source_map(false);
                let parsed = parse_arena_with(&arena, &survey.text, &options);
                let error = parsed.errors.iter().find(|error| error.leaves_ast_incomplete());
                if error.is_none() || is_last {
                    let lines = Lines::new(&survey.text);
                    let error = error.map(|error| self.describe(error, &lines));
                    let (program, widening) = (&parsed.program, self.widening);
                    return consume(
                        &Tree {
                            program,
                            parsed: &parsed,
                            lines,
                            widening,
                            tokens,
                            deepest: survey.chains.deepest,
                            version,
                        },
                        error,
                    );
                }
            }
            Err(Abort::Limit(Limit::Nesting))
        })
    }

    fn describe(&self, error: &ParseError, lines: &Lines) -> SyntaxError {
        let message = match error {
            ParseError::NestingTooDeep { .. } => None,
            _ => {
                let text = self.widening.narrow(error.to_string().as_bytes());
                let words: Vec<_> = text.split(|&byte| byte == b' ').take(16).map(quoted).collect();
                Some(words.join(" ").replace("\\'", "'"))
            }
        };
        SyntaxError { line: lines.at(error.span().start), message }
    }
}
