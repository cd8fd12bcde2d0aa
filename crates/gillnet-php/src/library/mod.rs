//! PHP's built-in functions, as tables. A function that meets an unknown argument simply fails with
//! `?`, and its caller makes the result unknown.

mod arrays;
mod callbacks;
mod ciphers;
mod clock;
mod constants;
mod encodings;
mod escapes;
mod files;
mod hashes;
mod math;
mod pack;
mod pattern;
mod preg;
mod printf;
mod random;
mod runtime;
mod search;
mod serial;
mod strings;
mod types;
mod wrappers;

use std::rc::Rc;
use std::sync::LazyLock;

use foldhash::HashMap;

pub use clock::{THE_TIME, Timing};
pub use constants::{constant, portable_constant};
pub use files::{DOCUMENT_ROOT, Environment, THE_FILE};
pub use pattern::may_evaluate;
pub use strings::basename;

use crate::machine::Machine;
use crate::value::{Array, Outcome, Shape, Str, Value};

type Run = fn(&mut Machine, Args) -> Outcome;

pub struct Builtin {
    pub name: &'static str,
    pub run: Run,
    pub role: Role,
    /// The shape of its result when that is unknown.
    pub shape: Shape,
    /// The argument that it takes by reference.
    pub reference: Option<usize>,
    /// The caller does not charge for the size of its arguments: its cost does not grow with them,
    /// or it charges for itself.
    pub self_metered: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// Makes a string from another, and is listed among the steps that gave a layer.
    Edits,
    /// The same, and ordinary code does not do this on the way to `eval`.
    Decodes,
    Sink,
    /// A sink with the `e` modifier.
    Replaces,
    /// Calls the argument at this position.
    CallsBack(usize),
    /// Writes a file that `include` could then run.
    Writes,
}

const fn plain(name: &'static str, run: Run) -> Builtin {
    Builtin {
        name,
        run,
        role: Role::Plain,
        shape: Shape::Any,
        reference: None,
        self_metered: false,
    }
}

/// Gives a number or a Boolean.
const fn scalar(name: &'static str, run: Run) -> Builtin {
    Builtin { shape: Shape::Scalar, ..plain(name, run) }
}

const fn editor(name: &'static str, run: Run) -> Builtin {
    Builtin { role: Role::Edits, shape: Shape::Text, ..plain(name, run) }
}

const fn decoder(name: &'static str, run: Run) -> Builtin {
    editor(name, run).role(Role::Decodes)
}

impl Builtin {
    const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// Whether its result depends on its arguments alone, is the same in every PHP, and is all that
    /// it makes.
    pub fn is_pure(&self) -> bool {
        const OTHERS: &str = "assert create_function register_shutdown_function \
            register_tick_function printf strtok parse_str md5_file sha1_file hash_file is_callable \
            gzdeflate gzcompress gzencode htmlspecialchars each split ereg_replace eregi_replace \
            mcrypt_decrypt";
        static IMPURE: LazyLock<foldhash::HashSet<&str>> = LazyLock::new(|| {
            let tables = [clock::ALL, files::ALL, random::ALL, runtime::ALL, wrappers::ALL];
            let names = tables.into_iter().flatten().map(|builtin| builtin.name);
            names.chain(OTHERS.split(' ')).collect()
        });
        !IMPURE.contains(self.name)
    }

    const fn by_ref(self, position: usize) -> Self {
        Self { reference: Some(position), ..self }
    }

    const fn self_metered(self) -> Self {
        Self { self_metered: true, ..self }
    }
}

const ALIASES: &[(&str, &str)] = &[
    ("chop", "rtrim"),
    ("die", "exit"),
    ("doubleval", "floatval"),
    ("forward_static_call", "call_user_func"),
    ("forward_static_call_array", "call_user_func_array"),
    ("fputs", "fwrite"),
    ("is_double", "is_float"),
    ("is_integer", "is_int"),
    ("is_long", "is_int"),
    ("join", "implode"),
    ("key_exists", "array_key_exists"),
    ("mt_getrandmax", "getrandmax"),
    ("ob_end_flush", "ob_get_flush"),
    ("pos", "current"),
    ("openssl_random_pseudo_bytes", "random_bytes"),
    ("rand", "mt_rand"),
    ("sizeof", "count"),
    ("srand", "mt_srand"),
    ("strchr", "strstr"),
    ("stream_register_wrapper", "stream_wrapper_register"),
];

/// `name` must be in lower case.
pub fn find(name: &[u8]) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<HashMap<&[u8], &Builtin>> = LazyLock::new(|| {
        let tables = [
            arrays::ALL,
            callbacks::ALL,
            ciphers::ALL,
            clock::ALL,
            encodings::ALL,
            escapes::ALL,
            files::ALL,
            hashes::ALL,
            math::ALL,
            pack::ALL,
            preg::ALL,
            printf::ALL,
            random::ALL,
            runtime::ALL,
            search::ALL,
            serial::ALL,
            strings::ALL,
            types::ALL,
            wrappers::ALL,
        ];
        let mut by_name: HashMap<_, _> = tables
            .into_iter()
            .flatten()
            .map(|builtin| (builtin.name.as_bytes(), builtin))
            .collect();
        for (alias, name) in ALIASES {
            by_name.insert(alias.as_bytes(), by_name[name.as_bytes()]);
        }
        by_name
    });
    BY_NAME.get(name).copied()
}

/// The arguments of a call. One that is missing reads as null.
#[derive(Clone, Copy)]
pub struct Args<'a>(pub &'a [Value]);

impl Args<'_> {
    #[inline]
    fn get(self, position: usize) -> Value {
        self.0.get(position).map_or(Value::Null, Value::read)
    }

    fn has(self, position: usize) -> bool {
        !self.get(position).is_null()
    }

    fn from(self, position: usize) -> Vec<Value> {
        self.0.iter().skip(position).map(Value::read).collect()
    }

    #[inline]
    fn str(self, position: usize) -> Outcome<Str> {
        self.0.get(position).unwrap_or(&Value::Null).to_str()
    }

    fn str_or(self, position: usize, default: &str) -> Outcome<Str> {
        if self.has(position) { self.str(position) } else { Ok(default.into()) }
    }

    #[inline]
    fn int(self, position: usize) -> Outcome<i64> {
        self.0.get(position).unwrap_or(&Value::Null).to_int()
    }

    fn int_or(self, position: usize, default: i64) -> Outcome<i64> {
        if self.has(position) { self.int(position) } else { Ok(default) }
    }

    /// A count, where a negative one means none.
    fn size(self, position: usize) -> Outcome<usize> {
        Ok(self.int(position)?.max(0) as usize)
    }

    fn float(self, position: usize) -> Outcome<f64> {
        self.get(position).to_float()
    }

    fn flag(self, position: usize) -> Outcome<bool> {
        self.get(position).to_bool()
    }

    fn array(self, position: usize) -> Outcome<Rc<Array>> {
        self.get(position).to_array()
    }

    /// Assigns to an argument that was passed by reference.
    fn set(self, machine: &mut Machine, position: usize, value: impl Into<Value>) {
        if let Some(Value::Ref(slot)) = self.0.get(position) {
            machine.store(slot, value.into());
        }
    }

    /// Edits in place the array that is the first argument.
    fn edit_array(
        self,
        machine: &mut Machine,
        edit: impl FnOnce(&mut Array) -> Outcome,
    ) -> Outcome {
        let mut array = self.array(0)?;
        self.set(machine, 0, Value::Null);
        let result = edit(Rc::make_mut(&mut array));
        self.set(machine, 0, Value::Array(array));
        result
    }

    /// The part of something `len` long that an offset and a length pick, as in `substr`.
    fn range(self, position: usize, len: usize) -> Outcome<std::ops::Range<usize>> {
        let len = len as i64;
        let from_end = |at: i64| if at < 0 { at.saturating_add(len) } else { at };
        let start = from_end(self.int(position)?).clamp(0, len);
        let end = match self.int_or(position + 1, len)? {
            count @ ..0 => from_end(count),
            count => start.saturating_add(count),
        };
        Ok(start as usize..end.clamp(start, len) as usize)
    }
}

fn list(values: impl IntoIterator<Item = impl Into<Value>>) -> Outcome {
    Ok(Array::list(values)?.into())
}
