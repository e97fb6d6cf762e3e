//! Prints a decoder's events, and counts them.

use std::collections::BTreeSet;
use std::mem;

use regbus::modbus::decode::{self, Event, Item, Observed};

use super::show;
use crate::failure::Outcome;
use crate::output;

/// The most bytes of noise on one line.
const NOISE_LINE: usize = 24;

#[derive(Default)]
pub struct Report {
    is_json: bool,
    /// When the bytes came, if they are live.
    time: Option<String>,
    unprinted: String,
    /// Noise that has no line yet.
    noise: Vec<u8>,
    noise_bytes: u64,
    frames: u64,
    /// Each outcome's name and count, in the order in which they first came.
    outcomes: Vec<(&'static str, u64)>,
    /// The units whose values were named, unless the user has chosen one.
    named_units: Option<BTreeSet<u8>>,
}

impl Report {
    pub fn new(is_json: bool, names_any_unit: bool) -> Self {
        Self {
            is_json,
            named_units: names_any_unit.then(BTreeSet::new),
            ..Self::default()
        }
    }

    pub fn set_time(&mut self, time: String) {
        self.time = Some(time);
    }

    pub const fn has_frames(&self) -> bool {
        self.frames > 0
    }

    pub fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Exchange(exchange) => self.add_exchange(&exchange),
            Event::Noise(bytes) => {
                self.noise_bytes += bytes.len() as u64;
                for byte in bytes {
                    self.noise.push(*byte);
                    if self.noise.len() == NOISE_LINE {
                        self.end_noise();
                    }
                }
            }
            _ => {}
        }
    }

    /// Gives the noise that has come so far its line.
    pub fn end_noise(&mut self) {
        let noise = mem::take(&mut self.noise);
        if !noise.is_empty() && !self.is_json {
            self.add_text(&format!("noise  {}\n", output::hex(&noise)));
        }
    }

    /// Prints what has been added.
    pub fn print(&mut self) -> Outcome {
        match mem::take(&mut self.unprinted) {
            text if text.is_empty() => Ok(()),
            text => output::print(text),
        }
    }

    /// Prints the rest, and the counts.
    pub fn finish(&mut self) -> Outcome {
        self.end_noise();
        self.print()?;
        if let Some(units) = self.named_units.as_ref().filter(|units| units.len() > 1) {
            let units = Vec::from_iter(units.iter().map(u8::to_string)).join(", ");
            output::note(format_args!(
                "note: units {units} were all taken for this device; if they differ, give --unit"
            ));
        }
        let mut counts = vec![format!("frames {}", self.frames)];
        counts.extend((self.outcomes.iter()).map(|(name, count)| format!("{name} {count}")));
        counts.push(format!("noise_bytes {}", self.noise_bytes));
        output::note(counts.join(", "));
        Ok(())
    }

    fn add_exchange(&mut self, exchange: &Observed<'_>) {
        self.end_noise();
        self.frames += exchange.request().iter().chain(&exchange.reply()).count() as u64;
        let outcome = show::outcome_name(exchange.outcome());
        match self.outcomes.iter_mut().find(|(name, _)| *name == outcome) {
            Some((_, count)) => *count += 1,
            None => self.outcomes.push((outcome, 1)),
        }
        let mut items = exchange.written().chain(exchange.read());
        if let Some(units) = &mut self.named_units
            && exchange.outcome() != decode::Outcome::Broadcast
            && items.any(|item| matches!(item, Item::Named(_)))
        {
            units.insert(exchange.unit());
        }
        if self.is_json {
            self.unprinted += &format!("{}\n", show::object(exchange, self.time.as_deref()));
        } else {
            self.add_text(&show::text(exchange));
        }
    }

    fn add_text(&mut self, text: &str) {
        self.unprinted
            .extend(self.time.iter().flat_map(|time| [time, "  "]));
        self.unprinted += text;
    }
}
