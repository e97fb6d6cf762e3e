//! Runs the binary, and serves it devices.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};

use regbus::io::serve::{self, Server};
use regbus::sim::{Line, Simulator};
use serde_json::Value;

/// `line` is split at spaces. It runs in this folder, where `meter` is a spec.
pub fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_regbus"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands"));
    command.args(line.split_whitespace());
    command
}

pub struct Ended {
    pub stdout: String,
    pub stderr: String,
}

#[track_caller]
pub fn finish(command: &mut Command, status: i32) -> Ended {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert_eq!(
        output.status.code(),
        Some(status),
        "{command:?}\n{stdout}{stderr}"
    );
    Ended { stdout, stderr }
}

#[track_caller]
pub fn ok(line: &str) -> Ended {
    finish(&mut command(line), 0)
}

#[track_caller]
pub fn json(line: &str) -> Value {
    serde_json::from_str(&ok(line).stdout).unwrap()
}

/// The standard error of a command that ends with that status and no result.
#[track_caller]
pub fn fails(status: i32, line: &str) -> String {
    let ended = finish(&mut command(line), status);
    assert_eq!(ended.stdout, "");
    ended.stderr
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

/// A Modbus TCP server with that device as unit 1, and the options that reach it.
pub fn serve<D>(simulator: &Simulator<D>) -> (Server, String) {
    let server = serve::tcp(Line::new().with(1, simulator), "127.0.0.1:0").unwrap();
    let link = format!("--tcp {} --unit 1", server.address());
    (server, link)
}

/// A command that runs until it is stopped. Dropping it kills it.
pub struct Running {
    child: Child,
    stdout: Option<BufReader<ChildStdout>>,
}

#[cfg_attr(not(unix), allow(dead_code))]
impl Running {
    pub fn start(line: &str) -> Self {
        let mut child = command(line)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let stdout = child.stdout.take().map(BufReader::new);
        Self { child, stdout }
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        self.stdout.as_mut().unwrap().read_line(&mut line).unwrap();
        line.strip_suffix('\n')
            .expect("the output has ended")
            .to_owned()
    }

    /// The next line of its standard error. Nothing beyond that line is read.
    pub fn error_line(&mut self) -> String {
        let mut stderr = BufReader::with_capacity(1, self.child.stderr.as_mut().unwrap());
        let mut line = String::new();
        stderr.read_line(&mut line).unwrap();
        line
    }

    pub fn close_pipe(&mut self) {
        self.stdout = None;
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    /// Waits for it to end with that status, and returns its standard error.
    #[track_caller]
    pub fn ends_with(mut self, status: i32) -> String {
        let mut stderr = String::new();
        self.child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut stderr)
            .unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(status), "{stderr}");
        stderr
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
