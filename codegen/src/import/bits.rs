//! Cells that name some bits of a register.

use crate::cell::{self, squash};

/// A run of bits. Bit 0 is the least significant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bits {
    pub shift: u8,
    pub width: u8,
}

impl Bits {
    pub const LOW_BYTE: Self = Self { shift: 0, width: 8 };
    const HIGH_BYTE: Self = Self { shift: 8, width: 8 };

    pub fn end(self) -> u8 {
        self.shift + self.width
    }

    /// `3`, `b3`, `Bit 8-15`, `15:8` or `high byte`.
    pub fn parse(text: &str) -> Option<Self> {
        match squash(text).as_str() {
            "h" | "hi" | "high" | "highbyte" | "upperbyte" => return Some(Self::HIGH_BYTE),
            "l" | "lo" | "low" | "lowbyte" | "lowerbyte" => return Some(Self::LOW_BYTE),
            _ if cell::is_hex(text) => return None,
            _ => {}
        }
        let lower = text
            .to_lowercase()
            .replace([':', '~'], "-")
            .replace("...", "..");
        let numbers = ["bits", "bit", "b", "[", "]"]
            .iter()
            .fold(lower, |text, word| text.replace(word, ""));
        let (shift, width) = cell::bit_range(numbers.trim()).ok()?;
        Some(Self { shift, width })
    }

    /// A mask such as `0x00F0`, if its bits are neighbours.
    pub fn of_mask(text: &str) -> Option<Self> {
        let mask = cell::integer(text, 1..=u64::MAX)
            .ok()
            .filter(|_| cell::is_hex(text))?;
        let (shift, width) = (mask.trailing_zeros(), mask.count_ones());
        ((mask >> shift).trailing_ones() == width).then_some(Self {
            shift: shift as u8,
            width: width as u8,
        })
    }

    /// The byte that prose speaks of, if it speaks of only one.
    pub fn byte_in(text: &str) -> Option<Self> {
        let text = squash(text);
        let has = |words: [&str; 3]| words.iter().any(|word| text.contains(word));
        match (
            has(["highbyte", "upperbyte", "hibyte"]),
            has(["lowbyte", "lowerbyte", "lobyte"]),
        ) {
            (true, false) => Some(Self::HIGH_BYTE),
            (false, true) => Some(Self::LOW_BYTE),
            _ => None,
        }
    }
}

/// The entries of prose such as `b0: fan, b1: pump` or `Bit 0-3 = speed`.
pub(super) fn list(text: &str) -> Vec<(Bits, &str)> {
    let starts = text.match_indices(['b', 'B']).map(|(at, _)| at);
    let starts = starts.filter(|&at| !text[..at].ends_with(char::is_alphanumeric));
    let mut heads: Vec<(usize, Bits, usize)> = Vec::new();
    for start in starts {
        let mut head = text[start..].char_indices().take(16);
        let mark = head
            .find(|(_, c)| matches!(c, ':' | '='))
            .map(|(at, _)| start + at);
        let is_inside = heads.last().is_some_and(|&(.., end)| start < end);
        if let Some(mark) = mark.filter(|_| !is_inside) {
            heads.extend(Bits::parse(&text[start..mark]).map(|bits| (start, bits, mark + 1)));
        }
    }
    let ends = heads.iter().skip(1).map(|head| head.0).chain([text.len()]);
    let entries = heads.iter().zip(ends).map(|(&(_, bits, from), to)| {
        (
            bits,
            text[from..to].trim_matches([' ', ',', ';', '.', '|', '/']),
        )
    });
    entries.collect()
}

/// Whether prose says that a register's bits stand for separate things.
pub(super) fn are_mentioned(text: &str) -> bool {
    let squashed = squash(text);
    let numbered = text.to_lowercase().replace("bit ", "bit");
    let is_numbered = |word: &str| {
        let number = word.strip_prefix("bit");
        number.is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit()))
    };
    let words: Vec<&str> = numbered.split(|c: char| !c.is_alphanumeric()).collect();
    // `0=8 bit 1=7 bit` is a list of word lengths.
    let follows_number = |at: usize| at > 0 && words[at - 1].parse::<u8>().is_ok();
    ["bitmask", "bitfield", "bitwise", "bitcoded"]
        .iter()
        .any(|word| squashed.contains(word))
        || (0..words.len()).any(|at| is_numbered(words[at]) && !follows_number(at))
}
