//! CRC-16/MODBUS: from tables on a host, and bit by bit where there is no operating system and
//! flash is scarce.

use crc::{CRC_16_MODBUS, Crc, Table};

pub(crate) const INITIAL: u16 = 0xFFFF;

/// The CRC of an RTU frame. It goes on the wire low byte first.
///
/// ```
/// assert_eq!(regbus::modbus::crc16(b"123456789"), 0x4B37);
/// ```
#[cfg_attr(not(target_os = "none"), inline(always))]
pub fn crc16(bytes: &[u8]) -> u16 {
    if cfg!(target_os = "none") {
        return bytes.iter().fold(INITIAL, |crc, byte| step(crc, *byte));
    }
    let (mut crc, mut rest) = (INITIAL, bytes);
    if rest.len() >= 8 {
        while add_block::<16>(&mut crc, &mut rest) {}
        add_block::<8>(&mut crc, &mut rest);
    }
    add_block::<4>(&mut crc, &mut rest);
    add_block::<2>(&mut crc, &mut rest);
    add_block::<1>(&mut crc, &mut rest);
    crc
}

/// Adds `N` bytes at once, if there are that many. Their look-ups do not wait for each other. The
/// `crc` crate does this only for 16 bytes, and most frames are shorter.
#[inline(always)]
fn add_block<const N: usize>(crc: &mut u16, bytes: &mut &[u8]) -> bool {
    // Table `n` gives what a byte adds when `n` more follow it.
    static TABLES: [[u16; 256]; 16] = *Crc::<u16, Table<16>>::new(&CRC_16_MODBUS).table();

    let Some((block, rest)) = bytes.split_first_chunk::<N>() else {
        return false;
    };
    let mut sum = 0;
    for (byte, table) in block.iter().zip(TABLES.iter().take(N).rev()) {
        sum ^= table.get(usize::from(byte ^ *crc as u8)).unwrap_or(&0);
        *crc >>= 8;
    }
    (*crc, *bytes) = (*crc ^ sum, rest);
    true
}

/// Adds one byte to a running CRC. Over a whole frame, its own CRC included, that comes to 0.
pub(crate) fn step(crc: u16, byte: u8) -> u16 {
    (0..8).fold(crc ^ u16::from(byte), |crc, _| {
        (crc >> 1) ^ ((crc & 1) * 0xA001)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tables_agree_with_another_implementation_at_every_length() {
        let bytes: [u8; 256] = core::array::from_fn(|index| (index * 151 + 7) as u8);
        let bitwise = crc::Crc::<u16, crc::NoTable>::new(&crc::CRC_16_MODBUS);
        for len in 0..=bytes.len() {
            let expected = bitwise.checksum(&bytes[..len]);
            assert_eq!(super::crc16(&bytes[..len]), expected, "{len} bytes");
        }
    }

    #[test]
    fn the_bitwise_crc_gives_the_catalogue_check_value() {
        let crc = b"123456789"
            .iter()
            .fold(super::INITIAL, |crc, byte| super::step(crc, *byte));
        assert_eq!(crc, 0x4B37);
    }
}
