//! The pieces that the one pass searches for, and the rules that each touches.

use foldhash::HashMap;
use gillnet::{BuildError, Case, Matcher};

use super::triggers::Triggers;
use crate::condition::{Expr, Over, Place, Program, Str};
use crate::strings::{Pattern, PatternId, Starts, Variant};

pub(crate) type PieceId = u32;

// A shorter piece would need an engine to itself on every input, and a commoner one would bring
// more hits than it saves searches. On public sets of rules, a length of 4 and chances from 8 times
// higher to 8 times lower all ran at about the same speed.
const MIN_PIECE_LEN: usize = 3;
const MAX_CHANCE: f32 = 1.0 / 2048.0;

/// For each pattern that can be in the pass, the chance of a hit at a given place.
pub(super) fn chances(patterns: &[Pattern]) -> Vec<Option<f32>> {
    let of_variant = |variant: &Variant| match &variant.starts {
        Starts::NearHits(pieces)
            if pieces.list.iter().all(|piece| piece.len() >= MIN_PIECE_LEN) =>
        {
            Some(pieces.chance).filter(|&chance| chance <= MAX_CHANCE)
        }
        _ => None,
    };
    let of_pattern = |pattern: &Pattern| match pattern {
        Pattern::Variants(variants) => variants.iter().map(of_variant).sum(),
        Pattern::Chain { .. } => None,
    };
    patterns.iter().map(of_pattern).collect()
}

/// What any pass is built from.
pub(super) struct Basis {
    pub(super) chances: Vec<Option<f32>>,
    /// For each rule.
    pub(super) triggers: Vec<Option<Triggers>>,
    /// The reported rules without triggers, and the global ones. Every pass serves them.
    pub(super) always_served: Vec<u32>,
}

pub(crate) struct Pass {
    pub(crate) matcher: Matcher,
    /// For each piece, the rules that a hit of it touches.
    pub(crate) touched_rules: Vec<Vec<u32>>,
    /// Of the rules that can be touched.
    pub(super) rule_count: usize,
    /// The pieces of each pattern in turn, by variant. A pattern that is not in the pass has none.
    ids: Vec<PieceId>,
    /// Where each pattern's pieces start in `ids`, and then the end.
    starts: Vec<u32>,
}

impl Pass {
    /// `rules` have triggers.
    pub(super) fn new(
        program: &Program,
        basis: &Basis,
        rules: &mut dyn Iterator<Item = &u32>,
    ) -> Result<Self, BuildError> {
        let rules: Vec<_> = rules.copied().collect();
        let is_searched = searched_patterns(program, rules.iter().chain(&basis.always_served));
        let (mut list, mut known) = (Vec::new(), HashMap::default());
        let (mut ids, mut starts) = (Vec::new(), vec![0]);
        for (index, pattern) in program.patterns.list.iter().enumerate() {
            if let Pattern::Variants(variants) = pattern
                && is_searched[index]
                && basis.chances[index].is_some()
            {
                ids.extend(variants.iter().flat_map(Variant::pieces).map(|piece| {
                    *known.entry(piece).or_insert_with(|| {
                        list.push(piece);
                        list.len() as PieceId - 1
                    })
                }));
            }
            starts.push(ids.len() as u32);
        }
        let mut touched_rules = vec![Vec::new(); list.len()];
        let matcher = Matcher::builder().case(Case::Ascii).build(list)?;
        let pass =
            Self { matcher, touched_rules: Vec::new(), rule_count: rules.len(), ids, starts };
        for rule in rules {
            let patterns = basis.triggers[rule as usize].iter().flat_map(|it| &it.patterns);
            for &piece in patterns.flat_map(|&pattern| pass.of_pattern(pattern)) {
                touched_rules[piece as usize].push(rule);
            }
        }
        Ok(Self { touched_rules, ..pass })
    }

    pub(crate) fn len(&self) -> usize {
        self.matcher.pattern_count()
    }

    #[inline]
    pub(crate) fn of_pattern(&self, pattern: PatternId) -> &[PieceId] {
        &self.ids
            [self.starts[pattern as usize] as usize..self.starts[pattern as usize + 1] as usize]
    }

    pub(crate) fn has(&self, pattern: PatternId) -> bool {
        !self.of_pattern(pattern).is_empty()
    }
}

/// Which patterns some rules may look for at more than one offset, themselves or through others.
fn searched_patterns<'a>(program: &Program, rules: impl Iterator<Item = &'a u32>) -> Vec<bool> {
    let mut uses = Uses {
        patterns: &program.patterns.list,
        is_searched: vec![false; program.patterns.list.len()],
        is_needed: vec![false; program.rules.len()],
    };
    rules.for_each(|&rule| uses.is_needed[rule as usize] = true);
    // A rule names only earlier ones.
    for (index, rule) in program.rules.iter().enumerate().rev() {
        if uses.is_needed[index] {
            uses.add(&rule.condition, &[]);
        }
    }
    uses.is_searched
}

struct Uses<'a> {
    patterns: &'a [Pattern],
    is_searched: Vec<bool>,
    is_needed: Vec<bool>,
}

impl Uses<'_> {
    /// `current` are the strings that `$` stands for.
    fn add<'e>(&mut self, expr: &'e Expr, mut current: &'e [PatternId]) {
        let (strings, place) = match expr {
            Expr::Found(string, place) | Expr::Count { string, place, .. } => {
                (Self::named(string, current), place)
            }
            Expr::Offset(string, _) | Expr::Length(string, _) => {
                (Self::named(string, current), &Place::Anywhere)
            }
            Expr::OfStrings(_, set, place) => (&set[..], place),
            _ => (&[][..], &Place::Anywhere),
        };
        for &pattern in strings {
            match &self.patterns[pattern as usize] {
                Pattern::Chain { parts, .. } => {
                    parts.iter().for_each(|&part| self.is_searched[part as usize] = true);
                }
                Pattern::Variants(_) => {
                    self.is_searched[pattern as usize] |= !matches!(place, Place::At(_));
                }
            }
        }
        match expr {
            Expr::Rule(rule) => self.is_needed[*rule] = true,
            Expr::OfRules(_, set) => set.iter().for_each(|&rule| self.is_needed[rule] = true),
            Expr::For(it) => {
                if let Over::Strings(set) = &it.over {
                    current = set;
                }
            }
            _ => {}
        }
        expr.each_operand(&mut |operand| self.add(operand, current));
    }

    fn named<'e>(string: &'e Str, current: &'e [PatternId]) -> &'e [PatternId] {
        match string {
            Str::Pattern(pattern) => std::slice::from_ref(pattern),
            Str::Current => current,
        }
    }
}
