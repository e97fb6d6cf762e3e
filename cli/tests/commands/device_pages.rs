//! The commands of the pages under docs/devices, taken from the pages.

use std::fs;
use std::sync::mpsc;

use regbus::devices;
use regbus::sim::Simulator;

use crate::process::{ok, serve};

/// Each command of the page's `console` blocks, without `regbus`, and the output shown for it.
fn commands(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(format!("../docs/devices/{page}.md")).unwrap();
    let blocks = text.split("```console\n").skip(1);
    let blocks = blocks.map(|rest| rest.split_once("```").unwrap().0);
    (blocks.flat_map(|block| block.split("$ regbus ").skip(1)))
        .map(|step| step.split_once('\n').unwrap())
        .map(|(line, output)| (line.replace('\'', ""), output.to_owned()))
        .collect()
}

/// Runs the commands as they are printed, and then against one device. `writes` are the PDUs that
/// must reach it, put together from the manual's addresses and codes.
#[track_caller]
fn walk(page: &str, model: &str, writes: &[&str]) {
    let device = devices::ALL.iter().find(|device| device.name == model);
    let simulator = Simulator::new(*device.unwrap());
    let (sender, written) = mpsc::channel();
    simulator.on_write(move |_, request| {
        let pairs = request.pdu().unwrap().iter();
        let pdu: String = pairs.map(|byte| format!("{byte:02X}")).collect();
        sender.send(pdu).unwrap();
    });
    let (_server, link) = serve(&simulator);

    for (line, output) in commands(page) {
        let mut words: Vec<_> = line.split(' ').collect();
        let as_printed = ok(&line);
        assert_eq!(as_printed.stdout, output, "{line}");
        assert_eq!(as_printed.stderr, "", "{line}");

        assert_eq!(words.pop(), Some("--sim"), "{line}");
        words[1] = model;
        ok(&format!("{} {link} --timeout 30s", words.join(" ")));
    }
    let writes = Vec::from_iter(writes.iter().map(|pdu| pdu.replace(' ', "")));
    assert_eq!(Vec::from_iter(written.try_iter()), writes);
}

#[test]
fn n700() {
    let writes = [
        "06 0004 1770",
        "06 0002 0001",
        "06 0002 0000",
        "06 0002 0004",
    ];
    walk("n700", "n700", &writes);
}

#[test]
fn df51_and_dv51() {
    let writes = [
        "06 0002 01F4",
        "05 0002 FF00",
        "05 0001 FF00",
        "05 0001 0000",
        "05 0004 FF00",
        "05 0004 0000",
    ];
    walk("df51-dv51", "df51", &writes);
    walk("df51-dv51", "dv51", &writes);
}

#[test]
fn fda7000() {
    let writes = [
        "06 0190 42C80000",
        "06 07D0 00000D3C",
        "06 07D0 00000D3F",
        "49 0835 00000002",
    ];
    walk("fda7000", "fda7000", &writes);
}

#[test]
fn tesys_tera() {
    let writes = [
        "06 02C0 0001",
        "06 02C0 1000",
        "06 0ECA 0007",
        "06 02C0 0008",
        "06 02C0 0000",
    ];
    walk("tesys-tera", "tesys_tera", &writes);
}
