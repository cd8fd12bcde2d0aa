//! Puts a condition's questions to modules.

use boreal::module::Value as ModuleValue;

use super::evaluate::{Evaluator, Outcome};
use super::value::{Value, defined};
use crate::condition::{Access, Argument, Root, Step};
use crate::limits::Steps;

impl<'a> Evaluator<'a> {
    pub(super) fn ask_once(&mut self, index: usize) -> Outcome<Value<'a>> {
        if let Some(Some(answer)) = self.shared.get(index) {
            return Ok(answer.clone());
        }
        let answer = self.ask(&self.program.shared[index])?;
        self.shared.resize(self.program.shared.len(), None);
        Ok(self.shared[index].insert(answer).clone())
    }

    pub(super) fn ask(&mut self, access: &'a Access) -> Outcome<Value<'a>> {
        let (views, module) = (self.views, access.module);
        let mut value = match &access.root {
            Root::Field(name) => defined!(views.field(module, name)).into(),
            Root::Local(slot) => self.locals[*slot].clone(),
            Root::Function(function) => {
                let [Step::Call(arguments)] = &access.steps[..] else {
                    return Ok(Value::Undefined);
                };
                let arguments = defined!(self.arguments(arguments)?);
                self.matches
                    .steps
                    .spend(function.bytes_read(&arguments, self.matches.data.len()))?;
                return Ok(defined!(views.call(module, &function.call, arguments)).into());
            }
        };
        for step in &access.steps {
            let Value::Item(item) = value else { return Ok(Value::Undefined) };
            value = match (step, item) {
                (Step::Field(name), ModuleValue::Object(fields)) => {
                    defined!(fields.get(name)).into()
                }
                (Step::Index(index), ModuleValue::Array(items)) => {
                    let index = self.integer(index)?.and_then(|it| usize::try_from(it).ok());
                    defined!(items.get(defined!(index))).into()
                }
                (Step::Index(key), ModuleValue::Dictionary(items)) => {
                    defined!(items.get(defined!(self.value(key)?.bytes()))).into()
                }
                (Step::Call(arguments), ModuleValue::Function(function)) => {
                    let arguments = defined!(self.arguments(arguments)?);
                    defined!(views.call(module, &**function, arguments)).into()
                }
                _ => Value::Undefined,
            };
        }
        Ok(value)
    }

    /// `None` if one is undefined.
    fn arguments(&mut self, arguments: &'a [Argument]) -> Outcome<Option<Vec<ModuleValue>>> {
        // A call allocates, and takes several times as long as a round of a loop.
        self.matches.steps.spend(8 * Steps::OVERHEAD)?;
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(match argument {
                Argument::Value(expr) => defined!(self.value(expr)?.for_module()),
                Argument::Boolean(expr) => defined!(self.value(expr)?.truth()).into(),
                Argument::Regex(index) => self.program.module_regexes[*index].clone().into(),
            });
        }
        Ok(Some(values))
    }
}
