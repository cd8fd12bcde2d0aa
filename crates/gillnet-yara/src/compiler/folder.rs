//! The files of rules under a folder.

use std::path::{Path, PathBuf};

use crate::error::Error;

const EXTENSIONS: [&str; 4] = ["yar", "yara", "rule", "rules"];

/// In the order of their paths. Hidden files and folders, such as `.git`, are passed over.
pub(super) fn rule_files(root: &Path) -> Result<Vec<PathBuf>, Error> {
    let walk = walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    for entry in walk.filter_entry(is_shown) {
        let entry = entry.map_err(|error| Error::of_file(root, error))?;
        let extension = entry.path().extension().unwrap_or_default();
        if !entry.file_type().is_dir()
            && EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
        {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        let message = "holds no .yar, .yara, .rule or .rules file; name the files of rules";
        return Err(Error::of_file(root, message));
    }
    Ok(files)
}
