//! Modbus frames as the standard lays them out, with no help from the library.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wire {
    Rtu,
    Ascii,
    /// Modbus over UDP has the same frames.
    Tcp,
}

impl Wire {
    pub fn frame(self, transaction: u16, unit: u8, pdu: &[u8]) -> Vec<u8> {
        let body = [&[unit], pdu].concat();
        match self {
            Self::Rtu => [&body[..], &body.iter().fold(0xFFFF, crc).to_le_bytes()].concat(),
            Self::Ascii => {
                let lrc = body.iter().fold(0_u8, |sum, byte| sum.wrapping_sub(*byte));
                let digits = body.iter().chain([&lrc]).map(|byte| format!("{byte:02X}"));
                format!(":{}\r\n", String::from_iter(digits)).into_bytes()
            }
            Self::Tcp => {
                let header = [transaction, 0, body.len() as u16].map(u16::to_be_bytes);
                [header.as_flattened(), &body].concat()
            }
        }
    }

    /// The transaction, the unit and the PDU of a frame, which must be sound.
    pub fn open(self, frame: &[u8]) -> (u16, u8, Vec<u8>) {
        let (transaction, unit, pdu) = match self {
            Self::Rtu => (0, frame[0], frame[1..frame.len() - 2].to_vec()),
            Self::Ascii => {
                let body = unascii(frame).expect("a sound frame");
                (0, body[0], body[1..].to_vec())
            }
            Self::Tcp => (word(frame, 0), frame[6], frame[7..].to_vec()),
        };
        assert!(self == Self::Ascii || frame == self.frame(transaction, unit, &pdu));
        assert!((1..=253).contains(&pdu.len()));
        (transaction, unit, pdu)
    }

    /// The PDU of each whole frame in `bytes` that has the request's transaction and unit.
    pub fn replies(self, request: &[u8], bytes: &[u8]) -> Vec<Vec<u8>> {
        let (_, unit, _) = self.open(request);
        let mut pdus = Vec::new();
        for rest in (0..bytes.len()).map(|start| &bytes[start..]) {
            match (self, rest) {
                (Self::Tcp, &[_, _, 0, 0, 0, len @ 3..=255, id, ..])
                    if id == unit && rest[..2] == request[..2] =>
                {
                    pdus.extend(rest.get(7..6 + usize::from(len)).map(<[u8]>::to_vec));
                }
                (Self::Rtu, &[id, function, ..]) if id == unit && function & 0x7F == request[1] => {
                    let mut sum = 0xFFFF;
                    for (at, byte) in rest.iter().enumerate().take(256) {
                        sum = crc(sum, byte);
                        if sum == 0 && at >= 4 {
                            pdus.push(rest[1..at - 1].to_vec());
                        }
                    }
                }
                (Self::Ascii, [b':', ..]) => {
                    let line = rest.split_inclusive(|byte| *byte == b'\n').next();
                    let body = line.and_then(unascii).filter(|body| body[0] == unit);
                    pdus.extend(body.map(|body| body[1..].to_vec()));
                }
                _ => {}
            }
        }
        pdus
    }
}

/// The unit and the PDU of an ASCII frame, if it is sound.
fn unascii(frame: &[u8]) -> Option<Vec<u8>> {
    let digits = frame.strip_prefix(b":")?.strip_suffix(b"\r\n")?;
    let pair = |pair| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
    let bytes: Vec<u8> = digits.chunks(2).map(pair).collect::<Option<_>>()?;
    let [unit, ref pdu @ .., _] = bytes[..] else {
        return None;
    };
    let is_sound = !pdu.is_empty() && Wire::Ascii.frame(0, unit, pdu).eq_ignore_ascii_case(frame);
    is_sound.then(|| [&[unit], pdu].concat())
}

fn crc(sum: u16, byte: &u8) -> u16 {
    (0..8).fold(sum ^ u16::from(*byte), |sum, _| {
        (sum >> 1) ^ ((sum & 1) * 0xA001)
    })
}

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}

/// What the standard prescribes for a reply.
pub enum Shape<'a> {
    /// A byte count, and so many bytes.
    Counted(usize),
    Echo(&'a [u8]),
    /// The standard does not know the request.
    Unknown,
}

impl<'a> Shape<'a> {
    pub fn of(request: &'a [u8], register_bytes: u8) -> Self {
        let count = || usize::from(word(request, 3));
        match request[0] {
            _ if request.len() < 5 => Self::Unknown,
            1 | 2 => Self::Counted(count().div_ceil(8)),
            3 | 4 | 23 => Self::Counted(count() * usize::from(register_bytes)),
            5 | 6 | 8 => Self::Echo(request),
            15 | 16 => Self::Echo(&request[..5]),
            _ => Self::Unknown,
        }
    }

    /// Whether `reply` is an exception to that function, or has this shape.
    pub fn allows(&self, function: u8, reply: &[u8]) -> bool {
        match self {
            _ if reply[0] == function | 0x80 => reply.len() == 2,
            _ if reply[0] != function => false,
            Self::Counted(len) => reply.len() == 2 + len && usize::from(reply[1]) == *len,
            Self::Echo(echo) => reply == *echo,
            Self::Unknown => true,
        }
    }
}
