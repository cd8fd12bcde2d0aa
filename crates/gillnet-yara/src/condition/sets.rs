//! Lowers the parts of a condition that name strings, sets or loops.

use std::ops::Range;

use boreal_parser::expression::{
    Expression, ExpressionKind as Kind, ForIterator, ForSelection, RuleSet, VariableSet,
};
use boreal_parser::rule::{VariableDeclaration, VariableDeclarationValue};
use foldhash::HashMap;

use super::lower::{Local, LocalKind, Lowering, Type};
use super::{Expr, Over, Place, Quantifier, Str};
use crate::error::Fault;
use crate::rules::{Listed, RuleString};
use crate::strings::{PatternId, Patterns, is_literal};

/// One rule's strings, and how its condition has used them so far.
pub(super) struct Strings<'a> {
    declared: &'a [VariableDeclaration],
    patterns: Vec<PatternId>,
    by_name: HashMap<&'a str, usize>,
    uses: Vec<Option<Listed>>,
    is_in_loop: bool,
}

impl<'a> Strings<'a> {
    pub(super) fn new(
        declared: &'a [VariableDeclaration],
        all: &mut Patterns,
    ) -> Result<Self, Fault> {
        let (mut patterns, mut by_name) = (Vec::new(), HashMap::default());
        for (index, string) in declared.iter().enumerate() {
            if !string.name.is_empty() && by_name.insert(&*string.name, index).is_some() {
                let message = format!("two strings are named ${}; rename one", string.name);
                return Err(Fault::new(&string.span, message));
            }
            patterns.push(all.add(string).map_err(|message| Fault::new(&string.span, message))?);
        }
        Ok(Self {
            declared,
            patterns,
            by_name,
            uses: vec![None; declared.len()],
            is_in_loop: false,
        })
    }

    /// The strings, and a warning about each that the condition does not name.
    pub(super) fn finish(self) -> (Vec<RuleString>, Vec<Fault>) {
        let (mut strings, mut warnings) = (Vec::new(), Vec::new());
        for ((string, pattern), used) in self.declared.iter().zip(self.patterns).zip(self.uses) {
            if used.is_none() && !string.name.starts_with('_') {
                let message = format!("the condition does not use ${}", string.name);
                warnings.push(Fault::new(&string.span, message));
            }
            let listed = used.unwrap_or(Listed::All);
            strings.push(RuleString {
                identifier: format!("${}", string.name).into(),
                pattern,
                is_hex: matches!(string.value, VariableDeclarationValue::HexString(_)),
                listed: if string.modifiers.private { Listed::None } else { listed },
            });
        }
        (strings, warnings)
    }

    fn note_use(&mut self, index: usize, listed: Listed) -> PatternId {
        let used = &mut self.uses[index];
        *used =
            Some(if used.is_none_or(|earlier| earlier == listed) { listed } else { Listed::All });
        self.patterns[index]
    }

    fn one(&mut self, name: &str, place: &Place, span: &Range<usize>) -> Result<Str, Fault> {
        if name.is_empty() {
            let message = "`$` alone stands only in a loop over strings";
            return self
                .is_in_loop
                .then_some(Str::Current)
                .ok_or_else(|| Fault::new(span, message));
        }
        let Some(&index) = self.by_name.get(name) else {
            return Err(Fault::new(span, format!("there is no string ${name}")));
        };
        let mut listed = Listed::All;
        if let Place::At(offset) = place
            && let Expr::Int(offset) = **offset
            && is_literal(&self.declared[index])
        {
            listed = Listed::At(offset);
        }
        Ok(Str::Pattern(self.note_use(index, listed)))
    }

    fn set(&mut self, set: &VariableSet, span: &Range<usize>) -> Result<Vec<PatternId>, Fault> {
        let them = set.elements.is_empty().then_some(("", true));
        let mut patterns = Vec::new();
        for (name, is_prefix) in
            set.elements.iter().map(|it| (&*it.name, it.is_wildcard)).chain(them)
        {
            let before = patterns.len();
            for (index, string) in self.declared.iter().enumerate() {
                if string.name == name || (is_prefix && string.name.starts_with(name)) {
                    patterns.push(self.note_use(index, Listed::All));
                }
            }
            if patterns.len() == before {
                let star = if is_prefix { "*" } else { "" };
                return Err(Fault::new(span, format!("there is no string ${name}{star}")));
            }
        }
        Ok(patterns)
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn about_strings(&mut self, parsed: &'a Expression) -> Result<Expr, Fault> {
        let span = &parsed.span;
        let place = match &parsed.expr {
            Kind::VariableAt { offset, .. } | Kind::ForAt { offset, .. } => {
                Place::At(self.integer(offset)?.into())
            }
            Kind::VariableIn { from, to, .. }
            | Kind::CountInRange { from, to, .. }
            | Kind::ForIn { from, to, .. } => Place::In(self.range(from, to)?.into()),
            _ => Place::Anywhere,
        };
        Ok(match &parsed.expr {
            Kind::Variable(name)
            | Kind::VariableAt { variable_name: name, .. }
            | Kind::VariableIn { variable_name: name, .. } => {
                Expr::Found(self.strings.one(name, &place, span)?, place)
            }
            Kind::Count(name) | Kind::CountInRange { variable_name: name, .. } => Expr::Count {
                string: self.strings.one(name, &place, span)?,
                place,
                enough: usize::MAX,
            },
            Kind::Offset { variable_name: name, occurence_number: number } => {
                Expr::Offset(self.strings.one(name, &place, span)?, self.integer(number)?.into())
            }
            Kind::Length { variable_name: name, occurence_number: number } => {
                Expr::Length(self.strings.one(name, &place, span)?, self.integer(number)?.into())
            }
            Kind::For { selection, set, body: None }
            | Kind::ForAt { selection, set, .. }
            | Kind::ForIn { selection, set, .. } => {
                Expr::OfStrings(self.quantifier(selection)?, self.strings.set(set, span)?, place)
            }
            Kind::For { selection, set, body: Some(body) } => {
                if std::mem::replace(&mut self.strings.is_in_loop, true) {
                    return Err(Fault::new(span, "a loop over strings cannot hold another"));
                }
                let (quantifier, set) = (self.quantifier(selection)?, self.strings.set(set, span)?);
                let (body, _) = self.any(body)?;
                self.strings.is_in_loop = false;
                Expr::new_loop(quantifier, Over::Strings(set), body)
            }
            Kind::ForRules { selection, set } => {
                Expr::OfRules(self.quantifier(selection)?, self.rule_set(set)?)
            }
            Kind::ForIdentifiers { selection, identifiers, iterator, body, .. } => {
                let quantifier = self.quantifier(selection)?;
                let (over, kinds) = self.over(iterator)?;
                if kinds.len() != identifiers.len() {
                    let message = format!("this loop takes {} variable(s)", kinds.len());
                    return Err(Fault::new(span, message));
                }
                let outer = self.locals.len();
                self.locals
                    .extend(identifiers.iter().zip(kinds).map(|(name, kind)| Local { name, kind }));
                let (body, _) = self.any(body)?;
                self.locals.truncate(outer);
                Expr::new_loop(quantifier, over, body)
            }
            _ => {
                let message = "a regular expression stands only after `matches`, or as an argument";
                return Err(Fault::new(span, message));
            }
        })
    }

    fn quantifier(&mut self, selection: &'a ForSelection) -> Result<Quantifier, Fault> {
        Ok(match selection {
            ForSelection::All => Quantifier::All,
            ForSelection::Any => Quantifier::AtLeast(Expr::Int(1).into()),
            ForSelection::None => Quantifier::AtLeast(Expr::Int(0).into()),
            ForSelection::Expr { expr, as_percent } => match (self.integer(expr)?, as_percent) {
                (Expr::Int(..=0 | 101..), true) => {
                    return Err(Fault::new(&expr.span, "a percentage is from 1 to 100"));
                }
                (Expr::Int(..0), false) => {
                    return Err(Fault::new(&expr.span, "a number of matches cannot be negative"));
                }
                (number, true) => Quantifier::Percent(number.into()),
                (number, false) => Quantifier::AtLeast(number.into()),
            },
        })
    }

    fn rule_set(&mut self, set: &RuleSet) -> Result<Vec<usize>, Fault> {
        let (mut rules, scope) = (Vec::new(), self.scope);
        for element in &set.elements {
            let name = &*element.name;
            let named: Vec<_> = match element.is_wildcard {
                true => scope.rules_starting_with(name).collect(),
                false => scope.rule(name).map(|known| (name, known)).into_iter().collect(),
            };
            if named.is_empty() {
                let message = format!("no earlier rule has the name {name}");
                return Err(Fault::new(&element.span, message));
            }
            for (name, known) in named {
                rules.push(self.rule(name, known, &element.span)?);
            }
        }
        Ok(rules)
    }

    /// What a loop goes over, and the kind of each of its variables.
    fn over(&mut self, iterator: &'a ForIterator) -> Result<(Over, Vec<LocalKind>), Fault> {
        match iterator {
            ForIterator::Range { from, to } => {
                Ok((Over::Range(self.range(from, to)?), vec![LocalKind::Value(Type::Integer)]))
            }
            ForIterator::List(parsed) => {
                let (mut items, mut kind) = (Vec::new(), None);
                for item in parsed {
                    let (item, its_kind) = match kind {
                        Some(kind) => (self.of_type(item, kind)?, kind),
                        None => self.any(item)?,
                    };
                    items.push(item);
                    kind = Some(its_kind);
                }
                Ok((Over::List(items), vec![LocalKind::Value(kind.unwrap_or(Type::Integer))]))
            }
            ForIterator::Identifier(identifier) => self.items(identifier),
        }
    }
}
