//! Where a string becomes code.
//!
//! A *sink* is a construct that runs a string: `eval`, `assert`, `create_function`, `preg_replace`
//! with `/e`, or `include` of something that the script has made. All end in `compile`, where the
//! string is one of three things:
//!
//! - Known. It is recorded as a layer, parsed, lowered, and run in the scope of the sink, so the
//!   `eval` inside it is opened in the same way. The same string from the same parent is one layer,
//!   however often a loop runs it.
//! - Unknown. `alarms` says what it depends on. The code may
//!   have set any variable, so unassigned ones are unknown from then on.
//! - Empty. If a decoder failed on the way, the data is damaged, and a stop says so.
//!
//! Some sinks put text around the string, as `create_function` does with `function ...{` and `}`.
//! That text is parsed with it but is no part of the layer.

use std::rc::Rc;

use super::backtrace::Entered;
use super::{Frame, Machine};
use crate::code::{Expr, Program, Site};
use crate::findings::Standing;
use crate::lower::lower;
use crate::meter;
use crate::report::{Location, Sink, Stop, StopKind};
use crate::syntax::{self, SyntaxError};
use crate::text::LONGEST_SCRAP;
use crate::value::{Abort, OriginKind, Outcome, Shape, Str, Value, quoted};

impl Machine<'_> {
    pub(super) fn here(&self) -> Location {
        (self.frame.body.layer, self.frame.line)
    }

    /// Evaluates the operand of an `eval` or `include`, notes that the site was reached, and gives
    /// the value to `run`.
    pub(super) fn at_site(
        &mut self,
        site: &Site,
        operand: &Expr,
        run: fn(&mut Self, Value) -> Outcome,
    ) -> Outcome {
        let value = self.eval(operand);
        site.mark_reached(&value);
        self.frame.line = site.line;
        match (operand, value?) {
            // In `eval(eval(...))` the outer one gets nothing, and nothing is missing.
            (Expr::Eval(..), Value::Null) => Ok(Value::Null),
            // Packers time an empty `eval` to notice a hook on it, and encode that string too.
            (Expr::Call(call), Value::Str(text))
                if text.is_empty()
                    && self.findings.failed_decoder.is_none()
                    && !call.args.is_empty()
                    && call.args.iter().all(|arg| matches!(arg.value, Expr::Literal(_))) =>
            {
                Ok(Value::Null)
            }
            (_, value) => run(self, value),
        }
    }

    pub(super) fn eval_string(&mut self, code: Value) -> Outcome {
        self.unary(code, Shape::Any, |this, code| this.run_code(Sink::Eval, code, b"", b""))
    }

    pub(super) fn include(&mut self, path: Value) -> Outcome {
        if let Some((name, content)) = self.environment.loader(&path) {
            return self.run_loader(name, &content);
        }
        let content = match self.includable(&path)? {
            Some(Value::Str(content)) if !syntax::has_tag(&content) => return Ok(Value::Int(1)),
            Some(content) => content,
            None => {
                if self.environment.unseen_include.is_none() {
                    let name = path
                        .to_str()
                        .map(|it| format!("'{}'", quoted(crate::library::basename(&it))));
                    // An archive has binary data after its stub too.
                    if !path.to_str().is_ok_and(|it| it.starts_with(b"phar://")) {
                        self.environment.unseen_include =
                            Some((self.here(), name.unwrap_or("another file".into())));
                    }
                }
                let unknown = self.unknown(OriginKind::Outside, "an included file");
                self.frame.scope.allow_unseen_variables(&unknown);
                return Ok(unknown.into());
            }
        };
        let code = self.binary(php_ast::BinaryOp::Concat, "?>".into(), &content)?;
        self.unary(code, Shape::Any, |this, code| this.run_code(Sink::Include, code, b"", b""))
    }

    /// Includes a file that the user has named as a loader. It is a layer with a name of its own.
    fn run_loader(&mut self, path: Str, content: &[u8]) -> Outcome {
        let layer = self.findings.next_layer();
        let program = self.compile(Sink::Include, [b"?>", content].concat().into(), b"", b"")?;
        if self.findings.next_layer() > layer {
            self.findings.mark_as_loader(layer);
            self.environment.loader_paths.insert(layer, path);
        }
        program.map_or(Ok(Value::Null), |program| self.run_program(&program))
    }

    /// Records `code` as a layer, and runs it between `before` and `after`.
    pub fn run_code(&mut self, sink: Sink, code: Value, before: &[u8], after: &[u8]) -> Outcome {
        match self.compile(sink, code, before, after)? {
            Some(program) => self.run_program(&program),
            None => Ok(Value::Null),
        }
    }

    pub fn create_function(&mut self, parameters: &Value, body: Value) -> Outcome {
        let parameters = match parameters {
            Value::Unknown(_) => Str::default(),
            known => known.to_str()?,
        };
        // PHP pastes both parts into a declaration, so either can close it and run code at once.
        // The comment at the end is for when that code finishes with `/*`.
        let opening = [b"function __lambda_func(", &*parameters, b"){"].concat();
        let program = if parameters.contains(&b'{') {
            let whole = [&opening, &*body.to_str()?, b"}"].concat();
            self.compile(Sink::CreateFunction, whole.into(), b"", b"/**/")?
        } else {
            self.compile(Sink::CreateFunction, body, &opening, b"}/**/")?
        };
        let Some(program) = program else { return Err(Abort::Unsupported) };
        self.run_program(&program)?;
        Ok(program.hoisted.first().map_or(Value::FALSE, |function| self.closure(function)))
    }

    pub(super) fn run_program(&mut self, program: &Program) -> Outcome {
        meter::spend(program.hoisted.len() + program.classes.len() + self.frame.args.len())?;
        for function in &program.hoisted {
            self.functions.insert(function.name, function.clone());
        }
        for class in &program.classes {
            self.classes.insert(class.symbol, class.clone());
        }
        let frame =
            Frame { body: program.body.clone(), takes_both_sides: false, ..self.frame.clone() };
        match program.body.layer {
            Some(layer) => self.entering(Entered::Layer(layer), |this| this.run_frame(frame)),
            None => self.run_frame(frame),
        }
    }

    /// `None` when there is nothing to run.
    fn compile(
        &mut self,
        sink: Sink,
        code: Value,
        before: &[u8],
        after: &[u8],
    ) -> Outcome<Option<Rc<Program>>> {
        self.refuse_if_pure()?;
        let code = self.stringable(code)?;
        let text = match code.to_str() {
            Err(Abort::Unknown(unknown)) => {
                self.note_unknown_code(sink, &unknown);
                self.frame.scope.allow_unseen_variables(&unknown);
                return Err(Abort::Unknown(unknown));
            }
            text => text?,
        };
        if text.trim_ascii().is_empty() || *text == *b"?>" {
            self.note_empty_code(sink, &code);
            return Ok(None);
        }
        let full = Str::from([before, &text, after].concat());
        if let Some(index) = self.findings.layer_for(self.frame.body.layer, &full) {
            self.heritage.note_repeat(index);
            // A layer that could not be parsed has an empty program.
            return Ok(self
                .programs
                .get(index + 1)
                .filter(|it| !it.body.instructions.is_empty())
                .cloned());
        }
        let (layer, location) = (self.findings.next_layer(), self.here());
        self.findings.check_room(location, &text, self.limits)?;
        let mut compiled = self.parse_layer(layer, &full);
        // PHP would refuse statements where it wants an expression, but they are recovered even so.
        if matches!((sink, &compiled), (Sink::Assert | Sink::PregReplace, Ok((_, Some(_))))) {
            compiled = self.parse_layer(layer, &[&text, after].concat());
        }
        let is_doubtful =
            self.is_unsure() || self.passes.is_in_unused_source() && text.len() <= LONGEST_SCRAP;
        if is_doubtful && matches!(compiled, Ok((_, Some(_)))) {
            self.stop(
                StopKind::Syntax,
                format!("the string given to {sink} is not valid PHP"),
                false,
            );
            return Ok(None);
        }
        let scope =
            Some(Rc::as_ptr(&self.frame.scope)).filter(|&it| it != Rc::as_ptr(&self.globals));
        let context = (self.passes.reach, scope.map(|it| it.addr()));
        self.findings.add_layer(location, sink, &text, full, context, self.environment.script());
        self.note_heritage(sink, &text);
        let (program, error) = compiled.inspect_err(|abort| {
            self.programs.push(Rc::default());
            if let Abort::Unsupported = abort {
                let stop = Stop::new((Some(layer), 1), StopKind::Syntax, syntax::UNREADABLE);
                self.findings.add_stop(stop, Standing::Sure);
            }
        })?;
        // The original has been followed, and with the right data.
        if self.findings.is_copy(layer) {
            self.programs.push(Rc::default());
            return Ok(None);
        }
        self.programs.push(Rc::new(program));
        if let Some(error) = error {
            self.note_syntax_error(Some(layer), error);
        }
        Ok(self.programs.last().cloned())
    }

    fn parse_layer(
        &mut self,
        layer: usize,
        code: &[u8],
    ) -> Outcome<(Program, Option<SyntaxError>)> {
        let source = syntax::Source::new(code, true)?;
        source.parse(|tree, error| Ok((lower(tree, Some(layer), &mut self.symbols)?, error)))
    }

    /// Inside `eval`, PHP appends where the `eval` was, and packers cut that off again.
    pub(super) fn file_of(&self, layer: Option<usize>) -> Value {
        let (file, lines) = self.findings.lines_leading_to(layer);
        let loader = file.and_then(|it| self.environment.loader_paths.get(&it));
        let mut path = loader.unwrap_or(&self.environment.path).to_vec();
        for line in lines {
            path.extend(format!("({line}) : eval()'d code").bytes());
        }
        meter::charge(path.len());
        path.into()
    }

    /// Output is kept only while the script buffers it.
    pub fn print(&mut self, value: Value) -> Outcome<()> {
        let Some(buffer) = self.environment.output_buffers.last().cloned() else { return Ok(()) };
        let before = self.take(&buffer);
        buffer.replace(self.binary(php_ast::BinaryOp::Concat, before, &value)?);
        Ok(())
    }
}
