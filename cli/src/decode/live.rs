//! Decodes what a serial port hears. Nothing here sends.

use std::time::{Duration, Instant};

use regbus::io::blocking::{Serial, Transport};
use regbus::io::{Arrival, SerialSettings};
use regbus::modbus::decode::Decoder;

use super::report::Report;
use crate::failure::{Failure, Outcome};
use crate::stop::Stop;
use crate::{cadence, output};

/// Longer than the 16 ms for which a USB adapter commonly holds bytes back.
const SILENCE: Duration = Duration::from_millis(20);

/// After this much silence, an open request is reported as unanswered.
const PATIENCE: Duration = Duration::from_secs(5);

pub fn listen(
    path: &str,
    settings: SerialSettings,
    mut decoder: Decoder,
    report: &mut Report,
) -> Outcome {
    let stop = Stop::on_signal()?;
    let mut port = Serial::open(path, settings).map_err(|it| Failure::Failed(it.to_string()))?;
    output::note(format_args!("listening at {settings} on {path}"));
    let (mut buffer, mut heard_at, mut is_open) = ([0; 512], Instant::now(), true);
    while is_open && !stop.wait(Duration::ZERO) {
        let until = port.now() + SILENCE;
        let arrival = port.receive(&mut buffer, until);
        report.set_time(cadence::timestamp());
        let is_idle = heard_at.elapsed() >= PATIENCE;
        match arrival {
            Ok(Arrival::Bytes(count)) => {
                heard_at = Instant::now();
                decoder.handle_received(&buffer[..count], |event| report.add(event));
            }
            Ok(Arrival::Nothing) if is_idle => {
                decoder.flush(|event| report.add(event));
                report.end_noise();
            }
            Ok(Arrival::Nothing) => decoder.handle_silence(|event| report.add(event)),
            _ => is_open = false,
        }
        report.print()?;
    }
    decoder.flush(|event| report.add(event));
    report.finish()?;
    match is_open {
        true => Ok(()),
        false => Err(Failure::Failed(format!("the port {path} has gone"))),
    }
}
