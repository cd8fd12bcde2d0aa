//! Tells a loader's helper code from the source, and makes one PHP file of the source.

use foldhash::HashSet;
use php_lexer::TokenKind::{self, *};

use crate::library::{self, Role};
use crate::report::{Layer, Report};
use crate::syntax::Source;
use crate::text::contains;
use crate::value::Abort;

/// Each innermost layer is compared with all the others, so with more than this all are shown.
const MOST_COMPARED: usize = 256;
/// Functions that are not modelled, and that only tell a self-check how it is being run.
const INSPECTORS: [&str; 4] =
    ["get_declared_classes", "get_defined_constants", "get_defined_functions", "memory_get_usage"];

/// What the tokens of a layer say about it.
#[derive(Default)]
struct Traits {
    /// It prints, includes, reads the request or uses objects.
    acts: bool,
    /// It looks at the file or the server, may end the script, or gives its loader a result.
    checks: bool,
    /// The variables, functions and constants that it sets.
    defined: HashSet<Vec<u8>>,
    /// Those of them that code in another variable scope can see.
    exported: HashSet<Vec<u8>>,
    mentioned: HashSet<Vec<u8>>,
    /// Its functions and classes, in lower case. PHP refuses a file that declares one twice.
    functions: HashSet<Vec<u8>>,
    /// It has something that PHP allows only at the start or the end of a file.
    needs_own_file: bool,
    returns: bool,
    /// A `return` that always runs has been read.
    has_ended: bool,
    /// It is more than comments.
    has_code: bool,
    /// It has `self::` outside any class of its own, so it is part of one of the loader's methods.
    calls_own_class: bool,
    ends_outside_code: bool,
    /// The functions and methods that it calls and does not declare.
    called: Vec<Vec<u8>>,
    /// For each open brace, whether it is inside a function.
    braces: Vec<bool>,
    expects_body: bool,
    is_in_global: bool,
}

impl Traits {
    /// `None` for a file that is not valid PHP.
    fn of(file: &[u8]) -> Option<Self> {
        let read = Source::new(file, false).ok()?.parse(|tree, error| {
            if error.is_some() {
                return Err(Abort::Unsupported);
            }
            let mut traits = Self { ends_outside_code: true, ..Self::default() };
            let (mut previous, mut called) = ([(Eof, Vec::new()), (Eof, Vec::new())], Vec::new());
            for token in tree.lex() {
                let text = tree.bytes(token.span);
                traits.note(&previous, token.kind, &text, &mut called);
                previous =
                    [std::mem::replace(&mut previous[1], (Eof, Vec::new())), (token.kind, text)];
            }
            called.retain(|name| !traits.defined.contains(name));
            traits.called = called;
            traits.needs_own_file |= contains(&file.to_ascii_lowercase(), b"__halt_compiler");
            Ok(traits)
        });
        read.ok()
    }

    fn note(
        &mut self,
        previous: &[(TokenKind, Vec<u8>); 2],
        kind: TokenKind,
        text: &[u8],
        called: &mut Vec<Vec<u8>>,
    ) {
        let [(earlier, earlier_text), (last, last_text)] = previous;
        let name = |text: &[u8]| text.strip_prefix(b"$").unwrap_or(text).to_vec();
        self.has_code |=
            !matches!(kind, OpenTag | LineComment | HashComment | BlockComment | DocComment);
        self.calls_own_class |=
            kind == DoubleColon && last_text == b"self" && self.braces.is_empty();
        match kind {
            Echo | Print | BacktickString | Class | Interface | Trait | New | Arrow => {
                self.acts = true
            }
            Include | IncludeOnce | Require | RequireOnce => self.acts = true,
            InlineHtml => self.acts |= !text.trim_ascii().is_empty() && !self.has_ended,
            OpenTag => (self.acts, self.ends_outside_code) = (self.acts || text == b"<?=", false),
            CloseTag => self.ends_outside_code = true,
            Function => self.expects_body = true,
            Global | Semicolon => self.is_in_global = kind == Global,
            LeftBrace => self
                .braces
                .push(std::mem::take(&mut self.expects_body) || self.braces.last() == Some(&true)),
            RightBrace => {
                self.braces.pop();
            }
            LeftBracket if *last == Variable && matches!(earlier, OpenTag | Semicolon) => {
                self.defined.insert(name(last_text));
            }
            Exit | Die | MagicFile | Unset => self.checks = true,
            Namespace | Declare | Goto => self.needs_own_file = true,
            Use => self.needs_own_file |= *last != RightParen,
            Return => {
                self.has_ended |= self.braces.is_empty() && matches!(last, OpenTag | Semicolon);
                (self.returns, self.checks) = (true, self.checks || self.functions.is_empty())
            }
            Variable | Identifier => {
                self.acts |= [&b"$_GET"[..], b"$_POST", b"$_COOKIE", b"$_REQUEST", b"$_FILES"]
                    .contains(&text);
                let is_declared = matches!(last, Function | Const);
                self.defined.extend(is_declared.then(|| name(text)));
                self.exported.extend((is_declared || self.is_in_global).then(|| name(text)));
                self.functions
                    .extend(matches!(last, Function | Class).then(|| text.to_ascii_lowercase()));
                // A function's own variables have nothing to do with those of another layer.
                let is_local = kind == Variable
                    && (self.expects_body || self.braces.last() == Some(&true))
                    && !self.is_in_global;
                self.mentioned.extend((!is_local).then(|| name(text)));
            }
            Equals | DotEquals if *last == Variable => {
                self.defined.insert(name(last_text));
            }
            SingleQuotedString | DoubleQuotedString | Heredoc => {
                let words = text.split(|&byte| !crate::text::is_word_byte(byte));
                let is_key = *last == LeftBracket && earlier_text == b"$GLOBALS";
                if is_key || *last == LeftParen && earlier_text.eq_ignore_ascii_case(b"define") {
                    let names = words.clone().filter(|it| !it.is_empty()).map(name);
                    self.defined.extend(names.clone());
                    self.exported.extend(names);
                }
                let interpolates = kind != SingleQuotedString && text.contains(&b'$');
                if is_key || interpolates && self.braces.last() != Some(&true) {
                    self.mentioned.extend(words.map(name));
                }
            }
            LeftParen if *last == Identifier && *earlier != Function => {
                match library::find(&last_text.to_ascii_lowercase()) {
                    Some(it) => {
                        self.acts |= it.role == Role::Writes
                            || matches!(it.name, "printf" | "var_dump" | "readfile")
                    }
                    None if INSPECTORS.iter().any(|it| it.as_bytes() == last_text) => {
                        self.checks = true
                    }
                    None => called.push(last_text.clone()),
                }
            }
            _ => {}
        }
    }
}

/// Takes out of the innermost layers those that only serve the loader.
///
/// A *helper* does nothing that a visitor could see, and the other innermost layers use nothing
/// that it defines. It also checks something, defines something that a loader uses, calls on the
/// loader's class, or is empty. `scopes`
/// tells in which variable scope each layer runs, with `None` for the global one.
pub fn hide_helpers(layers: &mut [Layer], scopes: &[Option<usize>], file: &[u8]) {
    let shown: Vec<_> = (0..layers.len()).filter(|&at| layers[at].innermost).collect();
    if !(2..=MOST_COMPARED).contains(&shown.len()) {
        return;
    }
    let traits: Vec<_> = shown.iter().map(|&at| Traits::of(&layers[at].to_valid_file())).collect();
    let outer_codes = |position: usize| {
        let outer = std::iter::successors(layers[shown[position]].parent, |&it| layers[it].parent);
        outer.map(|it| layers[it].code()).chain([file])
    };
    let acts = |position: usize| {
        let is_loaders = |name: &Vec<u8>| {
            let declaration = [b"function ", &name[..], b"("].concat();
            outer_codes(position).any(|it| contains(it, &declaration))
        };
        traits[position].as_ref().is_none_or(|it| it.acts || !it.called.iter().all(is_loaders))
    };
    let acting: Vec<_> = (0..shown.len()).map(acts).collect();
    // A loader that can go by `eval` or by `include` has its code twice, and only one copy runs.
    let is_copy = |at: usize| {
        let is_loader = |other: usize| layers.iter().any(|it| it.parent == Some(other));
        let code = layers[at].code.trim_ascii();
        let mut others = layers.iter().enumerate().filter(|(_, it)| it.parent == layers[at].parent);
        crate::meter::charge(layers.len());
        others.any(|(other, it)| {
            (code.len()..code.len() * 2).contains(&it.code.len())
                && !it.innermost
                && contains(&it.code, code)
                && is_loader(other)
        })
    };
    let copies: Vec<_> = shown.iter().map(|&at| is_copy(at)).collect();
    let is_helper = |position: usize| {
        if copies[position] {
            return true;
        }
        let Some(own) = traits[position].as_ref().filter(|_| !acting[position]) else {
            return false;
        };
        crate::meter::charge(traits.len() * own.defined.len());
        let mut users = (0..shown.len()).filter(|&other| acting[other] && !copies[other]);
        let is_needed = users.any(|other| {
            let scope = scopes[shown[position]];
            let is_apart = scope.is_some() && scope != scopes[shown[other]]
                || !acting[position..].contains(&true);
            let visible = if is_apart { &own.exported } else { &own.defined };
            traits[other].as_ref().map_or(!is_apart, |it| !it.mentioned.is_disjoint(visible))
        });
        // A layer that can be read in its parent is mentioned there in any case.
        let is_hidden = !layers[shown[position]].decoded_by.is_empty();
        !is_needed
            && (own.checks
                || !own.has_code && acting.contains(&true)
                || own.calls_own_class
                || is_hidden
                    && own
                        .defined
                        .iter()
                        .any(|name| outer_codes(position).any(|it| mentions(it, name))))
    };
    let mut helpers: Vec<_> = (0..shown.len()).map(is_helper).collect();
    if !(0..shown.len()).any(|position| acting[position] && !copies[position]) {
        // The source may be one that only sets variables. It comes after its helpers.
        helpers.pop();
    }
    shown.into_iter().zip(helpers).for_each(|(at, is_helper)| layers[at].innermost = !is_helper);
}

/// Whether `code` has `name` as a whole word.
fn mentions(code: &[u8], name: &[u8]) -> bool {
    crate::meter::charge_copy(code.len());
    let is_edge = |byte: Option<&u8>| byte.is_none_or(|&it| !crate::text::is_word_byte(it));
    memchr::memmem::find_iter(code, name).any(|at| {
        at > 0
            && (code[at - 1] == b'$' || code.get(at + name.len()) == Some(&b'('))
            && is_edge(code.get(at - 1))
            && is_edge(code.get(at + name.len()))
    })
}

impl Report {
    /// The innermost layers as one PHP file, or `None` if there are none. `form` gives each one's
    /// file, such as [`Layer::to_valid_file`], from its index and the layer.
    ///
    /// One layer is given as it is. Several follow each other, each under a comment, and one that
    /// cannot stand in the middle of a file goes into an `eval` of a nowdoc.
    pub fn join_innermost(
        &self,
        mut form: impl FnMut(usize, &Layer) -> Vec<u8>,
    ) -> Option<Vec<u8>> {
        let shown = self.layers.iter().enumerate().filter(|(_, layer)| layer.innermost);
        let mut files: Vec<_> = shown.map(|(index, layer)| (index, form(index, layer))).collect();
        if files.len() < 2 {
            return files.pop().map(|(_, file)| file);
        }
        let mut joined = b"<?php\n".to_vec();
        let mut declared = HashSet::default();
        for (position, (index, file)) in files.iter().enumerate() {
            joined.extend(format!("// layer {}\n", index + 1).bytes());
            let traits =
                crate::within_limits(&crate::Limits::default(), || Traits::of(file)).flatten();
            let code = file
                .strip_prefix(b"<?php\n")
                .map_or_else(|| [b"?>\n", &file[..]].concat(), Vec::from);
            let is_last = position + 1 == files.len();
            let fits = |it: &Traits| {
                !it.needs_own_file
                    && (is_last || !it.returns)
                    && it.functions.is_disjoint(&declared)
            };
            match traits.filter(fits) {
                Some(traits) => {
                    joined.extend(&code);
                    match traits.ends_outside_code {
                        true => joined.extend(if is_last { &b""[..] } else { b"<?php\n" }),
                        false => joined.extend((!code.ends_with(b"\n")).then_some(b'\n')),
                    }
                    declared.extend(traits.functions);
                }
                None => {
                    let mut label = b"LAYER".to_vec();
                    while memchr::memmem::find(&code, &label).is_some() {
                        label.extend(format!("{}", label.len()).bytes());
                    }
                    joined.extend(
                        [b"eval(<<<'", &*label, b"'\n", &code, b"\n", &label, b"\n);\n"].concat(),
                    );
                }
            }
        }
        Some(joined)
    }
}
