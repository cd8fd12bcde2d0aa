//! The tree of a condition. As in YARA, true is 1 and false is 0, and any value can be undefined.

use super::operators::{Arithmetic, Comparison, Integer, TextTest};
use crate::limits::Steps;
use crate::modules::{Function, ModuleId};
use crate::strings::PatternId;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Int(i64),
    /// As its bits, so that trees can be compared and hashed.
    Float(u64),
    Bytes(Box<[u8]>),
    Filesize,
    File(FileVariable),
    /// The variable of a loop, by its place among those in scope.
    Local(usize),
    Read(Integer, Box<Expr>),
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    Text(TextTest, Box<[Expr; 2]>),
    /// With an index into `Program::text_regexes`.
    Matches(Box<Expr>, usize),
    Not(Box<Expr>),
    Defined(Box<Expr>),
    /// The first of these that is defined.
    FirstDefined(Vec<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Found(Str, Place),
    /// Counting stops at `enough`, past which the number makes no difference to the condition.
    Count {
        string: Str,
        place: Place,
        enough: usize,
    },
    Offset(Str, Box<Expr>),
    Length(Str, Box<Expr>),
    /// `2 of them`, perhaps with `at` or `in`.
    OfStrings(Quantifier, Vec<PatternId>, Place),
    OfRules(Quantifier, Vec<usize>),
    For(Box<Loop>),
    Rule(usize),
    Module(Box<Access>),
    /// An index into `Program::shared`.
    Shared(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum FileVariable {
    Name,
    Path,
    Extension,
}

/// A string that a condition names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Str {
    Pattern(PatternId),
    /// `$`, in a loop over strings.
    Current,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Anywhere,
    At(Box<Expr>),
    /// Both ends count.
    In(Box<[Expr; 2]>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    All,
    /// `any` is 1. `none` is 0, which means exactly none.
    AtLeast(Box<Expr>),
    Percent(Box<Expr>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Loop {
    pub(crate) quantifier: Quantifier,
    pub(crate) over: Over,
    pub(crate) body: Expr,
    /// The steps that a round costs beyond the usual, if the body is large.
    pub(crate) extra_steps: usize,
}

impl Expr {
    pub(super) fn new_loop(quantifier: Quantifier, over: Over, body: Self) -> Self {
        let extra_steps = body.node_count().saturating_sub(Steps::OVERHEAD);
        Self::For(Loop { quantifier, over, body, extra_steps }.into())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Over {
    Strings(Vec<PatternId>),
    Range([Expr; 2]),
    List(Vec<Expr>),
    /// A module's array or dictionary.
    Items(Access),
}

/// A question to a module, such as `pe.sections[0].name`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub(crate) module: ModuleId,
    pub(crate) root: Root,
    pub(crate) steps: Vec<Step>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    /// One of the values that the module reads from the input.
    Field(&'static str),
    Function(Function),
    Local(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Field(&'static str),
    Index(Expr),
    Call(Vec<Argument>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Value(Expr),
    Boolean(Expr),
    /// An index into `Program::module_regexes`.
    Regex(usize),
}

/// Writes a method that visits each operand, once for `&` and once for `&mut`.
macro_rules! each_operand {
    ($name:ident, $iter:ident $(, $mut:tt)?) => {
        impl Expr {
            pub(crate) fn $name(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr)) {
                match self {
                    Self::Int(_) | Self::Float(_) | Self::Bytes(_) | Self::Filesize => {}
                    Self::File(_) | Self::Local(_) | Self::Rule(_) | Self::Shared(_) => {}
                    Self::Read(_, it) | Self::Matches(it, _) => visit(it),
                    Self::Not(it) | Self::Defined(it) => visit(it),
                    Self::Offset(_, it) | Self::Length(_, it) => visit(it),
                    Self::Arithmetic(_, pair) | Self::Compare(_, pair) | Self::Text(_, pair) => {
                        pair.$iter().for_each(visit)
                    }
                    Self::And(all) | Self::Or(all) | Self::FirstDefined(all) => {
                        all.$iter().for_each(visit)
                    }
                    Self::Found(_, place) | Self::Count { place, .. } => place.$name(visit),
                    Self::OfStrings(quantifier, _, place) => {
                        quantifier.$name(visit);
                        place.$name(visit);
                    }
                    Self::OfRules(quantifier, _) => quantifier.$name(visit),
                    Self::For(it) => {
                        it.quantifier.$name(visit);
                        match &$($mut)? it.over {
                            Over::Strings(_) => {}
                            Over::Range(ends) => ends.$iter().for_each(&mut *visit),
                            Over::List(items) => items.$iter().for_each(&mut *visit),
                            Over::Items(access) => access.$name(visit),
                        }
                        visit(&$($mut)? it.body);
                    }
                    Self::Module(access) => access.$name(visit),
                }
            }
        }

        impl Place {
            pub(crate) fn $name(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr)) {
                match self {
                    Self::Anywhere => {}
                    Self::At(offset) => visit(offset),
                    Self::In(ends) => ends.$iter().for_each(visit),
                }
            }
        }

        impl Quantifier {
            fn $name(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr)) {
                if let Self::AtLeast(number) | Self::Percent(number) = self {
                    visit(number);
                }
            }
        }

        impl Access {
            pub(crate) fn $name(&$($mut)? self, visit: &mut dyn FnMut(&$($mut)? Expr)) {
                for step in self.steps.$iter() {
                    match step {
                        Step::Field(_) => {}
                        Step::Index(index) => visit(index),
                        Step::Call(arguments) => arguments.$iter().for_each(|argument| {
                            if let Argument::Value(it) | Argument::Boolean(it) = argument {
                                visit(it);
                            }
                        }),
                    }
                }
            }
        }
    };
}

each_operand!(each_operand, iter);
each_operand!(each_operand_mut, iter_mut, mut);

impl Expr {
    pub(crate) fn node_count(&self) -> usize {
        let mut count = 1;
        self.each_operand(&mut |operand| count += operand.node_count());
        count
    }

    pub(crate) fn all_operands(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        let mut all = true;
        self.each_operand(&mut |operand| all = all && test(operand));
        all
    }

    /// Whether it is worked out from its operands alone, with the input's size, name and bytes.
    pub(crate) fn is_plain_operation(&self) -> bool {
        use Expr::*;
        matches!(self, Int(_) | Float(_) | Bytes(_) | Filesize | File(_) | Read(..))
            || matches!(self, Arithmetic(..) | Compare(..) | Text(..) | Matches(..))
            || matches!(self, Not(_) | Defined(_) | FirstDefined(_) | And(_) | Or(_))
    }

    /// Whether it depends on no string, rule or loop.
    pub(crate) fn is_about_input(&self) -> bool {
        matches!(self, Self::Shared(_))
            || (self.is_plain_operation() && self.all_operands(Self::is_about_input))
    }
}

impl Quantifier {
    /// How many of `len` must hold, if that is known before the scan and is at least one.
    pub(crate) fn known_least(&self, len: usize) -> Option<usize> {
        match self {
            Self::All => Some(len),
            Self::AtLeast(number) => match **number {
                Expr::Int(number @ 1..) => Some(usize::try_from(number).unwrap_or(usize::MAX)),
                _ => None,
            },
            Self::Percent(number) => match **number {
                Expr::Int(percent @ 1..) => Some(least_for_percent(percent, len)),
                _ => None,
            },
        }
    }
}

/// In floating point, as YARA does it: 29 of 100 fall short of 29%.
pub(crate) fn least_for_percent(percent: i64, len: usize) -> usize {
    (0..=len).find(|&count| count as f64 / len as f64 * 100.0 >= percent as f64).unwrap_or(len + 1)
}
