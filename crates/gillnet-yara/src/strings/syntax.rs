//! From the parser's hex strings and regular expressions to [`Node`]s.

use boreal_parser::hex_string::{Mask, Token};
use boreal_parser::regex::{
    self as ast, AssertionKind, BracketedClassItem, ClassKind, PerlClass, PerlClassKind,
    RepetitionKind, RepetitionRange,
};
use boreal_parser::rule::{VariableDeclaration, VariableDeclarationValue};

use super::node::{Assertion, ByteSet, Lengths, Masked, Node};

/// YARA cuts a string at a jump that can be longer than this, and finds the parts apart. That lifts
/// the limit on a match's length, so where the cuts are decides what matches.
const LONGEST_JUMP_IN_A_PART: u32 = 200;
/// What YARA takes `{n,}` to end at.
const MOST_REPEATS: u32 = 32767;

/// Whether a string is plain bytes, however it is written.
pub(crate) fn is_literal(string: &VariableDeclaration) -> bool {
    let is_byte = |node: &ast::Node| matches!(node, ast::Node::Literal(_));
    match &string.value {
        VariableDeclarationValue::Bytes(_) => string.modifiers.base64.is_none(),
        VariableDeclarationValue::HexString(tokens) => {
            tokens.iter().all(|it| matches!(it, Token::Byte(_)))
        }
        VariableDeclarationValue::Regex(regex) => match &regex.ast {
            ast::Node::Concat(items) => items.iter().all(is_byte),
            only => is_byte(only),
        },
    }
}

/// A string's parts, with the lengths of the gaps between them.
pub(super) struct Parts {
    pub(super) parts: Vec<Node>,
    pub(super) gaps: Vec<Lengths>,
}

/// `jump` gives the bounds of an item that is a jump.
fn cut_at_long_jumps<T>(
    items: &[T],
    jump: impl Fn(&T) -> Option<(u32, Option<u32>)>,
    node: impl Fn(&T) -> Node,
) -> Parts {
    let (mut parts, mut gaps, mut start) = (Vec::new(), Vec::new(), 0);
    for (index, item) in items.iter().enumerate() {
        if let Some((min, max)) = jump(item)
            && max.is_none_or(|max| max > LONGEST_JUMP_IN_A_PART)
            && index + 1 < items.len()
        {
            let (min, max) = (min as usize, max.map_or(usize::MAX, |max| max as usize));
            match gaps.last_mut() {
                Some(Lengths { min: least, max: most }) if index == start => {
                    (*least, *most) = (least.saturating_add(min), most.saturating_add(max));
                }
                None if index == 0 => continue,
                _ => {
                    parts.push(Node::sequence(items[start..index].iter().map(&node)));
                    gaps.push(Lengths { min, max });
                }
            }
            start = index + 1;
        }
    }
    parts.push(Node::sequence(items[start..].iter().map(node)));
    Parts { parts, gaps }
}

pub(super) fn hex_parts(tokens: &[Token]) -> Parts {
    let jump = |token: &Token| match token {
        Token::Jump(jump) => Some((jump.from, jump.to)),
        _ => None,
    };
    cut_at_long_jumps(tokens, jump, hex_node)
}

fn hex_node(token: &Token) -> Node {
    let masked = |nibble: u8, mask: &Mask| match mask {
        Mask::Left => Masked { value: nibble, mask: 0x0f },
        Mask::Right => Masked { value: nibble << 4, mask: 0xf0 },
        Mask::All => Masked::ANY,
    };
    let all_but = |byte: Masked| Node::Set(byte.set().complement().into());
    match token {
        Token::Byte(byte) => Node::Byte(Masked::exact(*byte)),
        Token::NotByte(byte) => all_but(Masked::exact(*byte)),
        Token::MaskedByte(nibble, mask) => Node::Byte(masked(*nibble, mask)),
        Token::NotMaskedByte(nibble, mask) => all_but(masked(*nibble, mask)),
        Token::Jump(jump) => Node::repeat(Node::Byte(Masked::ANY), jump.from, jump.to, false),
        Token::Alternatives(branches) => Node::Either(
            branches.iter().map(|tokens| Node::sequence(tokens.iter().map(hex_node))).collect(),
        ),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Flags {
    pub(super) ignores_case: bool,
    pub(super) dot_is_any: bool,
}

impl Flags {
    /// YARA cuts at `.{n,m}?` as at a jump, and then lets it pass line ends.
    pub(super) fn regex_parts(self, regex: &ast::Node) -> Parts {
        let jump = |item: &ast::Node| match item {
            ast::Node::Repetition {
                node,
                kind: kind @ RepetitionKind::Range(_),
                greedy: false,
            } if matches!(**node, ast::Node::Dot) => {
                let (min, max) = bounds(kind);
                Some((min, max.or(Some(MOST_REPEATS.max(min)))))
            }
            _ => None,
        };
        let items = match regex {
            ast::Node::Concat(items) => items,
            other => std::slice::from_ref(other),
        };
        cut_at_long_jumps(items, jump, |item| self.node(item))
    }

    pub(super) fn node(self, regex: &ast::Node) -> Node {
        let literal = |byte| Node::Byte(Masked::literal(byte, self.ignores_case));
        let each =
            |nodes: &[ast::Node]| nodes.iter().map(|node| self.node(node)).collect::<Vec<_>>();
        match regex {
            ast::Node::Alternation(branches) => Node::Either(each(branches)),
            ast::Node::Concat(items) => Node::sequence(each(items)),
            ast::Node::Assertion(kind) => Node::Assert(match kind {
                AssertionKind::StartLine => Assertion::Start,
                AssertionKind::EndLine => Assertion::End,
                AssertionKind::WordBoundary => Assertion::WordEdge,
                AssertionKind::NonWordBoundary => Assertion::NoWordEdge,
            }),
            ast::Node::Class(class) => self.class(class),
            ast::Node::Dot if self.dot_is_any => Node::Byte(Masked::ANY),
            ast::Node::Dot => Node::Set(Masked::exact(b'\n').set().complement().into()),
            ast::Node::Empty => Node::sequence([]),
            ast::Node::Literal(it) => literal(it.byte),
            ast::Node::Char(it) => Node::sequence(it.c.to_string().bytes().map(literal)),
            ast::Node::Group(inner) => self.node(inner),
            ast::Node::Repetition { node, kind, greedy } => {
                let (min, max) = bounds(kind);
                Node::repeat(self.node(node), min, max, *greedy)
            }
        }
    }

    fn class(self, class: &ClassKind) -> Node {
        let set = match class {
            ClassKind::Perl(class) => perl_set(class),
            ClassKind::Bracketed(class) => {
                let sets = class.items.iter().map(|item| match item {
                    BracketedClassItem::Perl(class) => perl_set(class),
                    BracketedClassItem::Literal(it) => Masked::exact(it.byte).set(),
                    BracketedClassItem::Range(from, to) => (from.byte..=to.byte).collect(),
                });
                let set = sets.fold(ByteSet::default(), ByteSet::union);
                let set = if self.ignores_case { set.in_both_cases() } else { set };
                if class.negated { set.complement() } else { set }
            }
        };
        // `[.]` and `[Aa]` are plain bytes, which can be part of a piece.
        let first = (set.len() <= 2).then(|| set.iter().next()).flatten();
        let plain = first.map(|byte| Masked::literal(byte, set.len() == 2));
        plain.filter(|byte| byte.set() == set).map_or_else(|| Node::Set(set.into()), Node::Byte)
    }
}

fn perl_set(class: &PerlClass) -> ByteSet {
    let set = match class.kind {
        PerlClassKind::Word => ByteSet::of(|byte| byte.is_ascii_alphanumeric() || byte == b'_'),
        PerlClassKind::Space => b" \t\n\x0b\x0c\r".iter().copied().collect(),
        PerlClassKind::Digit => (b'0'..=b'9').collect(),
    };
    if class.negated { set.complement() } else { set }
}

fn bounds(kind: &RepetitionKind) -> (u32, Option<u32>) {
    match *kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
        RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
    }
}
