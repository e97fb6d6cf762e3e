//! How long things take on a serial line.

/// Above 19200 baud the serial line standard asks for this, whatever the character time.
const LEAST_GAP_MICROS: u32 = 1750;

/// The time of one character on the wire, in microseconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct CharacterTime(u32);

impl CharacterTime {
    /// For a link on which a gateway keeps the times.
    pub(super) const NONE: Self = Self(0);

    /// Takes `bits` as 10 to 12, and a rate under 50 as 50.
    pub(super) const fn new(baud: u32, bits: u8) -> Self {
        let bits = if bits < 10 {
            10
        } else if bits > 12 {
            12
        } else {
            bits as u32
        };
        let baud = if baud < 50 { 50 } else { baud };
        Self((bits * 1_000_000).div_ceil(baud))
    }

    #[inline]
    pub(super) const fn times(self, characters: usize) -> u32 {
        self.0.wrapping_mul(characters as u32)
    }

    /// Returns the silence before a frame, for a gap of so many tenths of a character.
    #[inline]
    pub(super) fn gap(self, tenths: u8) -> u32 {
        let tenfold = self.0 * u32::from(tenths);
        // `div_ceil` must guard against an overflow that cannot happen here, and is twice the code.
        (tenfold.wrapping_add(9) / 10).max(LEAST_GAP_MICROS)
    }
}
