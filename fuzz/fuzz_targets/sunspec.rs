//! `regbus import --sunspec`: whatever a device and a definition say, it writes a spec that passes
//! its checks, or nothing.
//!
//! The input is a line of the registers that follow the marker, and then the JSON of model 1.

#![no_main]

use std::fs;

use libfuzzer_sys::fuzz_target;
use regbus_codegen::Spec;
use regbus_codegen::import::sunspec::{Options, ReadError, import};

fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(2, |byte| *byte == b'\n');
    let line = String::from_utf8_lossy(parts.next().unwrap());
    // A word that is no number is a register that does not answer.
    let mut registers = vec![Some(0x5375), Some(0x6E53)];
    registers.extend(line.split(' ').map(|word| word.parse::<u16>().ok()));
    let mut read = |address: u16, words: &mut [u16]| {
        for (at, word) in (usize::from(address)..).zip(words) {
            let held = at
                .checked_sub(40_000)
                .and_then(|index| registers.get(index));
            let held = held.ok_or_else(|| ReadError::Absent("refused".to_owned()))?;
            *word = held.ok_or_else(|| ReadError::Failed("silent".to_owned()))?;
        }
        Ok(())
    };

    let folder = tempfile::tempdir().unwrap();
    let (models, out) = (folder.path(), &folder.path().join("roof"));
    fs::write(
        models.join("model_1.json"),
        parts.next().unwrap_or_default(),
    )
    .unwrap();
    let options = Options {
        models,
        out,
        unit: Some(1),
        force: false,
    };
    if let Err(refusal) = import(&options, &mut read) {
        return assert!(!out.exists() && !refusal.to_string().is_empty());
    }
    let spec = Spec::read(out).unwrap_or_else(|error| panic!("{error}"));
    assert!(spec.warnings().is_empty(), "{:?}", spec.warnings());
    regbus_fuzz::generated::assert_sound(&spec);
});
