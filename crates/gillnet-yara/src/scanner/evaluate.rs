//! Evaluates conditions on one input.

use std::rc::Rc;

use boreal::module::Value as ModuleValue;

use super::matches::Matches;
use super::value::{Value, defined};
use crate::condition::operators::Comparison;
use crate::condition::{
    Expr, FileVariable, Loop, Over, Place, Program, Quantifier, Str, least_for_percent,
};
use crate::limits::{OutOfSteps, Steps};
use crate::modules::Views;
use crate::strings::PatternId;

pub(super) type Outcome<T> = Result<T, OutOfSteps>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Holds,
    Fails,
    /// It ran out of steps, or a rule that it needs did.
    Undecided,
}

pub(super) struct Evaluator<'a> {
    pub(super) program: &'a Program,
    pub(super) matches: Matches<'a>,
    pub(super) views: &'a Views<'a>,
    pub(super) path: &'a [u8],
    /// The steps that each rule starts with.
    pub(super) steps: Steps,
    /// For each rule that has been evaluated, without regard to global rules.
    pub(super) verdicts: &'a mut [Option<Verdict>],
    pub(super) evaluated: &'a mut Vec<usize>,
    /// The answers to `Program::shared`, once one is needed.
    pub(super) shared: Vec<Option<Value<'a>>>,
    pub(super) locals: Vec<Value<'a>>,
    pub(super) current: PatternId,
}

/// A [`Place`] whose offsets are known.
#[derive(Clone, Copy)]
enum Offsets {
    Anywhere,
    At(i64),
    In([i64; 2]),
}

/// How many of some conditions must hold.
#[derive(Clone, Copy)]
enum Needed {
    None,
    AtLeast(u64),
}

impl<'a> Evaluator<'a> {
    /// Each rule has steps of its own, even where another rule names it.
    pub(super) fn verdict(&mut self, rule: usize) -> Verdict {
        if let Some(verdict) = self.verdicts[rule] {
            return verdict;
        }
        let outer = (std::mem::take(&mut self.locals), self.current, self.matches.steps.clone());
        let verdict = self.test(&self.program.rules[rule].condition);
        (self.locals, self.current, self.matches.steps) = outer;
        self.verdicts[rule] = Some(verdict);
        self.evaluated.push(rule);
        verdict
    }

    pub(super) fn test(&mut self, condition: &'a Expr) -> Verdict {
        self.matches.steps = self.steps.clone();
        match self.holds(condition) {
            Ok(true) => Verdict::Holds,
            Ok(false) => Verdict::Fails,
            Err(OutOfSteps) => Verdict::Undecided,
        }
    }

    fn rule_holds(&mut self, rule: usize) -> Outcome<bool> {
        match self.verdict(rule) {
            Verdict::Undecided => Err(OutOfSteps),
            verdict => Ok(verdict == Verdict::Holds),
        }
    }

    /// What is undefined does not hold.
    #[inline]
    fn holds(&mut self, expr: &'a Expr) -> Outcome<bool> {
        Ok(self.value(expr)?.truth() == Some(true))
    }

    pub(super) fn integer(&mut self, expr: &'a Expr) -> Outcome<Option<i64>> {
        Ok(self.value(expr)?.integer())
    }

    /// The commonest operands are settled without a call.
    #[inline]
    pub(super) fn value(&mut self, expr: &'a Expr) -> Outcome<Value<'a>> {
        match expr {
            Expr::Int(number) => Ok(Value::Int(*number)),
            Expr::Filesize => Ok(Value::Int(self.matches.data.len() as i64)),
            Expr::Bytes(bytes) => Ok(Value::Borrowed(bytes)),
            _ => self.operation(expr),
        }
    }

    fn operation(&mut self, expr: &'a Expr) -> Outcome<Value<'a>> {
        Ok(match expr {
            Expr::Int(_) | Expr::Filesize | Expr::Bytes(_) => self.value(expr)?,
            Expr::Float(bits) => Value::Float(f64::from_bits(*bits)),
            Expr::File(variable) => file_variable(self.path, *variable),
            Expr::Local(slot) => self.locals[*slot].clone(),
            Expr::Read(kind, offset) => {
                kind.read(self.matches.data, defined!(self.integer(offset)?)).into()
            }
            Expr::Arithmetic(operator, operands) => {
                self.value(&operands[0])?.arithmetic(*operator, &self.value(&operands[1])?)
            }
            Expr::Compare(comparison, operands) => {
                let holds =
                    self.value(&operands[0])?.compare(*comparison, &self.value(&operands[1])?);
                holds.or((*comparison == Comparison::FloatLess).then_some(false)).into()
            }
            Expr::Text(test, operands) => {
                let (text, other) = (self.value(&operands[0])?, self.value(&operands[1])?);
                self.matches.steps.spend(defined!(text.bytes()).len())?;
                text.bytes().zip(other.bytes()).map(|(text, other)| test.holds(text, other)).into()
            }
            Expr::Matches(text, regex) => {
                let (text, regex) = (self.value(text)?, &self.program.text_regexes[*regex]);
                regex.is_in(defined!(text.bytes()), &mut self.matches.work())?.into()
            }
            Expr::Not(operand) => self.value(operand)?.truth().map(|holds| !holds).into(),
            Expr::Defined(operand) => self.value(operand)?.truth().is_some().into(),
            Expr::FirstDefined(operands) => {
                operands.iter().find_map(|it| self.integer(it).transpose()).transpose()?.into()
            }
            Expr::And(operands) => (!self.any_is(false, operands)?).into(),
            Expr::Or(operands) => self.any_is(true, operands)?.into(),
            Expr::Rule(rule) => self.rule_holds(*rule)?.into(),
            Expr::OfRules(quantifier, set) => {
                let needed = defined!(self.needed(quantifier, set.len() as u64)?);
                self.enough(needed, set.len() as u64, set.iter(), |this, &rule| {
                    this.rule_holds(rule)
                })?
                .into()
            }
            Expr::For(it) => self.run_loop(it)?.into(),
            Expr::Module(access) => self.ask(access)?,
            Expr::Shared(index) => self.ask_once(*index)?,
            Expr::Found(..)
            | Expr::Count { .. }
            | Expr::Offset(..)
            | Expr::Length(..)
            | Expr::OfStrings(..) => self.about_strings(expr)?,
        })
    }

    fn any_is(&mut self, wanted: bool, operands: &'a [Expr]) -> Outcome<bool> {
        for operand in operands {
            if self.holds(operand)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn about_strings(&mut self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let current = self.current;
        let pattern = |string: &Str| if let Str::Pattern(it) = *string { it } else { current };
        Ok(match expr {
            Expr::Found(string, place) => {
                let offsets = defined!(self.offsets(place)?);
                (self.count(pattern(string), offsets, 1)? > 0).into()
            }
            Expr::Count { string, place, enough } => {
                let offsets = defined!(self.offsets(place)?);
                Value::Int(self.count(pattern(string), offsets, *enough)? as i64)
            }
            Expr::Offset(string, number) | Expr::Length(string, number) => {
                let number =
                    defined!(self.integer(number)?.and_then(|it| usize::try_from(it).ok()));
                let index = defined!(number.checked_sub(1));
                let found = defined!(self.matches.first(pattern(string), number)?.get(index));
                Value::Int(if let Expr::Offset(..) = expr { found.start } else { found.len } as i64)
            }
            Expr::OfStrings(quantifier, set, place) => {
                let (offsets, len) = (defined!(self.offsets(place)?), set.len() as u64);
                let needed = defined!(self.needed(quantifier, len)?);
                let is_there = |this: &mut Self, &pattern| Ok(this.count(pattern, offsets, 1)? > 0);
                self.enough(needed, len, set.iter(), is_there)?.into()
            }
            _ => Value::Undefined,
        })
    }

    fn offsets(&mut self, place: &'a Place) -> Outcome<Option<Offsets>> {
        Ok(match place {
            Place::Anywhere => Some(Offsets::Anywhere),
            Place::At(offset) => self.integer(offset)?.map(Offsets::At),
            Place::In(ends) => self.ends(ends)?.map(Offsets::In),
        })
    }

    fn ends(&mut self, [first, last]: &'a [Expr; 2]) -> Outcome<Option<[i64; 2]>> {
        Ok(Some([defined!(self.integer(first)?), defined!(self.integer(last)?)]))
    }

    #[inline]
    fn count(&mut self, pattern: PatternId, offsets: Offsets, enough: usize) -> Outcome<usize> {
        match offsets {
            Offsets::Anywhere => Ok(self.matches.first(pattern, enough)?.len()),
            Offsets::At(start) => Ok(self.matches.at(pattern, start)?.is_some().into()),
            Offsets::In(ends) => self.matches.count_in(pattern, ends, enough),
        }
    }

    fn needed(&mut self, quantifier: &'a Quantifier, len: u64) -> Outcome<Option<Needed>> {
        Ok(Some(match quantifier {
            Quantifier::All => Needed::AtLeast(len),
            // YARA takes an undefined number for `all`.
            Quantifier::AtLeast(number) => match self.integer(number)? {
                None => Needed::AtLeast(len),
                Some(0) => Needed::None,
                Some(number) => Needed::AtLeast(number.max(0) as u64),
            },
            Quantifier::Percent(number) => {
                let percent = defined!(self.integer(number)?);
                Needed::AtLeast(least_for_percent(percent, len as usize) as u64)
            }
        }))
    }

    /// Whether `test` holds for enough of `len` items. It stops as soon as that is settled.
    #[inline]
    fn enough<T>(
        &mut self,
        needed: Needed,
        len: u64,
        items: impl Iterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let (mut missing, is_wanted) = match needed {
            Needed::None => (1, false),
            Needed::AtLeast(number) => (number, true),
        };
        for (item, left) in items.zip((1..=len).rev()) {
            if missing == 0 || missing > left {
                break;
            }
            self.matches.steps.spend(Steps::OVERHEAD)?;
            missing -= u64::from(test(self, item)?);
        }
        Ok(len > 0 && (missing == 0) == is_wanted)
    }

    fn run_loop(&mut self, it: &'a Loop) -> Outcome<bool> {
        match &it.over {
            Over::Strings(set) => {
                self.rounds(it, set.len() as u64, set.iter(), |this, &pattern| {
                    this.current = pattern;
                    Ok(())
                })
            }
            Over::Range(ends) => {
                let [first, last] = defined!(self.ends(ends)?);
                let len = if first <= last { last.abs_diff(first).saturating_add(1) } else { 0 };
                self.rounds(it, len, first..=last, |this, number| this.bind([Value::Int(number)]))
            }
            Over::List(items) => self.rounds(it, items.len() as u64, items.iter(), |this, item| {
                this.value(item).and_then(|value| this.bind([value]))
            }),
            Over::Items(access) => match self.ask(access)? {
                Value::Item(ModuleValue::Array(items)) => {
                    self.rounds(it, items.len() as u64, items.iter(), |this, item| {
                        this.bind([item.into()])
                    })
                }
                Value::Item(ModuleValue::Dictionary(items)) => {
                    self.rounds(it, items.len() as u64, items.iter(), |this, (key, item)| {
                        this.bind([Value::Borrowed(key), item.into()])
                    })
                }
                _ => Ok(false),
            },
        }
    }

    fn bind<const N: usize>(&mut self, values: [Value<'a>; N]) -> Outcome<()> {
        self.locals.extend(values);
        Ok(())
    }

    /// `bind` sets the loop's variables for a round.
    fn rounds<T>(
        &mut self,
        it: &'a Loop,
        len: u64,
        items: impl Iterator<Item = T>,
        bind: impl Fn(&mut Self, T) -> Outcome<()>,
    ) -> Outcome<bool> {
        let (needed, outer) = (defined!(self.needed(&it.quantifier, len)?), self.locals.len());
        self.enough(needed, len, items, |this, item| {
            this.matches.steps.spend(it.extra_steps)?;
            let holds = bind(this, item).and_then(|()| this.holds(&it.body));
            this.locals.truncate(outer);
            holds
        })
    }
}

/// As LOKI and THOR set them, for which most rules that use them are written: the extension has its
/// dot, and is in lower case.
fn file_variable(path: &[u8], variable: FileVariable) -> Value<'_> {
    let is_separator = |&byte: &u8| std::path::is_separator(byte.into());
    let name = path.rsplit(is_separator).next().unwrap_or(path);
    match variable {
        FileVariable::Path => Value::Borrowed(path),
        FileVariable::Name => Value::Borrowed(name),
        FileVariable::Extension => {
            let dot = name.iter().rposition(|&byte| byte == b'.').filter(|&dot| dot > 0);
            Value::Owned(Rc::from(name[dot.unwrap_or(name.len())..].to_ascii_lowercase()))
        }
    }
}
