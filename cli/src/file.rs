//! Writes a file whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process;

use crate::failure::{Failure, Outcome};

/// Gives the file at `path` that content. After a failure, the path is as it was before.
pub fn replace(path: &Path, content: &[u8]) -> Outcome {
    write_beside_and_rename(path, content)
        .map_err(|error| Failure::Failed(format!("cannot write {}: {error}", path.display())))
}

fn write_beside_and_rename(path: &Path, content: &[u8]) -> io::Result<()> {
    // A symbolic link stays, and its target is replaced.
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(path).ok();
    // A rename would replace these without complaint.
    match &old {
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }

    let mut hidden = OsString::from(".");
    hidden.push(path.file_name().unwrap_or_default());
    hidden.push(format!(".{}", process::id()));
    let draft = path.with_file_name(hidden);
    let mut file = File::create_new(&draft)?;
    let written = old
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| file.write_all(content))
        .and_then(|()| file.sync_all());
    drop(file);
    written
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}
