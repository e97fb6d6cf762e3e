use core::fmt;

/// What came while a client waited in vain for its reply. It points to the fault in the wiring or
/// the settings.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Dropped {
    symptoms: u16,
    unit: u8,
    transaction: u16,
}

/// One kind of thing that came in place of a reply.
#[derive(Clone, Copy)]
pub enum Symptom {
    Noise,
    BadCrc,
    BadLrc,
    BadHeader,
    CutShort,
    WrongShape,
    OtherUnit,
    OtherTransaction,
    OwnRequest,
    NoEcho,
    Disconnect,
    PortClosed,
    Stale,
    TooLong,
    Idle,
}

macro_rules! flags {
    ($($(#[$doc:meta])* $method:ident: $symptom:ident,)*) => {$(
        $(#[$doc])*
        pub const fn $method(&self) -> bool {
            self.has(Symptom::$symptom)
        }
    )*};
}

impl Dropped {
    pub(crate) const NOTHING: Self = Self {
        symptoms: 0,
        unit: 0,
        transaction: 0,
    };

    /// Whether nothing came at all.
    pub const fn is_empty(&self) -> bool {
        self.symptoms == 0
    }

    flags! {
        /// Whether bytes came that were no frame, as from a wrong baud rate or parity.
        noise: Noise,
        /// Whether a reply's CRC was wrong.
        bad_crc: BadCrc,
        /// Whether a Modbus ASCII frame's LRC was wrong.
        bad_lrc: BadLrc,
        /// Whether a header was not this protocol's, on TCP or UDP.
        bad_header: BadHeader,
        /// Whether the start of a frame came, but not its end.
        cut_short: CutShort,
        /// Whether the right unit sent another function or length than the request calls for.
        wrong_shape: WrongShape,
        /// Whether the request came back, from an adapter that was not said to echo.
        own_request: OwnRequest,
        /// Whether no echo of the request came from an adapter that was said to echo.
        no_echo: NoEcho,
        /// Whether the connection ended.
        disconnect: Disconnect,
        /// Whether a UDP request was turned away, as by a host on which nothing listens.
        port_closed: PortClosed,
        /// Whether an EtherNet/IP reply or packet belonged to another request or connection.
        stale: Stale,
        /// Whether an EtherNet/IP or a Modbus ASCII frame was longer than the client's buffer.
        too_long: TooLong,
    }

    /// The last other unit that answered.
    pub const fn other_unit(&self) -> Option<u8> {
        if self.has(Symptom::OtherUnit) {
            Some(self.unit)
        } else {
            None
        }
    }

    /// The last other transaction id that a reply had.
    pub const fn other_transaction(&self) -> Option<u16> {
        if self.has(Symptom::OtherTransaction) {
            Some(self.transaction)
        } else {
            None
        }
    }

    /// Whether the wait ended before its time was up.
    pub(crate) const fn is_cut_off(&self) -> bool {
        self.disconnect() || self.port_closed() || self.bad_header() || self.has(Symptom::Idle)
    }

    #[inline]
    pub(crate) const fn has(&self, symptom: Symptom) -> bool {
        self.symptoms >> symptom as u16 & 1 == 1
    }

    #[inline]
    pub(crate) const fn note(&mut self, symptom: Symptom) {
        self.symptoms |= 1 << symptom as u16;
    }

    pub(crate) const fn note_unit(&mut self, unit: u8) {
        self.note(Symptom::OtherUnit);
        self.unit = unit;
    }

    pub(crate) const fn note_transaction(&mut self, transaction: u16) {
        self.note(Symptom::OtherTransaction);
        self.transaction = transaction;
    }
}

const DESCRIPTIONS: [(Symptom, &str); 15] = [
    (Symptom::BadCrc, "a reply had a bad CRC"),
    (Symptom::BadLrc, "a frame had a bad LRC"),
    (Symptom::BadHeader, "a frame had a bad header"),
    (Symptom::CutShort, "a frame was cut short"),
    (
        Symptom::WrongShape,
        "a reply had the wrong function or length",
    ),
    (Symptom::OtherUnit, "unit {} answered"),
    (Symptom::OtherTransaction, "a reply had transaction id {}"),
    (
        Symptom::OwnRequest,
        "the request came back, so the adapter echoes",
    ),
    (Symptom::NoEcho, "the adapter's echo did not come"),
    (
        Symptom::Stale,
        "a frame belonged to another request or connection",
    ),
    (Symptom::TooLong, "a frame was too long for the buffer"),
    (Symptom::Noise, "bytes came that were no frame"),
    (Symptom::Disconnect, "the connection closed"),
    (Symptom::PortClosed, "nothing listens on the UDP port"),
    (Symptom::Idle, "the scanner left run mode"),
];

impl Dropped {
    /// The description, as pieces of text that may each be followed by a number.
    fn pieces(&self) -> impl Iterator<Item = (&'static str, Option<u16>)> {
        let found = DESCRIPTIONS
            .iter()
            .filter(|(symptom, _)| self.has(*symptom));
        let pieces = found.flat_map(|(symptom, text)| {
            let number = match symptom {
                Symptom::OtherUnit => Some(self.unit.into()),
                Symptom::OtherTransaction => Some(self.transaction),
                _ => None,
            };
            let (before, after) = text.split_once("{}").unwrap_or((text, ""));
            [("; ", None), (before, number), (after, None)]
        });
        pieces
            .skip(1)
            .chain(self.is_empty().then_some(("nothing came", None)))
    }
}

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces().try_for_each(|(text, number)| {
            f.write_str(text)?;
            number.map_or(Ok(()), |number| write!(f, "{number}"))
        })
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Dropped {
    fn format(&self, f: defmt::Formatter<'_>) {
        for (text, number) in self.pieces() {
            defmt::write!(f, "{=str}", text);
            if let Some(number) = number {
                defmt::write!(f, "{=u16}", number);
            }
        }
    }
}

impl fmt::Debug for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dropped({self})")
    }
}
