//! The error for a serial port that does not open.

use std::path::Path;

use serialport::{SerialPort, TTYPort};

use crate::process::{assert_has, fails};

#[test]
fn a_port_that_is_not_there_gives_those_that_are() {
    for line in [
        "read meter speed --rtu missing",
        "write meter speed=1 --ascii missing",
        "identify --rtu missing",
        "scan --rtu missing",
        "peek 0 --rtu missing",
        "decode --rtu missing",
        "simulate meter --rtu missing",
    ] {
        let stderr = fails(1, line);
        assert_has(&stderr, "cannot open missing: No such file or directory");
        // Linux lists its terminals there, but some containers hide that.
        let can_tell = Path::new("/sys/class/tty").exists();
        assert_eq!(stderr.contains("serial port"), can_tell, "{stderr}");
        let words = stderr.split([' ', ',', '\n']);
        for port in words.filter(|word| word.starts_with("/dev/")) {
            assert!(Path::new(port).exists(), "{stderr}");
        }
    }
}

#[test]
fn a_port_that_is_in_use_gives_no_others() {
    let (_device, port) = TTYPort::pair().unwrap();
    let path = port.name().unwrap();
    let _user = serialport::new(&path, 9600).open().unwrap();
    let stderr = fails(1, &format!("read meter speed --rtu {path}"));
    assert_has(&stderr, &format!("cannot open {path}: "));
    assert!(!stderr.contains("found"), "{stderr}");
}
