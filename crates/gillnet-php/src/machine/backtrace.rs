//! `debug_backtrace`, which loaders use to find their own file and to see who has called them.

use std::rc::Rc;

use super::Machine;
use crate::code::Function;
use crate::meter;
use crate::report::{Location, Sink};
use crate::value::{Abort, Array, OriginKind, Outcome, Value};

/// A call, `eval` or `include` in progress.
pub enum Entered {
    /// With `true` if it has a `$this`.
    Function(Rc<Function>, bool),
    Layer(usize),
}

pub type Callers = Vec<(Entered, Location)>;

impl Machine<'_> {
    #[inline]
    pub(super) fn entering(
        &mut self,
        entered: Entered,
        work: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        self.callers.push((entered, self.here()));
        let outcome = work(self);
        self.callers.pop();
        outcome
    }

    /// A later pass starts in the middle of the script, so there the callers are not known.
    pub fn backtrace(&mut self) -> Outcome {
        if !self.is_on_own_run() {
            return Err(Abort::Unsupported);
        }
        meter::spend(16 * self.callers.len())?;
        let unknown = Value::from(self.unknown(OriginKind::Outside, "a part of a backtrace"));
        let describe = |(entered, (layer, line)): &(Entered, Location)| {
            let mut fields =
                vec![("file", self.file_of(*layer)), ("line", i64::from(*line).into())];
            match entered {
                Entered::Layer(layer) => fields.push(match self.findings.sink_of(*layer) {
                    Some(Sink::Eval) => ("function", "eval".into()),
                    _ => ("function", unknown.clone()),
                }),
                Entered::Function(function, has_this) => {
                    fields.push(("function", function.written.name.clone().into()));
                    if let Some(class) = function.owner.and_then(|it| self.classes.get(&it)) {
                        fields.push(("class", class.name.clone().into()));
                        fields.extend(has_this.then(|| ("object", unknown.clone())));
                        fields.push(("type", if *has_this { "->" } else { "::" }.into()));
                    }
                    fields.push(("args", unknown.clone()));
                }
            }
            Array::from_pairs(fields.into_iter().map(|(name, value)| (name.into(), value)))
        };
        let frames: Outcome<Vec<_>> = self.callers.iter().rev().map(describe).collect();
        Ok(Array::list(frames?)?.into())
    }
}
