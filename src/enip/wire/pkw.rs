//! The four words of a PKW request or response.

/// Bytes in the four words.
pub(crate) const SIZE: usize = 8;

const TOGGLE: u8 = 0x80;

pub(crate) mod function {
    /// No request. The device answers with the same.
    pub(crate) const NONE: u8 = 0x00;
    pub(crate) const READ_16: u8 = 0x25;
    pub(crate) const READ_32: u8 = 0x26;
    pub(crate) const WRITE_16: u8 = 0x2A;
    pub(crate) const WRITE_32: u8 = 0x2B;
    /// A refusal, with its code in the data.
    pub(crate) const ERROR: u8 = 0x4E;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Telegram {
    pub(crate) register: u16,
    /// The toggle bit, which changes with each request and comes back in its response.
    pub(crate) toggle: bool,
    pub(crate) function: u8,
    /// The first register's word, then the second's.
    pub(crate) data: [u16; 2],
}

impl Telegram {
    pub(crate) fn encode(self) -> [u8; SIZE] {
        let [[a, b], [c, d], [e, f]] =
            [self.register, self.data[0], self.data[1]].map(u16::to_le_bytes);
        [a, b, 0, self.control(), c, d, e, f]
    }

    pub(crate) const fn decode([a, b, _, control, c, d, e, f]: [u8; SIZE]) -> Self {
        Self {
            register: u16::from_le_bytes([a, b]),
            toggle: control & TOGGLE != 0,
            function: control & !TOGGLE,
            data: [u16::from_le_bytes([c, d]), u16::from_le_bytes([e, f])],
        }
    }

    /// The high byte of the second word.
    pub(crate) const fn control(self) -> u8 {
        self.function | if self.toggle { TOGGLE } else { 0 }
    }
}
