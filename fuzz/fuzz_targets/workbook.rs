//! `regbus import` on workbooks: it writes a spec that passes its checks, or nothing.
//!
//! The input is an `.xls` file. Or it is the parts of an `.xlsx` or `.ods`, each after a line
//! `== NAME`, which are zipped here, since no mutation of an archive would pass its checksums.

#![no_main]

use std::fs;
use std::io::{Cursor, Write};

use libfuzzer_sys::fuzz_target;
use regbus_codegen::Spec;
use regbus_codegen::import::{Limits, Numbering, Options, import};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

fuzz_target!(|input: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let (book, out) = (folder.path().join("book"), folder.path().join("pump"));
    fs::write(&book, archive(input).as_deref().unwrap_or(input)).unwrap();
    let options = Options {
        numbering: Some(Numbering::FromZero),
        limits: Some(Limits::Scaled),
        tables: vec!["holding".parse().unwrap()],
        orders: vec!["ABCD".parse().unwrap()],
        ..Options::default()
    };
    if let Err(refusal) = import(&book, &out, &options) {
        return assert!(!out.exists() && !refusal.to_string().is_empty());
    }
    let spec = Spec::read(&out).unwrap_or_else(|error| panic!("{error}"));
    assert!(spec.warnings().is_empty(), "{:?}", spec.warnings());
});

fn archive(input: &[u8]) -> Option<Vec<u8>> {
    let text = String::from_utf8_lossy(input.strip_prefix(b"== ")?);
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, part) in text.split("\n== ").filter_map(|part| part.split_once('\n')) {
        zip.start_file(name, stored).ok()?;
        zip.write_all(part.as_bytes()).ok()?;
    }
    Some(zip.finish().ok()?.into_inner())
}
