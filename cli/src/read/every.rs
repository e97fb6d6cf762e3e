//! `regbus read --every`.

use std::time::{Duration, Instant, SystemTime};

use serde_json::json;

use super::query::Query;
use super::screen::Screen;
use crate::failure::Outcome;
use crate::link::{Delivery, Link};
use crate::output;
use crate::stop::Stop;

pub fn run(link: &mut Link, query: &mut Query, period: Duration, as_json: bool) -> Outcome {
    let stop = Stop::on_signal()?;
    // Frames on standard error would tear a table that is drawn in place.
    let mut screen = Screen::open().filter(|_| !as_json && !link.is_traced());
    let mut last_error = None;
    let start = Instant::now();
    loop {
        let error = match link.read(query.readings_mut()) {
            Ok(()) => None,
            Err(fault) if fault.delivery == Delivery::Impossible => return Err(fault.into()),
            Err(fault) => {
                query.forget();
                Some(fault.message)
            }
        };
        link.rest();
        // A signal can be what cut the read short.
        if stop.wait(Duration::ZERO) {
            return Ok(());
        }

        let time = humantime::format_rfc3339_millis(SystemTime::now()).to_string();
        let heading = match &error {
            Some(message) => format!("{time}  error: {message}"),
            None => time.clone(),
        };
        if let Some(screen) = &mut screen {
            screen.draw(&heading, query.rows())?;
        } else {
            if let Some(message) = error.as_ref().filter(|_| error != last_error) {
                output::note(format_args!("error: {message}"));
            }
            output::print(match (as_json, &error) {
                (true, _) => {
                    let values = error.is_none().then(|| Vec::from_iter(query.objects()));
                    format!(
                        "{}\n",
                        json!({ "time": time, "values": values, "error": error })
                    )
                }
                (false, None) => format!("{time}\n{}\n", query.table()),
                (false, Some(_)) => format!("{time}  no reading\n\n"),
            })?;
        }
        last_error = error;

        if stop.wait(until_next_read(start.elapsed(), period)) {
            return Ok(());
        }
    }
}

/// The wait until the next read. Reads start at whole periods from the first, and those that a slow
/// read misses are skipped.
fn until_next_read(elapsed: Duration, period: Duration) -> Duration {
    period - Duration::from_nanos_u128(elapsed.as_nanos() % period.as_nanos())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cadence_neither_drifts_nor_catches_up() {
        let wait =
            |ms| until_next_read(Duration::from_millis(ms), Duration::from_secs(1)).as_millis();
        assert_eq!([0, 30, 1030, 3700].map(wait), [1000, 970, 970, 300]);
    }
}
