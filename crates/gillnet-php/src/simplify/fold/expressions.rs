//! The values of expressions, and the edits that show them.

use php_ast::visitor::{self, Visitor};
use php_ast::{ArrayElement, Block, ClassMember, Expr, ExprKind, Stmt, StmtKind, UnaryPostfixOp};

use super::Folder;
use super::access::is_place;
use super::known::{Known, escaped_letters};
use super::operators::cast;
use super::scope::{Effect, Variable};
use crate::simplify::walk::{Flow, with_stack};
use crate::syntax::Source;
use crate::value::{Array, Key, Value};
use crate::{library, meter};

/// Reads the expressions directly inside a node that has no rule of its own.
struct Children<'c, 'f>(&'c mut Folder<'f>);

impl<'a, 's> Visitor<'a, 's> for Children<'_, '_> {
    type Break = std::convert::Infallible;

    fn visit_expr(&mut self, expr: &Expr<'a, 's>) -> Flow {
        self.0.expr(expr);
        Flow::Continue(())
    }

    /// The bodies of functions are read later.
    fn visit_block(&mut self, _: &Block<'a, 's>) -> Flow {
        Flow::Continue(())
    }

    fn visit_class_member(&mut self, member: &ClassMember<'a, 's>) -> Flow {
        match &member.kind {
            php_ast::ClassMemberKind::Property(it) => {
                it.default.iter().try_for_each(|it| self.visit_expr(it))
            }
            php_ast::ClassMemberKind::ClassConst(it) => self.visit_expr(&it.value),
            _ => Flow::Continue(()),
        }
    }

    fn visit_enum_member(&mut self, _: &php_ast::EnumMember<'a, 's>) -> Flow {
        Flow::Continue(())
    }
}

impl Folder<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Option<Known> {
        let mark = self.mark();
        let known = self.may_spend(2).then(|| with_stack(|| self.compute(expr)))??;
        if !matches!(expr.kind, ExprKind::Array(_)) {
            self.show(mark, expr.span, &known);
        }
        Some(known)
    }

    /// Reads what is inside an expression whose own value is not known, or must not be shown.
    pub(super) fn children(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::PropertyAccess(it) | ExprKind::NullsafePropertyAccess(it) => {
                self.object(it.object);
                self.member_name(it.property);
            }
            ExprKind::StaticPropertyAccess(it) | ExprKind::ClassConstAccess(it) => {
                drop(self.class_name(it.class));
            }
            ExprKind::StaticPropertyAccessDynamic { class, member } => {
                self.class_name(class);
                if let ExprKind::VariableVariable(name) = member.kind {
                    self.expr(name);
                }
            }
            ExprKind::FunctionCall(_) | ExprKind::MethodCall(_) | ExprKind::StaticMethodCall(_) => {
                let mark = self.mark();
                if self.compute(expr).is_some() {
                    self.edits.truncate(mark.edits);
                }
            }
            ExprKind::Parenthesized(inner) => drop(with_stack(|| self.access(inner, false))),
            _ => drop(self.compute(expr)),
        }
    }

    pub(super) fn declaration(&mut self, statement: &php_ast::Stmt) {
        let _ = visitor::walk_stmt(&mut Children(self), statement);
    }

    /// What stands before `->`, where a literal could not.
    pub(super) fn object(&mut self, object: &Expr) {
        with_stack(|| self.access(object, false));
    }

    pub(super) fn compute(&mut self, expr: &Expr) -> Option<Known> {
        let at = expr.span.start;
        match &expr.kind {
            ExprKind::Int(number) => return Some(Known::new(*number)),
            ExprKind::Float(number) => return Some(Known::new(*number)),
            ExprKind::Bool(flag) => return Some(Known::new(*flag)),
            ExprKind::Null => return Some(Known::new(Value::Null)),
            ExprKind::Nowdoc { value, .. } => return Some(Known::new(self.name(value))),
            ExprKind::String(text) => {
                let source = self.tree.text(expr.span);
                let hidden =
                    if source.ends_with('"') { escaped_letters(source.as_bytes()) } else { 0 };
                let known = Known::new(self.name(text.as_bytes()));
                return Some(Known { hidden, is_worth_showing: hidden > 0, ..known });
            }
            ExprKind::InterpolatedString(parts) | ExprKind::Heredoc { parts, .. } => {
                return self.interpolation(expr, parts);
            }
            ExprKind::ShellExec(parts) => drop(self.interpolation(expr, parts)),
            ExprKind::Name(name) => return self.constant(name),
            _ if is_place(expr) => return self.access(expr, true).known,
            ExprKind::Parenthesized(inner) | ExprKind::ErrorSuppress(inner) => {
                return self.expr(inner);
            }
            ExprKind::Array(elements) => return self.array(elements),
            ExprKind::Assign(it) => return self.assignment(it, expr.span),
            ExprKind::Binary(_) => return self.chain(expr),
            ExprKind::UnaryPrefix(it) => return self.prefix(it.op, it.operand),
            ExprKind::UnaryPostfix(it) => {
                return self.step(it.operand, it.op == UnaryPostfixOp::PostIncrement, false);
            }
            ExprKind::Cast(kind, value) => return cast(*kind, &self.expr(value)?),
            ExprKind::Ternary(it) => return self.ternary(it, expr.span),
            ExprKind::NullCoalesce(it) => match self.access(it.left, !is_place(it.left)).known {
                Some(left) if !left.value.is_null() => return Some(left),
                _ => self.maybe(it.right.span, |this| drop(this.expr(it.right))),
            },
            ExprKind::Match(it) => {
                self.expr(it.subject);
                for arm in it.arms.iter() {
                    let parts = arm.conditions.iter().flat_map(|it| it.iter()).chain([&arm.body]);
                    parts.for_each(|part| self.maybe(part.span, |this| drop(this.expr(part))));
                }
            }
            ExprKind::Isset(targets) => {
                for it in targets.iter() {
                    self.maybe(it.span, |this| drop(this.access(it, false)));
                }
            }
            ExprKind::Empty(target) => drop(self.access(target, false)),
            ExprKind::FunctionCall(it) => return self.function_call(it, expr.span),
            ExprKind::StaticMethodCall(_) | ExprKind::StaticMethodCallDynamic(_) => {
                return self.static_call(expr);
            }
            ExprKind::MethodCall(it) | ExprKind::NullsafeMethodCall(it) => {
                self.method_call(it, expr.span)
            }
            ExprKind::New(it) => {
                self.class_name(it.class);
                self.construction(expr.span, &it.args);
            }
            ExprKind::PropertyAccess(_)
            | ExprKind::NullsafePropertyAccess(_)
            | ExprKind::StaticPropertyAccess(_)
            | ExprKind::StaticPropertyAccessDynamic { .. }
            | ExprKind::ClassConstAccess(_) => self.children(expr),
            ExprKind::Include(_, path) => {
                self.expr(path);
                self.note_call(at);
                self.record(at, Effect::OtherFile(true));
            }
            ExprKind::Eval(code) => {
                let value = self.expr(code).and_then(|code| self.scrap(&code));
                return value.or_else(|| {
                    self.note_unseen_code(at);
                    None
                });
            }
            ExprKind::Yield(it) => {
                it.key.into_iter().for_each(|key| drop(self.expr(key)));
                it.value.into_iter().for_each(|value| self.result(value));
                self.note_call(at);
            }
            ExprKind::Closure(_) | ExprKind::ArrowFunction(_) => {
                self.capture(expr);
                return self.closure(expr);
            }
            ExprKind::CallableCreate(_) => {}
            _ => drop(visitor::walk_expr(&mut Children(self), expr)),
        }
        None
    }

    /// The string that `eval` gives for code such as `return "a";`.
    fn scrap(&self, code: &Known) -> Option<Known> {
        let text = code.value.to_str().ok().filter(|it| crate::text::is_scrap(it))?;
        let value = crate::simplify::with_tree(&Source::new(&text, true).ok()?, |tree| {
            Ok(match &tree.program.stmts[..] {
                [
                    Stmt {
                        kind: StmtKind::Return(Some(Expr { kind: ExprKind::String(it), .. })),
                        ..
                    },
                ] => Some(tree.widening.narrow(it.as_bytes())),
                _ => None,
            })
        });
        Some(Known::from_operands(value.ok()??.into(), [code]).decoded_from(b""))
    }

    /// What a function returns or yields.
    pub(super) fn result(&mut self, value: &Expr) {
        if self.scope.returns_reference { self.refer(value) } else { drop(self.expr(value)) }
    }

    fn capture(&mut self, closure: &Expr) {
        let mut names = Vec::new();
        if let ExprKind::Closure(it) = &closure.kind {
            for captured in it.use_vars.iter() {
                let name = self.name(captured.name.or_error());
                if captured.by_ref { self.escape(self.local(name)) } else { names.push(name) }
            }
        } else {
            meter::charge(self.scope.values.len());
            let own = self.scope.values.keys().filter(|it| **it == self.local(it.name().clone()));
            names.extend(own.map(|it| it.name().clone()));
        }
        let value = |name: crate::value::Str| {
            let global = self.alias_of(&name).cloned().map(Variable::Global);
            Some((name.clone(), self.value_of(&global.unwrap_or_else(|| self.local(name)))?))
        };
        let captured = names.into_iter().filter_map(value).collect();
        self.captures.insert(closure.span.start, captured);
    }

    /// The value of a closure that could be a decoder: one that is assigned, and captures nothing.
    fn closure(&mut self, closure: &Expr) -> Option<Known> {
        let ExprKind::Closure(it) = &closure.kind else { return None };
        let is_plain = it.use_vars.is_empty() && !it.params.iter().any(|param| param.by_ref);
        if !is_plain || !self.before(closure.span).ends_with('=') || !self.decodes(closure.span) {
            return None;
        }
        self.load();
        self.machine.closure_at(closure.span.start).map(Known::new)
    }

    fn constant(&mut self, name: &php_ast::Name) -> Option<Known> {
        let [text] = name.parts_slice() else { return None };
        let name = self.name(text);
        let Some(defined) = self.constants.get(&name) else {
            return library::portable_constant(&name).map(|value| Known::new(value).stored());
        };
        let known = defined.as_ref()?.stored();
        let is_worth_showing = !crate::text::is_printable(&name);
        self.reads.push(name);
        Some(Known { is_worth_showing, ..known })
    }

    fn array(&mut self, elements: &[ArrayElement]) -> Option<Known> {
        let (mut array, mut parts) = (Some(Array::default()), Vec::new());
        for element in elements {
            let key = element.key.as_ref().map(|key| self.expr(key));
            let known = match element.is_by_ref() {
                true => {
                    self.refer(element.value());
                    None
                }
                false => self.expr(element.value()).filter(|_| !element.is_spread()),
            };
            array = array.zip(known).and_then(|(mut array, known)| {
                let key = match key {
                    None => array.next_key(),
                    Some(key) => {
                        let key =
                            key.filter(|it| matches!(it.value, Value::Int(_) | Value::Str(_)))?;
                        Key::new(&key.value).inspect(|_| parts.push(key)).ok()?
                    }
                };
                array.insert(key, known.value.clone()).ok()?;
                parts.push(known);
                Some(array)
            });
        }
        Some(Known { is_worth_showing: false, ..Known::from_operands(array?.into(), &parts) })
    }
}
