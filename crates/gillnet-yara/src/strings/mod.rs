//! The strings of all rules. Those that are alike are one *pattern*, and are searched for once.

mod automaton;
mod node;
mod pieces;
mod prefix;
mod rarity;
mod reach;
mod starts;
mod syntax;
mod variant;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use boreal_parser::rule::{VariableDeclaration, VariableDeclarationValue, VariableModifiers};
use foldhash::HashMap;

pub(crate) use automaton::{Caches, Work};
pub(crate) use node::Lengths;
pub(crate) use starts::Starts;
pub(crate) use syntax::is_literal;
pub(crate) use variant::{Found, Variant};

use crate::limits::{DEFAULT_REACH, MAX_REGEX_STATES, OutOfSteps};
use automaton::Automaton;
use node::Node;
use syntax::{Flags, Parts};
use variant::Form;

pub(crate) type PatternId = u32;

/// A longer expression is seldom written twice or hit at all, so looking for its twin does not pay.
const MAX_SHARED_ITEMS: usize = 64;

pub(crate) enum Pattern {
    /// Where several match at one place, the first counts.
    Variants(Vec<Variant>),
    /// Other patterns in a row, with long gaps between them.
    Chain { parts: Vec<PatternId>, gaps: Vec<Lengths> },
}

pub(crate) struct Patterns {
    /// See the `reach` module.
    pub(crate) reach: usize,
    pub(crate) list: Vec<Pattern>,
    ids: HashMap<(Body, Modifiers), PatternId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Body {
    Text(Vec<u8>),
    Node(Node),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Modifiers {
    is_narrow: bool,
    is_wide: bool,
    ignores_case: bool,
    is_full_word: bool,
    xor: Option<(u8, u8)>,
    base64: Option<Base64>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Base64 {
    is_narrow: bool,
    is_wide: bool,
    alphabet: Option<Box<[u8; 64]>>,
}

impl Default for Patterns {
    fn default() -> Self {
        Self { reach: DEFAULT_REACH, list: Vec::new(), ids: HashMap::default() }
    }
}

impl Patterns {
    pub(crate) fn add(&mut self, string: &VariableDeclaration) -> Result<PatternId, String> {
        let modifiers = Modifiers::new(&string.modifiers);
        let Parts { parts, gaps } = match &string.value {
            VariableDeclarationValue::Bytes(text) if text.is_empty() => {
                return Err(format!("the string ${} is empty; remove it", string.name));
            }
            VariableDeclarationValue::Bytes(text) => {
                return Ok(self.intern(Body::Text(text.clone()), modifiers));
            }
            VariableDeclarationValue::HexString(tokens) => syntax::hex_parts(tokens),
            VariableDeclarationValue::Regex(regex) => {
                let ignores_case = regex.case_insensitive || modifiers.ignores_case;
                Flags { ignores_case, dot_is_any: regex.dot_all }.regex_parts(&regex.ast)
            }
        };
        parts.iter().try_for_each(check_size)?;
        let intern = |part| self.intern(Body::Node(part), modifiers.clone());
        let parts: Vec<_> = parts.into_iter().map(intern).collect();
        if let [only] = parts[..] {
            return Ok(only);
        }
        self.list.push(Pattern::Chain { parts, gaps });
        Ok(self.list.len() as PatternId - 1)
    }

    fn intern(&mut self, body: Body, modifiers: Modifiers) -> PatternId {
        let mut push = |(body, modifiers): &(Body, Modifiers)| {
            self.list.push(Pattern::Variants(modifiers.variants(body, self.reach)));
            self.list.len() as PatternId - 1
        };
        match &body {
            Body::Node(node) if node.items().len() > MAX_SHARED_ITEMS => push(&(body, modifiers)),
            _ => *self.ids.entry((body, modifiers)).or_insert_with_key(push),
        }
    }
}

fn check_size(node: &Node) -> Result<(), String> {
    match node.state_count() {
        0..=MAX_REGEX_STATES => Ok(()),
        states => Err(format!(
            "an expression has {states} states when its repeats are written out, and the limit is \
             {MAX_REGEX_STATES}; use smaller bounds"
        )),
    }
}

fn forms(is_narrow: bool, is_wide: bool, is_full_word: bool) -> impl Iterator<Item = Form> {
    let widths = [is_narrow.then_some(false), is_wide.then_some(true)];
    widths.into_iter().flatten().map(move |is_wide| Form { is_wide, is_full_word })
}

impl Modifiers {
    fn new(parsed: &VariableModifiers) -> Self {
        Self {
            is_narrow: parsed.ascii || !parsed.wide,
            is_wide: parsed.wide,
            ignores_case: parsed.nocase,
            is_full_word: parsed.fullword,
            xor: parsed.xor,
            base64: parsed.base64.as_ref().map(|it| Base64 {
                is_narrow: it.ascii,
                is_wide: it.wide,
                alphabet: it.alphabet.map(Box::new),
            }),
        }
    }

    fn variants(&self, body: &Body, reach: usize) -> Vec<Variant> {
        let forms = forms(self.is_narrow, self.is_wide, self.is_full_word);
        match (body, self.xor, &self.base64) {
            (Body::Node(node), ..) => forms.map(|form| form.node(node, reach)).collect(),
            (Body::Text(text), Some((first, last)), _) => {
                forms.map(|form| form.xor(text, first..=last)).collect()
            }
            (Body::Text(text), _, Some(base64)) => {
                forms.flat_map(|form| base64.variants(&form.spell(text))).collect()
            }
            (Body::Text(text), ..) => forms.map(|it| it.text(text, self.ignores_case)).collect(),
        }
    }
}

impl Base64 {
    /// `text` at each of the three alignments, without the digits that its neighbours have a say in.
    fn variants(&self, text: &[u8]) -> Vec<Variant> {
        let standard = base64::alphabet::STANDARD.as_str().as_bytes();
        let mut variants = Vec::new();
        for before in 0..3_usize {
            let encoded = STANDARD_NO_PAD.encode([&[0; 2][..before], text].concat());
            let own = (before * 8).div_ceil(6)..(before + text.len()) * 8 / 6;
            let mut digits = encoded.as_bytes()[own].to_vec();
            if let Some(alphabet) = &self.alphabet {
                for digit in &mut digits {
                    *digit = alphabet[standard.iter().take_while(|it| *it != digit).count()];
                }
            }
            let forms = forms(self.is_narrow, self.is_wide, false).filter(|_| !digits.is_empty());
            variants.extend(forms.map(|form| form.text(&digits, false)));
        }
        variants
    }
}

/// The right side of `matches`.
pub(crate) struct TextRegex(Automaton);

impl TextRegex {
    pub(crate) fn new(regex: &boreal_parser::regex::Regex) -> Result<Self, String> {
        let flags = Flags { ignores_case: regex.case_insensitive, dot_is_any: regex.dot_all };
        let node = flags.node(&regex.ast);
        check_size(&node).map(|()| Self(Automaton::forward(node)))
    }

    pub(crate) fn is_in(&self, text: &[u8], work: &mut Work) -> Result<bool, OutOfSteps> {
        Ok(self.0.end_of_match(text, 0..text.len(), false, work)?.is_some())
    }
}
