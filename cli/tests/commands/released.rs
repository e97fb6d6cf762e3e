//! The flags and JSON keys that scripts rely on. Add to these lists; never take from them.

use crate::process::{json, ok};

const LINK: &str = "--model --rtu --tcp --rtu-over-tcp --enip --baud --parity --stop-bits --echo \
                    --unit --address-offset --order --trace";
const CLIENT: &str = "--sim --timeout --retries";
const IMPORT: &str = "--out --force --column --numbering --radix --factor --limits --text-length \
                      --type --table --access --order --encoding";

#[test]
fn every_command_keeps_its_flags() {
    for (command, flags) in [
        ("list", &["--model --json"][..]),
        ("page", &["--model --out"]),
        ("read", &[LINK, CLIENT, "--every --json"]),
        ("write", &[LINK, CLIENT, "--allow-unsure"]),
        ("simulate", &[LINK]),
        ("check", &[]),
        ("generate", &[]),
        ("import", &[IMPORT]),
        ("diff", &["--strict"]),
    ] {
        let help = ok(&format!("{command} --help")).stdout;
        for flag in flags.iter().flat_map(|flags| flags.split(' ')) {
            let declares = |line: &str| line.split_whitespace().next() == Some(flag);
            assert!(help.lines().any(declares), "{command} lost {flag}");
        }
    }
}

#[test]
fn json_keeps_its_keys() {
    for (line, keys) in [
        (
            "list n700 --json",
            "name code table address count type access scale unit min max default cip confidence",
        ),
        ("list n700 --json", "retry"),
        ("list n700 --json", "backup"),
        ("list --json", "name title manual registers protocols"),
        ("read n700 D001 --sim --json", "name raw value unit"),
    ] {
        let rows = json(line);
        for key in keys.split(' ') {
            assert!(rows[0].get(key).is_some(), "`{line}` lost `{key}`");
        }
    }
}
