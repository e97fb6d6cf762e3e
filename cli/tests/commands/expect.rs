//! `regbus identify DEVICE`.

use std::fs;

use serde_json::{Value, json};

use crate::process::{Running, assert_has, command, finish, ok};

#[test]
fn identify_compares_a_device_with_its_spec() {
    let folder = tempfile::tempdir().unwrap();
    let spec = |name: &str, kind: &str| {
        let path = folder.path().join(name);
        fs::create_dir(&path).unwrap();
        fs::write(path.join("device.csv"), "setting,value\nformat,2\n").unwrap();
        let rows = format!(
            "name,address,type,scale,unit,expect\nmaker,0,ascii[4],,,ACME\nrating,2,u16,0.1,kW,{kind}\n"
        );
        fs::write(path.join("registers.csv"), rows).unwrap();
        path.display().to_string()
    };
    let (small, large) = (spec("small", "1.5"), spec("large", "22"));
    let mut server = Running::start(&format!("simulate {small} --tcp 127.0.0.1:0"));
    let link = format!(
        "--tcp {} --timeout 10s",
        server.line().rsplit(' ').next().unwrap()
    );

    assert_has(
        &ok(&format!("identify {small} {link}")).stdout,
        "holds every value that `small` expects",
    );
    let told = finish(&mut command(&format!("identify {large} {link}")), 1);
    assert_has(
        &told.stderr,
        "`rating` holds 1.5 kW, but `large` expects 22.0 kW",
    );
    let told = finish(&mut command(&format!("identify {large} {link} --json")), 1);
    let facts: Value = serde_json::from_str(&told.stdout).unwrap();
    assert_eq!(facts["expect"]["matches"], json!(false));
    assert_eq!(facts["expect"]["name"], "rating");
    assert_eq!(facts["expect"]["value"].to_string(), "1.5");
}

#[test]
fn identify_says_when_a_spec_expects_nothing() {
    let told = command("identify meter --sim").output().unwrap();
    assert_has(
        &String::from_utf8_lossy(&told.stderr),
        "`meter` has no `expect` row",
    );
}
