//! `regbus decode` on a serial port.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use serialport::{SerialPort, TTYPort};

use crate::process::{assert_has, command};

/// The command, once it has opened its port. Dropping it kills it.
struct Listener {
    child: Child,
    stdout: BufReader<ChildStdout>,
    stderr: BufReader<ChildStderr>,
}

impl Listener {
    fn start(arguments: &str, port: &TTYPort) -> Self {
        let mut command = command(&format!("decode n700 {arguments} {}", port.name().unwrap()));
        let piped = command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let mut listener = Self {
            stdout: BufReader::new(child.stdout.take().unwrap()),
            stderr: BufReader::new(child.stderr.take().unwrap()),
            child,
        };
        assert_has(&line(&mut listener.stderr), "listening at 9600 8N1");
        listener
    }

    /// Waits for it to end with that status, and returns the rest of its standard error.
    fn ends_with(&mut self, status: i32) -> String {
        let mut stderr = String::new();
        self.stderr.read_to_string(&mut stderr).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(status), "{stderr}");
        stderr
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn line(output: &mut impl BufRead) -> String {
    output.lines().next().unwrap().unwrap()
}

#[test]
fn it_decodes_a_live_line_and_never_transmits() {
    let (mut wire, mut port) = TTYPort::pair().unwrap();
    wire.set_timeout(Duration::from_secs(30)).unwrap();
    let mut listener = Listener::start("--json --rtu", &port);
    // Noise, the N700 manual's read of D001 with its reply, and a request that nobody answers.
    let request = [0x01, 0x03, 0x01, 0x01, 0x00, 0x01, 0xD4, 0x36];
    let reply = [0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50];
    let traffic = [&[0x13, 0x03, 0xF0], &request[..], &request, &reply].concat();
    for piece in traffic.chunks(5) {
        wire.write_all(piece).unwrap();
        std::thread::sleep(Duration::from_millis(5));
    }
    let [lost, answered] = [(); 2].map(|()| line(&mut listener.stdout).parse::<Value>().unwrap());
    assert_eq!(lost["outcome"], "no_reply");
    assert_eq!(answered["values"][0]["value"].to_string(), "60.00");
    assert!(answered["time"].is_string());

    let kill = format!("kill -INT {}", listener.child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(
        listener.ends_with(0),
        "frames 3, no_reply 1, answered 1, noise_bytes 3\n"
    );

    // Whatever the command had sent would come before this.
    let (marker, mut first) = (*b"marker", [0; 6]);
    port.write_all(&marker).unwrap();
    wire.read_exact(&mut first).unwrap();
    assert_eq!(first, marker);
}

#[test]
fn it_hears_ascii_and_fails_when_the_port_goes() {
    let (inherited, port) = TTYPort::pair().unwrap();
    // The command would hold the pty open itself. It does not inherit a clone.
    let mut wire = inherited.try_clone_native().unwrap();
    drop(inherited);
    wire.set_timeout(Duration::from_secs(30)).unwrap();
    let mut listener = Listener::start("--ascii", &port);
    wire.write_all(b":010301010001F9\r\n:010302177073\r\n")
        .unwrap();
    assert_has(&line(&mut listener.stdout), "Z  unit 1  function 3");
    assert_eq!(line(&mut listener.stdout), "  output_frequency  60.00 Hz");
    drop(wire);
    assert_has(&listener.ends_with(1), "has gone");
}
