//! The bytes in lines of text: hex, a `--trace`, tshark's fields, and Modbus ASCII as it is.

use regbus::io::Traffic;
use regbus::modbus::decode::{Decoder, Event};

/// The fields in which tshark numbers connections.
const STREAM_COLUMNS: [&str; 2] = ["tcp.stream", "udp.stream"];

/// What one line holds.
pub enum Content {
    /// Bytes of either direction.
    Bytes(Vec<u8>),
    Sent(Vec<u8>),
    Received(Vec<u8>),
    /// Hex that is mixed with other text, and may be a frame that cannot be read.
    Unreadable,
    /// Any other text, such as a program's messages.
    Prose,
}

impl Content {
    pub fn feed(&self, decoder: &mut Decoder, mut on_event: impl FnMut(Event<'_>)) {
        match self {
            Self::Bytes(bytes) => {
                decoder.handle_received(bytes, &mut on_event);
                decoder.handle_silence(on_event);
            }
            Self::Sent(bytes) => decoder.handle_traffic(Traffic::Sent(bytes), on_event),
            Self::Received(bytes) => decoder.handle_traffic(Traffic::Received(bytes), on_event),
            Self::Unreadable => decoder.flush(on_event),
            Self::Prose => {}
        }
    }
}

pub struct Piece {
    /// The connection that it belongs to; empty if the input does not say.
    pub stream: String,
    pub content: Content,
}

/// Where a table's heading has put the fields.
struct Columns {
    separator: char,
    payload: usize,
    stream: Option<usize>,
}

#[derive(Default)]
pub struct Lines {
    columns: Option<Columns>,
    echoes: bool,
    /// The request, while its echo is due.
    echo: Option<Vec<u8>>,
}

impl Lines {
    /// With `echoes`, what comes back after a request starts with that request.
    pub fn new(echoes: bool) -> Self {
        Self {
            echoes,
            ..Self::default()
        }
    }

    /// Returns `None` for a line that stands for no traffic.
    pub fn read(&mut self, line: &str) -> Option<Piece> {
        let line = line.trim_start_matches('\u{FEFF}');
        let line = line.split_once('#').map_or(line, |(before, _)| before);
        if let Some(columns) = Columns::of_heading(line) {
            self.columns = Some(columns);
            return None;
        }
        let (stream, text) = match &self.columns {
            Some(columns) => columns.split(line),
            None => ("", last_field(line)),
        };
        let mut content = content(text.trim())?;
        match &mut content {
            Content::Sent(request) if self.echoes => self.echo = Some(request.clone()),
            Content::Received(bytes) => {
                if let Some(echo) = self.echo.take_if(|echo| bytes.starts_with(echo)) {
                    bytes.drain(..echo.len());
                }
            }
            _ => {}
        }
        let stream = stream.to_owned();
        Some(Piece { stream, content })
    }
}

impl Columns {
    fn of_heading(line: &str) -> Option<Self> {
        let separator = ['\t', ';', ','].into_iter().find(|it| line.contains(*it));
        let separator = separator.unwrap_or('\t');
        let names = || cells(line, separator).map(str::to_lowercase);
        let is_payload =
            |name: String| name == "hex" || name.ends_with(".payload") || name == "data.data";
        Some(Self {
            separator,
            payload: names().position(is_payload)?,
            stream: names().position(|name| STREAM_COLUMNS.contains(&name.as_str())),
        })
    }

    fn split<'a>(&self, line: &'a str) -> (&'a str, &'a str) {
        let cell = |index| cells(line, self.separator).nth(index);
        let stream = self.stream.and_then(cell).unwrap_or_default();
        (stream, cell(self.payload).unwrap_or(line))
    }
}

fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    line.split(separator).map(|it| it.trim().trim_matches('"'))
}

/// Returns the last of tshark's fields, or all of a line whose tabs only lie around or between bytes.
fn last_field(line: &str) -> &str {
    let trimmed = line.trim();
    let is_bytes = !trimmed.contains('\t') || cells(trimmed, '\t').all(|cell| cell.len() == 2);
    // A packet with no payload leaves only its other fields, which are shorter than any frame.
    if is_bytes && hex(trimmed).is_some_and(|bytes| bytes.len() >= 5) {
        return trimmed;
    }
    cells(line, '\t').last().unwrap_or_default()
}

fn content(text: &str) -> Option<Content> {
    let is_ascii_frame = |(noise, digits): (&str, &str)| {
        noise.is_empty() || digits.len() >= 6 && digits.bytes().all(|it| it.is_ascii_hexdigit())
    };
    let content = if text.is_empty() {
        return None;
    } else if let Some(bytes) = text.strip_prefix("> ") {
        hex(bytes).map(Content::Sent)
    } else if let Some(bytes) = text.strip_prefix("< ") {
        hex(bytes).map(Content::Received)
    } else if text.rsplit_once(':').is_some_and(is_ascii_frame) {
        Some(Content::Bytes(format!("{text}\r\n").into()))
    } else {
        hex(text).map(Content::Bytes)
    };
    Some(content.unwrap_or_else(|| match may_be_frame(text) {
        true => Content::Unreadable,
        false => Content::Prose,
    }))
}

/// A request's function code and quantity alone have four decimal digits among their hex.
fn may_be_frame(text: &str) -> bool {
    text.starts_with(['<', '>']) || text.bytes().filter(u8::is_ascii_digit).count() >= 4
}

/// Pairs of hex digits, in one run or apart: `0103`, `01 03`, `01:03`, `0x01, 0x03` or `[01][03]`.
fn hex(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for group in text.split(|it: char| it.is_whitespace() || ":,-[]<>".contains(it)) {
        let digits = group.strip_prefix("0x").or(group.strip_prefix("0X"));
        let (pairs, []) = digits.unwrap_or(group).as_bytes().as_chunks() else {
            return None;
        };
        for pair in pairs {
            let [high, low] = pair.map(|digit| char::from(digit).to_digit(16));
            bytes.push((high? << 4 | low?) as u8);
        }
    }
    Some(bytes)
}
