//! Finds a device's SunSpec marker, and follows the chain of models behind it.

use crate::report::Fault;

/// Where the standard lets the marker stand, the likeliest first.
const BASES: [u16; 3] = [40_000, 0, 50_000];
/// `SunS` in ASCII.
const MARKER: [u16; 2] = [0x5375, 0x6E53];
pub(super) const END_ID: u16 = 0xFFFF;

/// Fills the slice with the holding registers from that address on. It is at most two long.
pub type ReadRegisters<'a> = dyn FnMut(u16, &mut [u16]) -> Result<(), ReadError> + 'a;

/// Why a read failed, with the message for the user.
#[derive(Clone, Debug)]
pub enum ReadError {
    /// The device said that it has no such registers.
    Absent(String),
    /// Anything else, such as a timeout. It proves nothing about the registers.
    Failed(String),
}

impl ReadError {
    pub(super) fn message(&self) -> &str {
        let (Self::Absent(message) | Self::Failed(message)) = self;
        message
    }

    pub(super) fn fault(&self, address: u16) -> Fault {
        let message = format!("cannot read address {address}: {}", self.message());
        Fault::new(
            message,
            "nothing is written; try again, or with a longer `--timeout`",
        )
    }
}

/// The two registers that start a model.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub address: u16,
    pub id: u16,
    /// The registers that follow these two.
    pub length: u16,
}

pub(super) struct Map {
    pub base: u16,
    pub models: Vec<Header>,
    /// The end marker's address and its registers: two, or one if it has no length.
    pub end: Option<(u16, u16)>,
    /// Why the walk ended without an end marker.
    pub doubt: Option<String>,
}

pub(super) fn walk(read: &mut ReadRegisters<'_>) -> Result<Map, Fault> {
    let mut map = Map {
        base: base(read)?,
        models: Vec::new(),
        end: None,
        doubt: None,
    };
    let mut address = map.base + 2;
    let why = loop {
        let (id, length) = match header(read, address, map.base)? {
            Found::Words(END_ID, length) => {
                map.end = Some((address, 1 + u16::from(length.is_some())));
                return Ok(map);
            }
            Found::Words(0, _) => break "holds 0".to_owned(),
            Found::Words(id, Some(length)) => (id, length),
            Found::Words(id, None) => break format!("holds {id}, with no length"),
            Found::Nothing(error) => break format!("cannot be read ({})", error.message()),
        };
        // The next header needs room too.
        let Some(next) = address
            .checked_add(3)
            .and_then(|last| last.checked_add(length))
        else {
            break format!("holds model {id}, whose length of {length} runs past the last address");
        };
        map.models.push(Header {
            address,
            id,
            length,
        });
        address = next - 1;
    };
    map.doubt = Some(format!(
        "the models end with no end marker, since address {address} {why}"
    ));
    Ok(map)
}

fn base(read: &mut ReadRegisters<'_>) -> Result<u16, Fault> {
    let mut findings = Vec::new();
    for base in BASES {
        let mut words = [0; 2];
        findings.push(match read(base, &mut words) {
            Ok(()) if words == MARKER => return Ok(base),
            Ok(()) => format!("{base} holds 0x{:04X} 0x{:04X}", words[0], words[1]),
            Err(error) => format!("{base}: {}", error.message()),
        });
    }
    Err(Fault::new(
        format!("no SunSpec marker is found ({})", findings.join("; ")),
        "check `--unit`, and that SunSpec is switched on in the device",
    ))
}

enum Found {
    /// An id, and its length if the device has that register.
    Words(u16, Option<u16>),
    Nothing(ReadError),
}

/// Some devices stay silent about an address past their map. Silence counts as that only if it comes
/// twice, and the device answers for its marker before and after the second time.
fn header(read: &mut ReadRegisters<'_>, address: u16, base: u16) -> Result<Found, Fault> {
    let mut is_second_try = false;
    loop {
        let mut words = [0; 2];
        let Err(of_both) = read(address, &mut words) else {
            return Ok(Found::Words(words[0], Some(words[1])));
        };
        let found = match (of_both, read(address, &mut words[..1])) {
            (_, Ok(())) if words[0] == END_ID => return Ok(Found::Words(END_ID, None)),
            (ReadError::Absent(_), Ok(())) => return Ok(Found::Words(words[0], None)),
            (ReadError::Absent(_), Err(error @ ReadError::Absent(_))) => {
                return Ok(Found::Nothing(error));
            }
            (error, Ok(())) => Err(error.fault(address)),
            (_, Err(error)) => Ok(Found::Nothing(error)),
        };
        read(base, &mut words).map_err(|error| error.fault(address))?;
        if is_second_try {
            return found;
        }
        is_second_try = true;
    }
}
