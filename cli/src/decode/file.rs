//! Decodes a file or standard input, as it comes.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::iter;
use std::path::Path;

use regbus::modbus::decode::{self, Decoder, Event};

use super::lines::{Content, Lines, Piece};
use super::report::Report;
use super::setup::{Framing, Setup};
use crate::failure::{Failure, Outcome};
use crate::output;

/// How many lines are held back, at most, to find out their framing.
const SAMPLE: usize = 100;

/// With more connections than this, the one that has been silent for longest counts as closed.
const MOST_STREAMS: usize = 256;

/// How the capture files of Wireshark and tcpdump start, in both byte orders.
const CAPTURE_MAGIC: [[u8; 4]; 5] = [
    [0x0A, 0x0D, 0x0D, 0x0A],
    [0xD4, 0xC3, 0xB2, 0xA1],
    [0xA1, 0xB2, 0xC3, 0xD4],
    [0x4D, 0x3C, 0xB2, 0xA1],
    [0xA1, 0xB2, 0x3C, 0x4D],
];

type Pieces = Box<dyn Iterator<Item = io::Result<Piece>>>;

pub fn exists(path: &Path) -> bool {
    path == "-" || path.exists() && !path.is_dir()
}

pub fn decode(
    path: &Path,
    setup: Setup,
    framing: Option<Framing>,
    echoes: bool,
    report: &mut Report,
) -> Outcome {
    let unreadable = |error| Failure::Failed(format!("cannot read {}: {error}", path.display()));
    let mut pieces = open(path, echoes).map_err(unreadable)?;
    let mut sample = Vec::new();
    let framing = match framing {
        Some(framing) => framing,
        None => detect(setup, &mut pieces, &mut sample).map_err(unreadable)?,
    };
    let mut streams: VecDeque<(String, Box<Decoder>)> = VecDeque::new();
    for piece in sample.into_iter().map(Ok).chain(pieces) {
        let Piece { stream, content } = piece.map_err(unreadable)?;
        let known = streams.iter().rposition(|(name, _)| *name == stream);
        let known = known.and_then(|index| streams.remove(index));
        let mut decoder = known.map_or_else(|| Box::new(setup.decoder(framing)), |(_, it)| it);
        content.feed(&mut decoder, |event| report.add(event));
        streams.push_back((stream, decoder));
        for (_, mut closed) in streams.drain(..streams.len().saturating_sub(MOST_STREAMS)) {
            closed.flush(|event| report.add(event));
        }
        report.print()?;
    }
    for (_, mut decoder) in streams {
        decoder.flush(|event| report.add(event));
    }
    report.finish()?;
    if !report.has_frames() {
        return Err(Failure::Failed("the input has no Modbus frame".to_owned()));
    }
    Ok(())
}

/// Tries all framings on the first pieces, which it moves to `sample`. The first to find a whole
/// read or write wins, or else the one that finds the most frames.
fn detect(setup: Setup, pieces: &mut Pieces, sample: &mut Vec<Piece>) -> io::Result<Framing> {
    // Of equals the last wins, and an RTU frame with its CRC is the stronger evidence.
    let framings = [Framing::Tcp, Framing::Ascii, Framing::Rtu];
    let mut trials = framings.map(|framing| (framing, setup.decoder(framing), (false, 0)));
    let rate = |(is_sure, exchanges): &mut (bool, usize), event: Event<'_>| {
        if let Event::Exchange(exchange) = event {
            let is_understood = exchange.read_span().or(exchange.written_span()).is_some();
            *is_sure |= is_understood && exchange.outcome() == decode::Outcome::Answered;
            *exchanges += 1;
        }
    };
    for piece in pieces.take(SAMPLE) {
        let piece = piece?;
        for (_, decoder, rating) in &mut trials {
            piece.content.feed(decoder, |event| rate(rating, event));
        }
        sample.push(piece);
        if trials.iter().any(|(.., (is_sure, _))| *is_sure) {
            break;
        }
    }
    for (_, decoder, rating) in &mut trials {
        decoder.flush(|event| rate(rating, event));
    }
    let best = trials.iter().max_by_key(|(.., rating)| *rating);
    Ok(best.map_or(Framing::Rtu, |(framing, ..)| *framing))
}

fn open(path: &Path, echoes: bool) -> io::Result<Pieces> {
    let mut input: Box<dyn BufRead> = match path == "-" {
        true => Box::new(io::stdin().lock()),
        false => Box::new(BufReader::new(File::open(path)?)),
    };
    let start = input.fill_buf()?;
    // Most function codes are control characters, which no text has.
    let is_control = |byte: &u8| *byte < b' ' && !b"\t\n\r\x1A\x1B".contains(byte);
    if CAPTURE_MAGIC.iter().any(|magic| start.starts_with(magic)) {
        return Err(io::Error::other(
            "it is a packet capture; pipe its payloads in with\n  \
             tshark -r FILE -T fields -E header=y -e tcp.stream -e tcp.payload",
        ));
    } else if let [0xFF, 0xFE, 1..=0x7F, 0, ..] = start {
        // PowerShell redirects output as UTF-16.
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        let units = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
        input = Box::new(Cursor::new(String::from_utf16_lossy(&Vec::from_iter(
            units,
        ))));
    } else if start.iter().any(is_control) {
        return Ok(Box::new(iter::from_fn(move || {
            next_bytes(&mut input).transpose()
        })));
    }
    Ok(text_pieces(input, echoes))
}

fn next_bytes(input: &mut impl BufRead) -> io::Result<Option<Piece>> {
    let bytes = input.fill_buf()?.to_vec();
    input.consume(bytes.len());
    Ok((!bytes.is_empty()).then(|| Piece {
        stream: String::new(),
        content: Content::Bytes(bytes),
    }))
}

fn text_pieces(input: Box<dyn BufRead>, echoes: bool) -> Pieces {
    let (mut lines, mut has_warned) = (Lines::new(echoes), false);
    let mut read = move |number, line: Vec<u8>| {
        let piece = lines.read(&String::from_utf8_lossy(&line))?;
        if matches!(piece.content, Content::Unreadable | Content::Prose) && !has_warned {
            output::note(format_args!(
                "note: lines that are not hex are skipped, from line {number} on"
            ));
            has_warned = true;
        }
        Some(piece)
    };
    let numbered = (1_u64..).zip(input.split(b'\n'));
    Box::new(numbered.filter_map(move |(number, line)| line.map(|it| read(number, it)).transpose()))
}
