//! The decoder of other people's Modbus traffic.

mod any_input;
#[path = "../common/mod.rs"]
mod common;
mod frames;
mod manuals;
mod pairing;

use regbus::modbus::decode::{Decoder, Event, Item, Outcome};

/// Frames of the N700's manual, sections 2.3.3 and 2.6.2.
const ASK_OUTPUT: &str = "010301010001D436";
const ASK_RAMP: &str = "0103020C000145B1";
const SIXTY_HERTZ: &str = "0103021770B650";
const TEN_SECONDS: &str = "0103020064B9AF";
const RUN: &str = "010600020001E9CA";

/// What a decoder has reported: a line for each exchange, and one for each run of noise.
#[derive(Default)]
struct Log(Vec<String>);

impl Log {
    fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Noise(bytes) => {
                let digits = String::from_iter(bytes.iter().map(|byte| format!("{byte:02X}")));
                match self.0.last_mut().filter(|line| line.starts_with("noise")) {
                    Some(line) => *line += &digits,
                    None => self.0.push(format!("noise {digits}")),
                }
            }
            Event::Exchange(exchange) => {
                let outcome = match exchange.outcome() {
                    Outcome::Answered => None,
                    Outcome::Refused(exception) => Some(exception.to_string()),
                    other => Some(format!("{other:?}")),
                };
                let items = exchange.written().chain(exchange.read()).map(text);
                let parts = Vec::from_iter(outcome.into_iter().chain(items));
                self.0.push(parts.join(", "));
            }
            _ => unreachable!(),
        }
    }
}

fn text(item: Item) -> String {
    match item {
        Item::Named(reading) if reading.raw() == Some(&[]) => reading.entry().to_string(),
        Item::Named(reading) => format!("{} {}", reading.entry(), reading.value()),
        Item::Unnamed { address, raw } => format!("{address:#06X} {raw}"),
        _ => unreachable!(),
    }
}

/// Decodes the pieces with a silence after each.
fn apart(decoder: &Decoder, pieces: &[Vec<u8>]) -> Vec<String> {
    let (mut decoder, mut log) = (decoder.clone(), Log::default());
    for piece in pieces {
        decoder.handle_received(piece, |event| log.add(event));
        decoder.handle_silence(|event| log.add(event));
    }
    decoder.flush(|event| log.add(event));
    log.0
}

/// Decodes pieces of hex, which must give the same apart and as one run of bytes.
#[track_caller]
fn decode(decoder: &Decoder, pieces: &[&str]) -> Vec<String> {
    let pieces = Vec::from_iter(pieces.iter().map(|piece| common::hex(piece)));
    let log = apart(decoder, &pieces);
    assert_eq!(apart(decoder, &[pieces.concat()]), log);
    log
}

/// The hex of an RTU frame with that body.
fn sealed(body: &str) -> String {
    let frame = common::rtu(&common::hex(body));
    frame.iter().map(|byte| format!("{byte:02X}")).collect()
}
