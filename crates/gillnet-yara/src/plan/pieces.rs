//! The pieces that the one pass searches for.

use foldhash::HashMap;
use gillnet::{BuildError, Case, Matcher};

use crate::condition::{Expr, Over, Place, Program, Str};
use crate::strings::{Pattern, PatternId, Starts, Variant};

pub(crate) type PieceId = u32;

fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |it| it.parse().unwrap())
}

/// For each pattern that can be in the pass, the chance of a hit at a given place.
pub(super) fn chances(patterns: &[Pattern]) -> Vec<Option<f32>> {
    let (min_len, max_chance) = (knob("MINLEN", 3.0) as usize, (-knob("BITS", 11.0)).exp2());
    let of_variant = |variant: &Variant| match &variant.starts {
        Starts::NearHits(pieces) if pieces.list.iter().all(|piece| piece.len() >= min_len) => {
            Some(pieces.chance).filter(|&chance| chance <= max_chance)
        }
        _ => None,
    };
    let of_pattern = |pattern: &Pattern| match pattern {
        Pattern::Variants(variants) => variants.iter().map(of_variant).sum(),
        Pattern::Chain { .. } => None,
    };
    patterns.iter().map(of_pattern).collect()
}

pub(crate) struct PieceTable {
    pub(crate) matcher: Matcher,
    /// The pieces of each pattern in turn, by variant. A pattern that is not in the pass has none.
    ids: Vec<PieceId>,
    /// Where each pattern's pieces start in `ids`, and then the end.
    starts: Vec<u32>,
}

impl PieceTable {
    pub(super) fn new(
        program: &Program,
        global_rules: &[Vec<usize>],
        chances: &[Option<f32>],
    ) -> Result<Self, BuildError> {
        let is_searched = searched_patterns(program, global_rules);
        let (mut list, mut known) = (Vec::new(), HashMap::default());
        let (mut ids, mut starts) = (Vec::new(), vec![0]);
        for (index, pattern) in program.patterns.list.iter().enumerate() {
            if let Pattern::Variants(variants) = pattern
                && is_searched[index]
                && chances[index].is_some()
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
        Ok(Self { matcher: Matcher::builder().case(Case::Ascii).build(list)?, ids, starts })
    }

    pub(crate) fn len(&self) -> usize {
        self.matcher.pattern_count()
    }

    #[inline]
    pub(crate) fn of_pattern(&self, pattern: PatternId) -> &[PieceId] {
        &self.ids[self.starts[pattern as usize] as usize..self.starts[pattern as usize + 1] as usize]
    }

    pub(crate) fn has(&self, pattern: PatternId) -> bool {
        !self.of_pattern(pattern).is_empty()
    }
}

/// Which patterns a reported rule may look for, itself or through other rules, at more than one
/// offset.
fn searched_patterns(program: &Program, global_rules: &[Vec<usize>]) -> Vec<bool> {
    let mut uses = Uses {
        patterns: &program.patterns.list,
        is_searched: vec![false; program.patterns.list.len()],
        is_needed: program.rules.iter().map(|rule| rule.is_reported).collect(),
    };
    for rule in program.rules.iter().filter(|rule| rule.is_reported) {
        global_rules[rule.namespace].iter().for_each(|&global| uses.is_needed[global] = true);
    }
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
