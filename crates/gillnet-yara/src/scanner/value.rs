//! The value of an expression.

use std::rc::Rc;

use boreal::module::Value as ModuleValue;

use crate::condition::operators::{Arithmetic, Comparison};

/// Leaves the function with an undefined value, unless `$option` has one.
macro_rules! defined {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(Default::default()),
        }
    };
}

pub(super) use defined;

#[derive(Clone, Default)]
pub(super) enum Value<'a> {
    #[default]
    Undefined,
    Int(i64),
    Float(f64),
    Borrowed(&'a [u8]),
    Owned(Rc<[u8]>),
    /// A module's object, array, dictionary or function.
    Item(&'a ModuleValue),
}

impl Value<'_> {
    #[inline]
    pub(super) fn truth(&self) -> Option<bool> {
        match self {
            Self::Int(number) => Some(*number != 0),
            Self::Float(number) => Some(*number != 0.0),
            _ => self.bytes().map(|bytes| !bytes.is_empty()),
        }
    }

    #[inline]
    pub(super) fn integer(&self) -> Option<i64> {
        if let Self::Int(number) = self { Some(*number) } else { None }
    }

    fn float(&self) -> Option<f64> {
        if let Self::Float(number) = self {
            Some(*number)
        } else {
            self.integer().map(|it| it as f64)
        }
    }

    #[inline]
    pub(super) fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Borrowed(bytes) => Some(bytes),
            Self::Owned(bytes) => Some(bytes),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn arithmetic(&self, operator: Arithmetic, other: &Self) -> Self {
        if let (Self::Int(a), Self::Int(b)) = (self, other) {
            return operator.of_integers(*a, *b).into();
        }
        let result = self.float().zip(other.float()).and_then(|(a, b)| operator.of_floats(a, b));
        result.map_or(Self::Undefined, Self::Float)
    }

    #[inline]
    pub(super) fn compare(&self, comparison: Comparison, other: &Self) -> Option<bool> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Some(comparison.holds(a.cmp(b))),
            (Self::Int(_) | Self::Float(_), _) => {
                Some(comparison.of_floats(self.float()?, other.float()?))
            }
            _ => Some(comparison.holds(self.bytes()?.cmp(other.bytes()?))),
        }
    }

    pub(super) fn for_module(&self) -> Option<ModuleValue> {
        match self {
            Self::Int(number) => Some(ModuleValue::Integer(*number)),
            Self::Float(number) => Some(ModuleValue::Float(*number)),
            _ => self.bytes().map(ModuleValue::bytes),
        }
    }

    fn of_number(value: &ModuleValue) -> Self {
        match *value {
            ModuleValue::Integer(number) => Self::Int(number),
            ModuleValue::Boolean(yes) => yes.into(),
            ModuleValue::Float(number) if !number.is_nan() => Self::Float(number),
            _ => Self::Undefined,
        }
    }
}

impl From<i64> for Value<'_> {
    fn from(number: i64) -> Self {
        Self::Int(number)
    }
}

impl From<bool> for Value<'_> {
    fn from(yes: bool) -> Self {
        Self::Int(yes.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Undefined, Into::into)
    }
}

impl<'a> From<&'a ModuleValue> for Value<'a> {
    fn from(value: &'a ModuleValue) -> Self {
        use ModuleValue::{Array, Bytes, Dictionary, Function, Object};
        match value {
            Bytes(bytes) => Self::Borrowed(bytes),
            Object(_) | Array(_) | Dictionary(_) | Function(_) => Self::Item(value),
            _ => Self::of_number(value),
        }
    }
}

/// What a function returns, which is a number or a string.
impl From<ModuleValue> for Value<'_> {
    fn from(value: ModuleValue) -> Self {
        match value {
            ModuleValue::Bytes(bytes) => Self::Owned(bytes.into()),
            _ => Self::of_number(&value),
        }
    }
}
