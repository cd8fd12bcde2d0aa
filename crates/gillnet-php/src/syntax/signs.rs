//! Signs of obfuscation that can be seen in the tokens, and that decide what is worth a closer look.

use php_lexer::TokenKind::{self, *};

use crate::library::{self, Role};
use crate::text::{is_printable, is_word_byte, looks_encoded};

/// Beside the decoders, the functions that a hidden name is commonly put together with.
const ASSEMBLERS: [&str; 6] = ["str_replace", "strtr", "substr", "implode", "join", "preg_replace"];
/// Honest code has a few `goto`s. A shuffled file has one for every few statements.
const STATEMENTS_PER_GOTO: usize = 3;
const LEAST_GOTOS: usize = 3;
/// A string or comment shorter than this is not taken for the body of a packed file.
const SHORTEST_BODY: usize = 200;
/// An interpreter has at least this many operations, and as many moves of its stack pointer or
/// writes to a register that an instruction names.
const LEAST_OPERATIONS: usize = 6;

#[derive(Default)]
pub struct Signs {
    /// Something is done to a string that could hide a word.
    pub may_hide_text: bool,
    pub calls_decoder: bool,
    /// It has a `goto` or may have a label.
    pub has_jumps: bool,
    gotos: usize,
    statements: usize,
    /// The tokens read so far, and the number of the last `goto` that was first in its block.
    tokens: usize,
    opening_goto: Option<usize>,
    /// A block begins as in `{ goto b; a:`, which only shuffling leads to.
    has_shuffled_block: bool,
    has_computed_name: bool,
    assembles: bool,
    /// The bytes in strings and comments that look encoded.
    pub encoded_bytes: usize,
    pub has_encoded_comment: bool,
    cases: usize,
    stack_moves: usize,
    register_writes: usize,
    numbered_cases: usize,
}

fn is_string(kind: TokenKind) -> bool {
    matches!(kind, SingleQuotedString | DoubleQuotedString)
}

/// Whether the string has an escape that may spell a letter.
fn escapes_letter(text: &[u8]) -> bool {
    memchr::memchr_iter(b'\\', text).any(|at| {
        matches!(
            text[at + 1..],
            [b'x', b'4'..=b'7', ..] | [b'1', b'0'..=b'7', ..] | [b'u', b'{', ..]
        )
    })
}

impl Signs {
    /// Looks at a token and the two before it.
    pub fn note(&mut self, previous: [(TokenKind, &str); 2], (kind, text): (TokenKind, &str)) {
        let [(earlier, earlier_text), (last, last_text)] = previous;
        self.tokens += 1;
        match kind {
            Goto => {
                (self.gotos, self.has_jumps) = (self.gotos + 1, true);
                self.opening_goto = (last == LeftBrace).then_some(self.tokens);
            }
            Colon => {
                self.has_shuffled_block |=
                    last == Identifier && self.opening_goto.is_some_and(|at| at + 4 == self.tokens);
                self.has_jumps |=
                    last == Identifier && !matches!(earlier, Case | DoubleColon | Arrow)
            }
            Semicolon => self.statements += 1,
            // `$registers[$operands[1]] =`
            Equals => {
                self.register_writes += usize::from(last == RightBracket && earlier == RightBracket)
            }
            _ if last == Case && text.starts_with(|it: char| it.is_ascii_digit()) => {
                self.numbered_cases += 1
            }
            Case | ElseIf => self.cases += 1,
            PlusPlus | MinusMinus => {
                self.stack_moves += usize::from(last == LeftBracket || earlier == LeftBracket);
            }
            Variable | Identifier => {
                self.may_hide_text |= !text.is_ascii() && !is_printable(&unwidened(text))
            }
            Dollar => self.has_computed_name = true,
            Caret | CaretEquals | Tilde => self.may_hide_text |= kind != Tilde || last != Ampersand,
            Pipe | Ampersand => self.may_hide_text |= is_string(last),
            SingleQuotedString | DoubleQuotedString
                if earlier == Eval && text[1..].starts_with("return") =>
            {
                self.may_hide_text = true
            }
            LeftParen if last == Identifier => self.note_call(last_text),
            LeftParen => {
                self.has_computed_name |=
                    matches!(last, Variable | RightBracket | RightParen) || is_string(last)
            }
            Dot => self.assembles |= last == RightBracket,
            SingleQuotedString | DoubleQuotedString | Heredoc | Nowdoc => {
                self.note_data(text);
                self.may_hide_text |= kind != SingleQuotedString && escapes_letter(text.as_bytes());
                let starts_word = text.as_bytes().get(1).is_some_and(|&it| is_word_byte(it));
                let ends_word =
                    |it: &str| it.as_bytes().iter().nth_back(1).is_some_and(|&it| is_word_byte(it));
                self.may_hide_text |=
                    starts_word && last == Dot && is_string(earlier) && ends_word(earlier_text);
                self.assembles |= last == DotEquals && text.len() <= 8;
            }
            _ => {}
        }
        self.may_hide_text |= self.has_computed_name && self.assembles;
    }

    fn note_call(&mut self, name: &str) {
        let name = name.to_ascii_lowercase();
        let decodes = library::find(name.as_bytes()).is_some_and(|it| it.role == Role::Decodes);
        self.calls_decoder |= decodes;
        self.may_hide_text |= decodes;
        self.assembles |= ASSEMBLERS.contains(&name.as_str());
        self.stack_moves += usize::from(name == "array_pop");
    }

    pub fn note_comment(&mut self, text: &str) {
        self.has_encoded_comment |= self.note_data(text);
    }

    /// Takes a string or a comment, and says whether it looks encoded.
    fn note_data(&mut self, text: &str) -> bool {
        // Prose has a space in its first lines, and binary data has bytes beyond ASCII there.
        let start = text.as_bytes().get(4..SHORTEST_BODY).unwrap_or(b" ");
        let is_encoded = (memchr::memchr(b' ', start).is_none() || !start.is_ascii())
            && looks_encoded(&unwidened(text));
        self.encoded_bytes += if is_encoded { text.chars().count() } else { 0 };
        is_encoded
    }

    pub fn is_shuffled(&self) -> bool {
        self.gotos >= LEAST_GOTOS
            && (self.has_shuffled_block || self.gotos * STATEMENTS_PER_GOTO >= self.statements)
    }

    /// Whether the code has the makings of an interpreter: many cases that move a stack pointer, or
    /// numbered ones that write to registers.
    pub fn has_interpreter(&self) -> bool {
        self.cases >= LEAST_OPERATIONS && self.stack_moves >= LEAST_OPERATIONS
            || self.numbered_cases.min(self.register_writes) >= LEAST_OPERATIONS
    }
}

/// The first bytes of `text`, whose characters each stand for their lowest byte.
pub fn unwidened(text: &str) -> Vec<u8> {
    text.chars().take(512).map(|it| it as u8).collect()
}
