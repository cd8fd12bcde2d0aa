//! From operands to the list of inputs, in a stable order.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::Result;
use ignore::{WalkBuilder, WalkState};

use super::filter::{Filter, GlobFlags};
use crate::flag_order::InOrder;
use crate::ordered::lock;
use crate::output::warn;
use crate::platform;

#[derive(clap::Args)]
#[command(next_help_heading = "Inputs")]
pub(crate) struct WalkArgs {
    /// Read the files under each directory, hidden and git-ignored ones too
    #[arg(short, long)]
    recursive: bool,
    /// Likewise, and follow symbolic links
    #[arg(short = 'R', long)]
    dereference_recursive: bool,
    /// What to do with a directory [default: read, which reports it]
    #[arg(short, long, value_name = "ACTION")]
    directories: Option<Directories>,
    /// What to do with a device or FIFO named as an operand [default: read]
    #[arg(short = 'D', long, value_name = "ACTION")]
    devices: Option<Devices>,
    #[command(flatten)]
    globs: InOrder<GlobFlags>,
    /// Skip .git and what .gitignore files exclude
    #[arg(long)]
    pub(crate) gitignore: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Directories {
    Read,
    Skip,
    Recurse,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Devices {
    Read,
    Skip,
}

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) kind: InputKind,
}

pub(crate) enum InputKind {
    Stdin,
    /// The length is known for operands only.
    File {
        len: Option<u64>,
    },
    /// A FIFO or a device, whose reads may wait.
    Special,
    Directory,
    /// A link to a directory that holds it.
    Loop,
    Unreadable(String),
}

pub(crate) struct Inputs {
    pub(crate) list: Vec<Input>,
    /// Whether the operands could stand for more than one file, so that results need names.
    pub(crate) are_several: bool,
}

impl WalkArgs {
    /// The files that these options name.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.globs.files()
    }

    fn recurses(&self) -> bool {
        self.recursive
            || self.dereference_recursive
            || self.directories == Some(Directories::Recurse)
    }

    /// If `reads_folders`, a folder stands for the files right in it where it would be an error.
    pub(crate) fn inputs(
        &self,
        operands: &[OsString],
        reads_folders: bool,
        threads: usize,
    ) -> Result<Inputs> {
        let operands = &platform::expand_wildcards(operands);
        let filter = Arc::new(Filter::new(&self.globs)?);
        let recurses = self.recurses();
        let stdin = || Input { path: "-".into(), kind: InputKind::Stdin };
        let mut inputs = Inputs { list: Vec::new(), are_several: operands.len() > 1 };
        if operands.is_empty() && recurses {
            inputs =
                Inputs { list: self.walk(Path::new("."), &filter, threads), are_several: true };
            for input in &mut inputs.list {
                input.path = input.path.strip_prefix(".").unwrap_or(&input.path).to_owned();
            }
        } else if operands.is_empty() {
            inputs.list.push(stdin());
        }
        for operand in operands {
            if operand == "-" {
                inputs.list.push(stdin());
                continue;
            }
            if gillnet_atomic_file::is_windows_device(Path::new(operand)) {
                if self.devices != Some(Devices::Skip) && filter.keeps_file(operand) {
                    inputs.list.push(Input { path: operand.into(), kind: InputKind::Special });
                }
                continue;
            }
            let kind = match std::fs::metadata(operand) {
                // Windows would blame the syntax of the name.
                Err(error)
                    if error.kind() == io::ErrorKind::InvalidFilename
                        && cfg!(windows)
                        && operand.to_string_lossy().contains(['*', '?']) =>
                {
                    InputKind::Unreadable("No file matches".to_owned())
                }
                Err(error) => InputKind::Unreadable(describe(&error)),
                Ok(metadata) if metadata.is_dir() => {
                    if !filter.keeps_directory(operand)
                        || self.directories == Some(Directories::Skip)
                    {
                        continue;
                    }
                    if recurses || reads_folders {
                        inputs.are_several = true;
                        inputs.list.append(&mut self.walk(Path::new(operand), &filter, threads));
                        continue;
                    }
                    InputKind::Directory
                }
                Ok(_) if !filter.keeps_file(operand) => continue,
                Ok(metadata) if metadata.is_file() => InputKind::File { len: Some(metadata.len()) },
                Ok(_) if self.devices == Some(Devices::Skip) => continue,
                Ok(_) => InputKind::Special,
            };
            inputs.list.push(Input { path: operand.into(), kind });
        }
        Ok(inputs)
    }

    /// The regular files under `root`, sorted by the bytes of their paths.
    fn walk(&self, root: &Path, filter: &Arc<Filter>, threads: usize) -> Vec<Input> {
        let (mut found, mut roots) = (Vec::new(), vec![root.to_owned()]);
        while let Some(root) = roots.pop() {
            found.append(&mut self.walk_to_repositories(&root, filter, threads, &mut roots));
        }
        // A link to nothing fails before the walker's filter sees it.
        found.retain(|Input { path, kind }| {
            let is_dangling =
                matches!(kind, InputKind::Unreadable(_)) && path.is_symlink() && !path.exists();
            !is_dangling || path.file_name().is_none_or(|name| filter.keeps_file(name))
        });
        found.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        if found.is_empty() && self.gitignore {
            let root = root.display();
            warn(format_args!("{root}: warning: no file is left to read; try without --gitignore"));
        }
        found
    }

    /// As in git, a `.gitignore` above a repository's root has no say in it. The walker knows that
    /// only if it is told to ignore nothing outside repositories. So a walk that starts outside one
    /// stops at each that it meets, and adds it to `repositories` for a walk of its own.
    fn walk_to_repositories(
        &self,
        root: &Path,
        filter: &Arc<Filter>,
        threads: usize,
        repositories: &mut Vec<PathBuf>,
    ) -> Vec<Input> {
        let (shared_filter, gitignore) = (Arc::clone(filter), self.gitignore);
        let is_repository = |folder: &Path| folder.join(".git").exists();
        let is_in_repository =
            gitignore && root.canonicalize().is_ok_and(|root| root.ancestors().any(is_repository));
        let (found, repositories) = (Mutex::new(Vec::new()), Mutex::new(repositories));
        WalkBuilder::new(root)
            .standard_filters(false)
            .parents(is_in_repository)
            .git_ignore(gitignore)
            .git_exclude(gitignore)
            .git_global(gitignore)
            .require_git(is_in_repository)
            .follow_links(self.dereference_recursive)
            .max_depth((!self.recurses()).then_some(1))
            .threads(threads)
            .filter_entry(move |entry| match entry.file_type() {
                Some(kind) if kind.is_dir() => {
                    let name = entry.file_name();
                    shared_filter.keeps_directory(name) && !(gitignore && name == ".git")
                }
                Some(kind) => kind.is_file() && shared_filter.keeps_file(entry.file_name()),
                None => false,
            })
            .build_parallel()
            .run(|| {
                Box::new(|entry| {
                    match entry {
                        Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                            let kind = InputKind::File { len: None };
                            lock(&found).push(Input { path: entry.into_path(), kind });
                        }
                        Ok(entry)
                            if gitignore
                                && self.recurses()
                                && !is_in_repository
                                && entry.depth() > 0
                                && is_repository(entry.path()) =>
                        {
                            lock(&repositories).push(entry.into_path());
                            return WalkState::Skip;
                        }
                        Ok(_) => {}
                        Err(error) => lock(&found).push(failed_input(error, root)),
                    }
                    WalkState::Continue
                })
            });
        std::mem::take(&mut *lock(&found))
    }
}

fn failed_input(error: ignore::Error, path: &Path) -> Input {
    let (path, kind) = match error {
        ignore::Error::WithDepth { err, .. } => return failed_input(*err, path),
        ignore::Error::WithPath { path, err } => return failed_input(*err, &path),
        ignore::Error::Loop { child, .. } => (child, InputKind::Loop),
        ignore::Error::Io(error) => (path.to_owned(), InputKind::Unreadable(describe(&error))),
        other => (path.to_owned(), InputKind::Unreadable(other.to_string())),
    };
    Input { path, kind }
}

/// An error in the system's words, without Rust's "(os error 2)" or Windows' full stop.
pub(crate) fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    if let Some(end) = text.rfind(" (os error ") {
        text.truncate(text[..end].trim_end_matches('.').len());
    }
    text
}
