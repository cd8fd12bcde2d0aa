//! The world as the script sees it. The only files are its own bytes, the loaders that the user
//! names, and what it has written itself, all in memory; any other path gives an unknown value.

use std::rc::Rc;

use foldhash::HashMap;

use super::encodings::base64_decode;
use super::escapes::url_decode;
use super::strings::basename;
use super::{Args, Builtin, Role, editor, list, pattern, plain, random, scalar};
use crate::machine::Machine;
use crate::meter;
use crate::value::{
    Abort, Array, Origin, OriginKind, Outcome, Shape, Slot, Str, Stream, Unknown, Value, quoted,
};

pub const DOCUMENT_ROOT: &str = "/var/www/html";
/// How a message begins to name a file whose content is not known.
pub const THE_FILE: &str = "the file";

/// This and the next two are PHP's `FILE_` flags.
const IGNORE_NEW_LINES: i64 = 2;
const SKIP_EMPTY_LINES: i64 = 4;
const APPEND: i64 = 8;

pub struct Environment {
    /// `__FILE__`
    pub path: Str,
    /// The bytes of the file that is being unpacked.
    script: Str,
    /// Whether the script has read them.
    pub was_read: bool,
    /// The names and bytes of the files that the user has named as loaders.
    loaders: Vec<(Str, Str)>,
    /// The path of each layer that is one of those.
    pub loader_paths: HashMap<usize, Str>,
    /// The first `include` of a file that is not known, and that file as a message names it.
    pub unseen_include: Option<(crate::report::Location, String)>,
    /// Much of the file has been given to a function that is not known.
    pub hands_over_data: bool,
    /// By path. Each also holds its path's value, as an unknown one is told by its address.
    written: HashMap<Str, (Slot, Value)>,
    pub output_buffers: Vec<Slot>,
    /// What `strtok` has left.
    pub unread_tokens: Slot,
    pub random: random::Generator,
    pub clock: super::clock::Clock,
    /// The class that the script has registered for each URL scheme.
    pub wrappers: HashMap<Str, Value>,
    pub patterns: pattern::Cache,
}

pub static ALL: &[Builtin] = &[
    editor("file_get_contents", |machine, args| {
        let content = machine.read_file(&args.get(0))?;
        let range = args.range(3, content.len())?;
        meter::reserve(range.len())?;
        Ok(content[range].into())
    }),
    plain("file", file).role(Role::Edits),
    scalar("readfile", |machine, args| {
        let content = machine.read_file(&args.get(0))?;
        machine.print(content.clone().into()).map(|()| content.len().into())
    }),
    scalar("filesize", |machine, args| Ok(machine.read_file(&args.get(0))?.len().into())),
    scalar("file_exists", exists),
    scalar("is_file", exists),
    scalar("is_readable", exists),
    plain("realpath", |machine, args| exists(machine, args).map(|_| args.get(0))),
    plain("getcwd", |_, _| Ok(DOCUMENT_ROOT.into())),
    plain("get_included_files", |machine, _| list([machine.environment.path.clone()])),
    plain("fopen", fopen),
    plain("tmpfile", |machine, _| {
        let path = format!("/tmp/php{}", machine.environment.written.len());
        fopen(machine, Args(&[path.into(), "w+".into()]))
    }),
    plain("stream_get_meta_data", |_, args| {
        Ok(Array::from_pairs([("uri".into(), stream(args)?.path.clone().into())])?.into())
    }),
    scalar("fclose", |_, _| Ok(Value::TRUE)),
    scalar("flock", |_, _| Ok(Value::TRUE)),
    editor("fread", |machine, args| Ok(read(machine, args, args.size(1)?, None)?.into())),
    editor("fgetc", |machine, args| Ok(or_false(read(machine, args, 1, None)?))),
    editor("fgets", |machine, args| {
        Ok(or_false(read(machine, args, args.size(1)?.wrapping_sub(1), Some(b'\n'))?))
    }),
    editor("stream_get_line", |machine, args| match *args.str(2)? {
        [end] => {
            let line =
                read(machine, args, args.size(1)?.wrapping_sub(1).saturating_add(1), Some(end))?;
            Ok(line.strip_suffix(&[end]).map_or_else(|| or_false(line.clone()), Value::from))
        }
        _ => Err(Abort::Unsupported),
    }),
    editor("stream_get_contents", |machine, args| {
        if let offset @ 0.. = args.int_or(2, -1)? {
            seek(machine, args, offset, 0)?;
        }
        Ok(read(machine, args, args.int_or(1, -1)? as usize, None)?.into())
    }),
    scalar("fseek", |machine, args| seek(machine, args, args.int(1)?, args.int(2)?)),
    scalar("rewind", |machine, args| seek(machine, args, 0, 0).map(|_| Value::TRUE)),
    scalar("ftell", |_, args| Ok(stream(args)?.position.get())),
    scalar("feof", |_, args| Ok(stream(args)?.at_end.get())),
    scalar("fwrite", fwrite).role(Role::Writes),
    scalar("file_put_contents", |machine, args| {
        let content = machine.environment.create(&args.get(0))?;
        if args.int(2)? & APPEND == 0 {
            machine.store(&content, "".into());
        }
        machine.append(&content, &args.get(1))
    })
    .role(Role::Writes),
];

impl Environment {
    pub fn new(crate::Script { name, bytes, loaders }: crate::Script) -> Self {
        Self {
            path: [DOCUMENT_ROOT.as_bytes(), b"/", name].concat().into(),
            script: bytes.into(),
            was_read: false,
            loaders: loaders.iter().map(|&(name, bytes)| (name.into(), bytes.into())).collect(),
            loader_paths: HashMap::default(),
            unseen_include: None,
            hands_over_data: false,
            written: HashMap::default(),
            output_buffers: Vec::new(),
            unread_tokens: Slot::new(Value::Null),
            random: random::Generator::default(),
            clock: Default::default(),
            wrappers: HashMap::default(),
            patterns: pattern::Cache::default(),
        }
    }

    pub fn script(&self) -> &Str {
        &self.script
    }

    /// Fills in `$_SERVER` as any web server would. The host and the client are there but unknown.
    pub fn describe_server(&self, server: &mut Array) -> Outcome<()> {
        let url_path = &self.path[DOCUMENT_ROOT.len()..];
        let known = [
            ("SCRIPT_FILENAME", self.path.clone().into()),
            ("SCRIPT_NAME", url_path.into()),
            ("PHP_SELF", url_path.into()),
            ("DOCUMENT_ROOT", DOCUMENT_ROOT.into()),
            ("REQUEST_TIME", super::clock::NOW.into()),
            ("argv", Value::Null),
            ("argc", Value::Null),
        ];
        known.into_iter().try_for_each(|(name, value)| server.insert(name.into(), value))?;
        let Some(rest) = server.rest.clone() else { return Ok(()) };
        for name in ["HTTP_HOST", "SERVER_NAME", "SERVER_ADDR", "REMOTE_ADDR", "REQUEST_METHOD"] {
            let what = format!("$_SERVER['{name}']");
            let origin = Origin { what, is_request_field: true, ..*rest.origin };
            let mut value = Unknown::new(origin.into());
            (value.shape, value.is_truthy) = (Shape::Text, true);
            server.insert(name.into(), value.into())?;
        }
        Ok(())
    }

    /// Scripts build their own path in many ways, so only the last part is compared.
    fn is_script(&self, path: &[u8]) -> bool {
        let is_url = memchr::memmem::find(path, b"://").is_some() && !path.starts_with(b"file://");
        !is_url && basename(path) == basename(&self.path)
    }

    /// The path and bytes of the loader that `path` names. A path that cannot be worked out is taken
    /// to name the first loader that has not run yet.
    pub fn loader(&self, path: &Value) -> Option<(Str, Str)> {
        let (name, bytes) = match path {
            Value::Str(path) => self.loaders.iter().find(|(name, _)| **name == *basename(path))?,
            _ => self.loaders.get(self.loader_paths.len())?,
        };
        Some(([DOCUMENT_ROOT.as_bytes(), b"/", name].concat().into(), bytes.clone()))
    }

    fn key(path: &Value) -> Outcome<Str> {
        match path {
            Value::Unknown(unknown) => Ok(format!("\0{:p}", Rc::as_ptr(unknown)).as_str().into()),
            known => known.to_str(),
        }
    }

    fn create(&mut self, path: &Value) -> Outcome<Slot> {
        let entry = self.written.entry(Self::key(path)?);
        Ok(entry.or_insert_with(|| (Slot::new("".into()), path.clone())).0.clone())
    }

    /// The content of a file that the script wrote, or of a `data:` URL.
    pub(super) fn stored(&self, path: &Value) -> Outcome<Option<Value>> {
        let key = Self::key(path)?;
        if let Some((content, _)) = self.written.get(&key) {
            return Ok(Some(content.get()));
        }
        let Some(comma) = memchr::memchr(b',', &key).filter(|_| key.starts_with(b"data:")) else {
            return Ok(None);
        };
        meter::spend(key.len() / 8)?;
        match key[..comma].ends_with(b";base64") {
            true => Ok(base64_decode(&key[comma + 1..], false).map(Value::from)),
            false => url_decode(&key[comma + 1..], true).map(Some),
        }
    }
}

impl Machine<'_> {
    pub(super) fn read_file(&mut self, path: &Value) -> Outcome<Str> {
        if matches!(path, Value::Str(path) if self.environment.is_script(path)) {
            self.environment.was_read = true;
            return Ok(self.environment.script.clone());
        }
        if let (Value::Str(_), Some((_, bytes))) = (path, self.environment.loader(path)) {
            return Ok(bytes);
        }
        if let Some(content) = self.includable(path)? {
            return content.to_str();
        }
        Err(Abort::Unknown(Rc::new(match &*path.to_str()? {
            b"php://input" => self.unknown(OriginKind::Request, "the body of the request"),
            path => self.unknown(self.kind_of_file(path), format!("{THE_FILE} '{}'", quoted(path))),
        })))
    }

    fn append(&mut self, file: &Slot, data: &Value) -> Outcome {
        let before = self.take(file);
        file.replace(self.binary(php_ast::BinaryOp::Concat, before, data)?);
        Ok(data.to_str()?.len().into())
    }
}

fn or_false(text: Str) -> Value {
    Value::or_false((!text.is_empty()).then_some(text))
}

fn exists(machine: &mut Machine, args: Args) -> Outcome {
    machine.read_file(&args.get(0)).map(|_| Value::TRUE)
}

fn file(machine: &mut Machine, args: Args) -> Outcome {
    let (content, flags) = (machine.read_file(&args.get(0))?, args.int(1)?);
    meter::spend(content.len() / 8)?;
    let lines = content.split_inclusive(|&byte| byte == b'\n').map(|line| match line {
        [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] if flags & IGNORE_NEW_LINES != 0 => text,
        _ => line,
    });
    list(lines.filter(|line| !line.is_empty() || flags & SKIP_EMPTY_LINES == 0))
}

fn fopen(machine: &mut Machine, args: Args) -> Outcome {
    let (path, mode) = (args.get(0), args.str(1)?);
    let name = Environment::key(&path)?;
    let content = if name.starts_with(b"php://memory") || name.starts_with(b"php://temp") {
        Slot::new("".into())
    } else if mode.starts_with(b"r") {
        Slot::new(machine.read_file(&path)?.into())
    } else {
        machine.environment.create(&path)?
    };
    if mode.starts_with(b"w") {
        machine.store(&content, "".into());
    }
    let (position, at_end) = (Slot::new(Value::Int(0)), Slot::new(Value::FALSE));
    Ok(Value::Stream(Stream { path: name, content, position, at_end }.into()))
}

pub(super) fn stream(args: Args) -> Outcome<Rc<Stream>> {
    match args.get(0) {
        Value::Stream(stream) => Ok(stream),
        Value::Unknown(unknown) => Err(Abort::Unknown(unknown)),
        _ => Err(Abort::Unsupported),
    }
}

/// Reads `most` bytes, or fewer if it meets `end`.
fn read(machine: &mut Machine, args: Args, most: usize, end: Option<u8>) -> Outcome<Str> {
    let stream = stream(args)?;
    let (content, start) =
        (stream.content.get().to_str()?, stream.position.get().to_int()? as usize);
    let rest = content.get(start..).unwrap_or_default();
    let window = &rest[..rest.len().min(most)];
    let wanted = end.and_then(|end| memchr::memchr(end, window)).map_or(most, |at| at + 1);
    let len = wanted.min(rest.len());
    meter::reserve(len)?;
    machine.store(&stream.position, (start + len).into());
    machine.store(&stream.at_end, (wanted > len).into());
    Ok(rest[..len].into())
}

fn seek(machine: &mut Machine, args: Args, offset: i64, whence: i64) -> Outcome {
    let stream = stream(args)?;
    let target = offset.saturating_add(match whence {
        1 => stream.position.get().to_int()?,
        2 => stream.content.get().to_str()?.len() as i64,
        _ => 0,
    });
    if target < 0 {
        return Ok(Value::Int(-1));
    }
    machine.store(&stream.position, target.into());
    machine.store(&stream.at_end, Value::FALSE);
    Ok(Value::Int(0))
}

/// Always appends, which is all that a script dropping a file does.
fn fwrite(machine: &mut Machine, args: Args) -> Outcome {
    let stream = stream(args)?;
    let written = machine.append(&stream.content, &args.get(1))?;
    seek(machine, args, 0, 2).map(|_| written)
}
