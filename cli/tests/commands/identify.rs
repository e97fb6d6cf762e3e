use regbus::devices::{dv51::Dv51, tesys_tera::TesysTera};
use regbus::sim::Simulator;
use serde_json::json;

use crate::process::{assert_has, command, fails, finish, json, ok, serve};

#[test]
fn it_prints_the_basic_and_the_regular_objects() {
    let objects = [
        (0, "Acme"),
        (1, "X1\x1B"),
        (2, "1.4"),
        (5, "Mini"),
        (9, "?"),
        (0x80, "own"),
    ];
    let (_server, link) = serve(&Simulator::new(Dv51).with_identification(objects));
    assert_eq!(
        ok(&format!("identify {link} --timeout 30s")).stdout,
        "vendor_name   Acme\nproduct_code  X1\\x1B\nrevision      1.4\nmodel_name    Mini\nobject_9      ?\n"
    );
    assert_eq!(
        json(&format!("identify {link} --timeout 30s --json"))["revision"],
        "1.4"
    );
}

#[test]
fn a_device_without_the_function_is_a_failure() {
    let (_server, link) = serve(&Simulator::new(Dv51));
    assert_has(
        &fails(1, &format!("identify {link} --timeout 30s")),
        "illegal_function",
    );
}

#[test]
fn on_ethernet_ip_it_lists_the_identity() {
    let server = regbus::io::serve::enip(&Simulator::new(TesysTera), "127.0.0.1:0").unwrap();
    let found = json(&format!(
        "identify --enip {} --timeout 30s --json",
        server.address()
    ));
    // The manual's Identity object.
    assert_eq!(
        [&found["vendor_id"], &found["device_type"]],
        [&json!(243), &json!(22)]
    );
}

#[test]
fn a_device_that_refuses_an_expected_row_still_says_what_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
    write("device.csv", "setting,value\nformat,2\nname,pump\n");
    write(
        "registers.csv",
        "name,address,type,expect\nkind,0xF000,u16,7\n",
    );
    let objects = [(0, "Acme"), (1, "X1"), (2, "1.4")];
    let (_server, link) = serve(&Simulator::new(Dv51).with_identification(objects));
    let mut identify = command(&format!("identify {link} --timeout 30s"));
    let ended = finish(identify.arg(folder.path()), 1);
    assert_has(&ended.stdout, "vendor_name   Acme\n");
    assert_has(&ended.stderr, "`kind`");
}
