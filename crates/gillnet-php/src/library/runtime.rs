//! What a script asks of PHP itself. It is told of a web server with no debugger.

use super::{Args, Builtin, list, plain, scalar};
use crate::machine::Machine;
use crate::value::{Abort, Array, Key, OriginKind, Outcome, Slot, Value, quoted};

pub const VERSION: &str = "7.4.33";
pub const SAPI: &str = "apache2handler";

/// The most output buffers that may be open at once.
const DEEPEST_BUFFER: usize = 64;
const EXTENSIONS: [&str; 8] =
    ["standard", "core", "pcre", "zlib", "hash", "json", "openssl", "ctype"];
const DEBUGGERS: [&str; 8] =
    ["xdebug", "vld", "runkit", "uopz", "apd", "phpdbg", "evalhook", "zend debugger"];
/// How the names begin of PHP's own functions that are not modelled and that loaders ask for.
const BUILT_IN_FAMILIES: &str = "array_ bz curl_ date exec file fsock get_ gz hash iconv ini_ is_ \
    json_ mail mb_ mcrypt_ ob_ openssl_ passthru php_ popen posix_ proc_ random_ set_ shell_exec \
    sodium_ str stream_ sys token_ unlink";
/// The same for the classes of PHP and of its common extensions.
const BUILT_IN_CLASSES: &str = "array closure collator com curl date directory dom error exception \
    ffi fiber finfo generator gmp imagick intl json locale memcache mongo mysqli normalizer number \
    pdo phar recursive redis reflection simplexml soap spl sqlite stdclass weak xml xsl zip";

pub static ALL: &[Builtin] = &[
    plain("exit", |machine, _| machine.exit()),
    scalar("define", |machine, args| Ok(machine.define(args.str(0)?, args.get(1)).into()))
        .self_metered(),
    scalar("defined", |machine, args| Ok(machine.constant(&args.str(0)?).is_some().into())),
    plain("constant", |machine, args| {
        let name = args.str(0)?;
        let unknown =
            || machine.unknown(OriginKind::Outside, format!("the constant {}", quoted(&name)));
        Ok(machine.constant(&name).unwrap_or_else(|| unknown().into()))
    }),
    scalar("function_exists", |machine, args| match args.str(0)? {
        name if machine.function_exists(&name) => Ok(Value::TRUE),
        name if starts_with_any(&name, BUILT_IN_FAMILIES) => Err(Abort::Unsupported),
        _ => Ok(Value::FALSE),
    }),
    scalar("class_exists", |machine, args| {
        let name = machine.symbols.intern_folded(&args.str(0)?);
        let is_alone = machine.environment.unseen_include.is_none()
            && machine.is_on_own_run()
            && !starts_with_any(machine.symbols.name(name), BUILT_IN_CLASSES);
        match machine.classes.contains_key(&name) {
            false if !is_alone => Err(Abort::Unsupported),
            is_declared => Ok(is_declared.into()),
        }
    }),
    scalar("extension_loaded", |_, args| {
        let name = String::from_utf8_lossy(&args.str(0)?).to_lowercase();
        match (EXTENSIONS.contains(&name.as_str()), DEBUGGERS.contains(&name.as_str())) {
            (false, false) => Err(Abort::Unsupported),
            (is_loaded, _) => Ok(is_loaded.into()),
        }
    }),
    plain("func_get_args", |machine, _| list(Args(&machine.frame.args).from(0))),
    plain("func_get_arg", |machine, args| Ok(Args(&machine.frame.args).get(args.size(0)?))),
    scalar("func_num_args", |machine, _| Ok(machine.frame.args.len().into())),
    plain("debug_backtrace", |machine, args| match args.int(1)? {
        0 => machine.backtrace(),
        _ => Err(Abort::Unsupported),
    }),
    plain("get_defined_vars", |machine, _| machine.variables_of(&machine.frame.scope)),
    scalar("extract", |machine, args| extract(machine, Ok(args.get(0)), args.int(1)? != 1)),
    plain("compact", |machine, args| {
        let mut array = Array::default();
        for names in args.from(0) {
            for name in names.to_array()?.values() {
                let symbol = machine.symbols.intern(name.to_str()?);
                array.insert(Key::new(&name)?, machine.frame.scope.get(symbol))?;
            }
        }
        Ok(array.into())
    }),
    plain("ini_get", |_, args| match &*args.str(0)? {
        b"disable_functions" => Ok("".into()),
        _ => Err(Abort::Unsupported),
    }),
    plain("php_sapi_name", |_, _| Ok(SAPI.into())),
    plain(
        "phpversion",
        |_, args| if args.has(0) { Err(Abort::Unsupported) } else { Ok(VERSION.into()) },
    ),
    scalar("version_compare", version_compare),
    plain("getenv", request_data),
    plain("getallheaders", request_data),
    plain("apache_request_headers", request_data),
    plain("filter_input", request_data),
    scalar("get_magic_quotes_gpc", |_, _| Ok(Value::FALSE)),
    plain("var_dump", |machine, _| {
        let text = machine.unknown(OriginKind::Outside, "the output of var_dump()");
        machine.print(text.into()).map(|()| Value::Null)
    })
    .self_metered(),
    scalar("error_reporting", |_, _| Ok(Value::Int(0))),
    scalar("set_time_limit", |_, _| Ok(Value::TRUE)),
    scalar("ob_start", |machine, _| {
        let buffers = &mut machine.environment.output_buffers;
        let has_room = buffers.len() < DEEPEST_BUFFER;
        buffers.extend(has_room.then(|| Slot::new("".into())));
        Ok(has_room.into())
    }),
    plain("ob_get_contents", |machine, _| {
        Ok(Value::or_false(machine.environment.output_buffers.last().map(Slot::get)))
    }),
    plain("ob_get_clean", |machine, _| Ok(Value::or_false(end_buffer(machine)))),
    scalar("ob_end_clean", |machine, _| Ok(end_buffer(machine).is_some().into())),
    plain("ob_get_flush", |machine, _| {
        let Some(content) = end_buffer(machine) else { return Ok(Value::FALSE) };
        machine.print(content.clone()).map(|()| content)
    }),
    plain("ob_clean", |machine, _| {
        if let Some(buffer) = machine.environment.output_buffers.last().cloned() {
            machine.store(&buffer, "".into());
        }
        Ok(Value::TRUE)
    }),
];

fn starts_with_any(name: &[u8], starts: &str) -> bool {
    starts.split(' ').any(|start| name.starts_with(start.as_bytes()))
}

fn request_data(machine: &mut Machine, _: Args) -> Outcome {
    Ok(machine.unknown(OriginKind::Request, "the request's headers or environment").into())
}

fn end_buffer(machine: &mut Machine) -> Option<Value> {
    machine.environment.output_buffers.pop().map(|buffer| buffer.get())
}

/// Makes a variable of each element. With an unknown array, any variable may now exist.
pub fn extract(machine: &mut Machine, variables: Outcome, overwrite: bool) -> Outcome {
    let scope = machine.frame.scope.clone();
    let variables = variables.and_then(|variables| variables.to_array()).inspect_err(|abort| {
        if let Abort::Unknown(unknown) = abort {
            scope.allow_unseen_variables(unknown);
        }
    })?;
    for (name, value) in variables.pairs() {
        crate::meter::spend(4)?;
        let slot = scope.slot(machine.symbols.intern(name.to_value().to_str()?));
        if overwrite || matches!(slot.get(), Value::Unset) {
            machine.store(&slot, value);
        }
    }
    Ok(variables.len().into())
}

/// For versions made of numbers and dots.
fn version_compare(_: &mut Machine, args: Args) -> Outcome {
    let numbers = |position| {
        let version = args.str(position)?;
        let version = str::from_utf8(&version).unwrap_or_default().split('.');
        version.map(str::parse).collect::<Result<Vec<u32>, _>>().map_err(|_| Abort::Unsupported)
    };
    let order = numbers(0)?.cmp(&numbers(1)?);
    Ok(match &*args.str(2)? {
        b"" => return Ok((order as i64).into()),
        b"<" | b"lt" => order.is_lt(),
        b"<=" | b"le" => order.is_le(),
        b">" | b"gt" => order.is_gt(),
        b">=" | b"ge" => order.is_ge(),
        b"==" | b"eq" => order.is_eq(),
        b"!=" | b"<>" | b"ne" => order.is_ne(),
        _ => return Err(Abort::Unsupported),
    }
    .into())
}
