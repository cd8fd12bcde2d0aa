//! Lowers names: of loop variables, external variables, modules and rules.

use std::ops::Range;

use boreal::module::{StaticValue, Type as ModuleType};
use boreal_parser::expression::{
    Expression, ExpressionKind, Identifier, IdentifierOperation,
    IdentifierOperationType as Operation,
};

use super::lower::{LocalKind, Lowering, Type, Typed};
use super::{Access, Argument, Expr, FileVariable, Over, Root, Step};
use crate::compiler::names::Known;
use crate::error::Fault;
use crate::modules::{self, Function, ModuleId};
use crate::rules::Value;

/// What a name leads to, after its fields, subscripts and calls.
enum Resolved {
    Value(Typed),
    Access(Access, &'static ModuleType),
}

impl<'a> Lowering<'a> {
    pub(super) fn identifier(&mut self, identifier: &'a Identifier) -> Result<Typed, Fault> {
        let (access, kind) = match self.resolve(identifier)? {
            Resolved::Value(typed) => return Ok(typed),
            Resolved::Access(access, kind) => (access, kind),
        };
        let kind = match kind {
            ModuleType::Integer | ModuleType::Boolean => Type::Integer,
            ModuleType::Float => Type::Float,
            ModuleType::Bytes => Type::Bytes,
            _ => return Err(self.fault(identifier, "needs a field, a subscript or arguments")),
        };
        Ok((self.shared_if_fixed(access), kind))
    }

    pub(super) fn items(
        &mut self,
        identifier: &'a Identifier,
    ) -> Result<(Over, Vec<LocalKind>), Fault> {
        let (key, access, item) = match self.resolve(identifier)? {
            Resolved::Access(access, ModuleType::Array { value_type }) => {
                (None, access, value_type)
            }
            Resolved::Access(access, ModuleType::Dictionary { value_type }) => {
                (Some(LocalKind::Value(Type::Bytes)), access, value_type)
            }
            _ => return Err(self.fault(identifier, "is not an array or a dictionary")),
        };
        let kinds = key.into_iter().chain([LocalKind::Item(access.module, item)]).collect();
        Ok((Over::Items(access), kinds))
    }

    /// The old keyword, which needs no import.
    pub(super) fn entry_point(&mut self) -> Expr {
        let modules = ["pe", "elf"].into_iter().filter_map(ModuleId::named);
        let access =
            |module| Access { module, root: Root::Field("entry_point"), steps: Vec::new() };
        Expr::FirstDefined(modules.map(|module| self.shared_if_fixed(access(module))).collect())
    }

    pub(super) fn rule(
        &mut self,
        name: &str,
        known: Known,
        span: &Range<usize>,
    ) -> Result<usize, Fault> {
        let Known::Rule(index) = known else {
            return Err(Fault::new(
                span,
                format!("it depends on the rule {name}, which was skipped"),
            ));
        };
        self.reach_depth(self.program.rules[index].depth, span).map(|()| index)
    }

    fn shared_if_fixed(&mut self, access: Access) -> Expr {
        let mut is_fixed = !matches!(access.root, Root::Local(_));
        access.each_operand(&mut |operand| is_fixed &= operand.is_about_input());
        if is_fixed {
            Expr::Shared(self.program.share(access))
        } else {
            Expr::Module(access.into())
        }
    }

    /// A message that starts with the identifier as it was written.
    fn fault(&self, identifier: &Identifier, what: &str) -> Fault {
        let span = &identifier.name_span;
        let end = identifier.operations.last().map_or(span.end, |last| last.span.end);
        Fault::new(span, format!("{} {what}", self.source.get(span.start..end).unwrap_or_default()))
    }

    fn resolve(&mut self, identifier: &'a Identifier) -> Result<Resolved, Fault> {
        let (name, span) = (&*identifier.name, &identifier.name_span);
        let value = if let Some(slot) = self.locals.iter().rposition(|local| local.name == name) {
            match self.locals[slot].kind {
                LocalKind::Value(kind) => (Expr::Local(slot), kind),
                LocalKind::Item(module, kind) => {
                    let access = Access { module, root: Root::Local(slot), steps: Vec::new() };
                    return self.follow(identifier, access, kind, &identifier.operations);
                }
            }
        } else if self.scope.has_imported(name) {
            let lacking =
                || format!("gillnet lacks the module {name}; it has {}", modules::names());
            let module = ModuleId::named(name).ok_or_else(|| Fault::new(span, lacking()))?;
            return self.member(identifier, module);
        } else if let Some(value) = self.scope.external(name) {
            constant(value)
        } else if let Some(known) = self.scope.rule(name) {
            (Expr::Rule(self.rule(name, known, span)?), Type::Integer)
        } else {
            let variable = match name {
                "filename" => FileVariable::Name,
                "filepath" => FileVariable::Path,
                "extension" => FileVariable::Extension,
                _ if !identifier.operations.is_empty() => {
                    return Err(Fault::new(
                        span,
                        format!("{name} is unknown; add `import \"{name}\"`"),
                    ));
                }
                _ => {
                    let what = format!(
                        "is not an earlier rule; if it is an external variable, define it, as with -d {name}=VALUE"
                    );
                    return Err(self.fault(identifier, &what));
                }
            };
            (Expr::File(variable), Type::Bytes)
        };
        match identifier.operations.is_empty() {
            true => Ok(Resolved::Value(value)),
            false => Err(Fault::new(span, format!("{name} has no fields, items or arguments"))),
        }
    }

    fn member(&mut self, identifier: &'a Identifier, module: ModuleId) -> Result<Resolved, Fault> {
        let unknown =
            |this: &Self| this.fault(identifier, "is not in the module as gillnet has it");
        let Some((IdentifierOperation { op: Operation::Subfield(name), .. }, rest)) =
            identifier.operations.split_first()
        else {
            return Err(self.fault(identifier, "is a module; name one of its fields"));
        };
        let access = |root| Access { module, root, steps: Vec::new() };
        if let Some((name, kind)) = module.field(name) {
            return self.follow(identifier, access(Root::Field(name)), kind, rest);
        }
        let value = match (module.constant_or_function(name), rest) {
            (Some(StaticValue::Integer(number)), []) => Value::Integer(*number),
            (Some(StaticValue::Float(number)), []) => Value::Float(*number),
            (Some(StaticValue::Boolean(yes)), []) => Value::Boolean(*yes),
            (Some(StaticValue::Bytes(bytes)), []) => Value::Bytes(bytes.clone()),
            (Some(StaticValue::Function { fun, arguments_types, return_type }), _) => {
                let [IdentifierOperation { op: Operation::FunctionCall(arguments), .. }] = rest
                else {
                    return Err(self.fault(identifier, "needs arguments"));
                };
                let mut access = access(Root::Function(Function::new(module, name, *fun)));
                access.steps.push(self.call(identifier, arguments, arguments_types)?);
                return Ok(Resolved::Access(access, return_type));
            }
            _ => return Err(unknown(self)),
        };
        Ok(Resolved::Value(constant(&value)))
    }

    fn follow(
        &mut self,
        identifier: &'a Identifier,
        mut access: Access,
        mut kind: &'static ModuleType,
        operations: &'a [IdentifierOperation],
    ) -> Result<Resolved, Fault> {
        for operation in operations {
            let step;
            (step, kind) = match (&operation.op, kind) {
                (Operation::Subfield(name), ModuleType::Object(fields)) => {
                    let unknown =
                        || self.fault(identifier, "is not in the module as gillnet has it");
                    let (name, kind) = fields.get_key_value(&**name).ok_or_else(unknown)?;
                    (Step::Field(name), kind)
                }
                (Operation::Subscript(index), ModuleType::Array { value_type }) => {
                    (Step::Index(self.integer(index)?), &**value_type)
                }
                (Operation::Subscript(key), ModuleType::Dictionary { value_type }) => {
                    (Step::Index(self.of_type(key, Type::Bytes)?), &**value_type)
                }
                (
                    Operation::FunctionCall(arguments),
                    ModuleType::Function { arguments_types, return_type },
                ) => (self.call(identifier, arguments, arguments_types)?, &**return_type),
                _ => return Err(self.fault(identifier, "has a field, subscript or call too many")),
            };
            access.steps.push(step);
        }
        Ok(Resolved::Access(access, kind))
    }

    /// `overloads` are the lists of types that the function takes. None means no arguments.
    fn call(
        &mut self,
        identifier: &Identifier,
        parsed: &'a [Expression],
        overloads: &[Vec<ModuleType>],
    ) -> Result<Step, Fault> {
        let mut arguments = Vec::new();
        for argument in parsed {
            arguments.push(match &argument.expr {
                ExpressionKind::Regex(regex) => {
                    let written = self.source.get(regex.span.clone()).unwrap_or_default();
                    let compiled =
                        modules::regex(written).map_err(|it| Fault::new(&regex.span, it))?;
                    self.program.module_regexes.push(compiled);
                    (Argument::Regex(self.program.module_regexes.len() - 1), None)
                }
                _ => self.any(argument).map(|(expr, kind)| (Argument::Value(expr), Some(kind)))?,
            });
        }
        let fits = |overload: &&Vec<ModuleType>| {
            overload.len() == arguments.len()
                && overload.iter().zip(&arguments).all(|(wanted, (_, given))| match wanted {
                    ModuleType::Integer | ModuleType::Boolean => *given == Some(Type::Integer),
                    ModuleType::Float => *given == Some(Type::Float),
                    ModuleType::Bytes => *given == Some(Type::Bytes),
                    _ => given.is_none(),
                })
        };
        let without = vec![Vec::new()];
        let overload = if overloads.is_empty() { &without } else { overloads }.iter().find(fits);
        let overload = overload.ok_or_else(|| self.fault(identifier, "has the wrong arguments"))?;
        let typed = arguments.into_iter().zip(overload).map(|((argument, _), kind)| {
            match (argument, kind) {
                (Argument::Value(expr), ModuleType::Boolean) => Argument::Boolean(expr),
                (argument, _) => argument,
            }
        });
        Ok(Step::Call(typed.collect()))
    }
}

fn constant(value: &Value) -> Typed {
    match value {
        Value::Integer(number) => (Expr::Int(*number), Type::Integer),
        Value::Boolean(yes) => (Expr::Int((*yes).into()), Type::Integer),
        Value::Float(number) => (Expr::Float(number.to_bits()), Type::Float),
        Value::Bytes(bytes) => (Expr::Bytes(bytes[..].into()), Type::Bytes),
    }
}
