//! `regbus read --every`.

use std::time::Duration;

use serde_json::json;

use super::query::Query;
use super::screen::Screen;
use super::{Format, csv};
use crate::cadence::{self, Cadence};
use crate::failure::Outcome;
use crate::link::{Delivery, Link};
use crate::output;

pub fn run(link: &mut Link, query: &mut Query, period: Duration, format: Format) -> Outcome {
    let cadence = Cadence::start(period)?;
    // Frames on standard error would tear a table that is drawn in place.
    let mut screen = Screen::open().filter(|_| format == Format::Table && !link.is_traced());
    let mut last_error = None;
    if format == Format::Csv {
        output::print(csv::header(query))?;
    }
    loop {
        let error = match query.read(link) {
            Ok(()) => None,
            Err(fault) if fault.delivery == Delivery::Impossible => return Err(fault.into()),
            Err(fault) => Some(fault.message),
        };
        link.rest();
        if cadence.is_stopped() {
            return Ok(());
        }

        let time = cadence::timestamp();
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
            output::print(match (format, &error) {
                (Format::Json, _) => {
                    let values = error.is_none().then(|| Vec::from_iter(query.objects()));
                    format!(
                        "{}\n",
                        json!({ "time": time, "values": values, "error": error })
                    )
                }
                (Format::Csv, _) => csv::record(query, &time, error.as_deref()),
                (Format::Table, None) => format!("{time}\n{}\n", query.table()),
                (Format::Table, Some(_)) => format!("{time}  no reading\n\n"),
            })?;
        }
        last_error = error;

        if !cadence.wait() {
            return Ok(());
        }
    }
}
