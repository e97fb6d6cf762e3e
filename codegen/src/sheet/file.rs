//! From a file's bytes to its text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::charset::{Unicode, windows_1252};
use crate::limits;
use crate::report::{Fault, Outcome, Place, Report};
use crate::source::Source;

const SAVE_AS: &str = "save it as \"CSV UTF-8\"";

/// Reads a file, but no more of it than the limit.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Fault::new(format!("cannot read {}: {error}", path.display()), ""))?;
    if bytes.len() > limits::BYTES {
        let message = format!(
            "{} is larger than {} MiB",
            path.display(),
            limits::BYTES >> 20
        );
        return Err(Fault::new(message, "that is the limit for a table"));
    }
    Ok(bytes)
}

impl Source {
    pub fn decode(index: usize, path: &Path, bytes: &[u8], report: &Report) -> Outcome<Self> {
        let refuse = |what: &str| {
            report.error(
                None,
                Fault::new(format!("{} {what}", path.display()), SAVE_AS),
            )
        };
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(refuse("is a workbook, not a CSV file"));
        }
        let (text, code_page_guessed) = match Unicode::detect(bytes) {
            Some(form) => {
                let text = form.decode(bytes);
                let invalid = || refuse(&format!("is not valid {}", form.name()));
                (text.ok_or_else(invalid)?, false)
            }
            None => match str::from_utf8(bytes) {
                Ok(text) => (text.to_owned(), false),
                Err(_) => (windows_1252(bytes), true),
            },
        };
        // DOS tools end a file with Ctrl-Z, and some others pad it.
        let text = text
            .trim_end_matches(['\0', '\x1A'])
            .trim_start_matches('\u{FEFF}');
        if text.contains('\0') {
            return Err(refuse(
                "is not text in UTF-8, UTF-16 or a Windows code page",
            ));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if code_page_guessed
            && let Some((start, c)) = text.char_indices().find(|(_, c)| !c.is_ascii())
        {
            let place = Place {
                file: index,
                start,
                end: start + c.len_utf8(),
            };
            report.warning(
                place,
                Fault::new(
                    "the file is not UTF-8, and was read as Windows-1252",
                    SAVE_AS,
                ),
            );
        }
        Ok(Self {
            index,
            path: path.to_owned(),
            text,
            code_page_guessed,
        })
    }

    /// Refuses text whose meaning rests on the guessed code page, or that an earlier conversion
    /// has already damaged.
    pub fn verify(&self, text: &str) -> Result<(), Fault> {
        if self.code_page_guessed && text.contains(|c: char| !c.is_ascii() && !"°µ²³".contains(c))
        {
            let message = format!("`{text}` depends on the file's code page, which is not known");
            return Err(Fault::new(message, SAVE_AS));
        }
        if text.contains(['\u{FFFD}', '?', 'Â', 'Ã', 'Î', 'â']) {
            let message = format!("`{text}` has lost a character in a change of encoding");
            return Err(Fault::new(message, format!("type it again, and {SAVE_AS}")));
        }
        Ok(())
    }
}
