//! What folding needs to know of the whole file before it starts.

use foldhash::{HashMap, HashSet};
use php_ast::{AssignOp, BinaryOp, ExprKind, Param, StmtKind, UseKind};

use crate::code::fold_name;
use crate::library::{self, Role};
use crate::simplify::walk::{Node, TOP_LEVEL, walk_list};
use crate::syntax::Tree;
use crate::value::Str;

pub struct Signature {
    /// `None` for one that another text declares.
    pub start: Option<u32>,
    by_ref: Vec<bool>,
    is_variadic: bool,
}

impl Signature {
    fn new(start: u32, params: &[Param]) -> Self {
        let is_variadic = params.last().is_some_and(|last| last.variadic);
        Self {
            start: Some(start),
            by_ref: params.iter().map(|it| it.by_ref).collect(),
            is_variadic,
        }
    }

    pub fn elsewhere(self) -> Self {
        Self { start: None, ..self }
    }

    pub fn takes_reference(&self, position: usize) -> bool {
        let variadic = self.by_ref.last().filter(|_| self.is_variadic);
        self.by_ref.get(position).or(variadic) == Some(&true)
    }
}

#[derive(Default)]
pub struct Outline {
    /// By name in lower case. `None` for a name that is declared twice, or imported.
    pub functions: HashMap<Str, Option<Signature>>,
    /// The names of the methods that take something by reference.
    pub methods_by_ref: HashSet<Str>,
    pub has_namespace: bool,
    /// It has `include` or `eval`, so a function that it does not declare may be a script's.
    pub has_unseen_code: bool,
    /// Whether any function can see a global.
    pub shares_globals: bool,
    /// The offsets of `^` and of the calls that may decode, in order.
    pub decoders: Vec<u32>,
}

impl Outline {
    pub fn new(tree: &Tree) -> Self {
        let mut outline = Self::default();
        let folded = |name: &str| fold_name(&tree.widening.narrow(name.as_bytes()));
        walk_list(&tree.program.stmts, |node, scope| match node {
            Node::Stmt(statement) => match &statement.kind {
                StmtKind::Function(it) => {
                    let signature = Signature::new(statement.span.start, &it.params);
                    let entry = outline.functions.entry(folded(it.name.or_error()));
                    entry.and_modify(|twice| *twice = None).or_insert(Some(signature));
                }
                StmtKind::Use(imports) => {
                    let kind_of = |it: &php_ast::UseItem| it.kind.unwrap_or(imports.kind);
                    for it in imports.uses.iter().filter(|it| kind_of(it) == UseKind::Function) {
                        if it.alias.is_some() || it.name.parts_slice().len() > 1 {
                            let last = crate::lower::last_part(&it.name);
                            let name = it.alias.as_ref().map_or(last, |alias| alias.or_error());
                            outline.functions.insert(folded(name), None);
                        }
                    }
                }
                StmtKind::Namespace(it) => outline.has_namespace |= it.name.is_some(),
                StmtKind::Global(_) => outline.shares_globals = true,
                _ => {}
            },
            Node::Method(it) if it.params.iter().any(|it| it.by_ref) => {
                outline.methods_by_ref.insert(folded(it.name.or_error()));
            }
            Node::Expr(expr) => {
                let decodes = match &expr.kind {
                    ExprKind::Binary(it) => it.op == BinaryOp::BitwiseXor,
                    ExprKind::Assign(it) => matches!(it.op, AssignOp::BitwiseXor),
                    ExprKind::FunctionCall(call) => match &call.name.kind {
                        ExprKind::Name(name) => {
                            library::find(&folded(crate::lower::last_part(name)))
                                .is_some_and(|builtin| builtin.role == Role::Decodes)
                        }
                        _ => true,
                    },
                    kind => {
                        outline.has_unseen_code |=
                            matches!(kind, ExprKind::Include(..) | ExprKind::Eval(_));
                        outline.shares_globals |= scope != TOP_LEVEL
                            && (matches!(kind, ExprKind::VariableVariable(_))
                                || expr.name_str() == Some("GLOBALS"));
                        false
                    }
                };
                outline.decoders.extend(decodes.then_some(expr.span.start));
            }
            _ => {}
        });
        outline.decoders.sort_unstable();
        outline
    }
}
