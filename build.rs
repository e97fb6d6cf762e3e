//! Generates the module of each device whose feature is on, and the list of the specs' files.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), regbus_codegen::Error> {
    regbus_codegen::build_by_feature("specs")?;
    list_specs().expect("the specs can be listed");
    Ok(())
}

/// Writes the value of `devices::__SPECS`.
fn list_specs() -> io::Result<()> {
    let mut code = "&[".to_owned();
    for folder in names_in("specs".as_ref(), Path::is_dir)? {
        code += &format!("({folder:?}, &[");
        let is_table = |path: &Path| path.extension().is_some_and(|ending| ending == "csv");
        for file in names_in(&Path::new("specs").join(&folder), is_table)? {
            let path = format!("/specs/{folder}/{file}");
            code += &format!(
                "({file:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),"
            );
        }
        code += "]),";
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out.join("specs.rs"), code + "]")
}

/// The sorted names of the wanted entries, without the hidden copies and lock files of editors.
fn names_in(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if is_wanted(&entry.path()) && !name.starts_with(['.', '~']) {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}
