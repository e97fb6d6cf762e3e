//! A progress bar for long commands. It is drawn on standard error, and only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Keeps the elapsed time moving while one step waits for its timeout.
const REDRAW: Duration = Duration::from_millis(200);

/// A bar that vanishes when it is dropped, so that a command's result stands alone.
pub struct Progress(ProgressBar);

impl Progress {
    /// Starts a bar for `steps` steps. `job` says what they are, such as "Reading".
    pub fn new(job: &'static str, steps: usize) -> Self {
        let template = "{prefix} [{bar:24}] {pos}/{len} {elapsed} {wide_msg}";
        Self::start(ProgressBar::new(steps as u64), job, template)
    }

    /// Starts a line with no bar, for a job whose number of steps is not known in advance.
    pub fn open_ended(job: &'static str) -> Self {
        Self::start(
            ProgressBar::no_length(),
            job,
            "{prefix} {elapsed} {wide_msg}",
        )
    }

    fn start(bar: ProgressBar, job: &'static str, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = bar
            .with_style(style.progress_chars("=> "))
            .with_prefix(job)
            .with_finish(ProgressFinish::AndClear);
        bar.tick();
        bar.enable_steady_tick(REDRAW);
        Self(bar)
    }

    /// Shows how many steps are done, and what the next one works on.
    pub fn show(&self, done: usize, subject: impl ToString) {
        self.0.set_position(done as u64);
        self.0.set_message(subject.to_string());
    }

    /// Hides the bar while `print` writes to the terminal.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}
