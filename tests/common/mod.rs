//! Helpers that several test crates share.

#![allow(dead_code, reason = "each test crate uses some of them")]

/// The bytes of hex pairs, with or without spaces.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.bytes().filter(|byte| *byte != b' ').collect();
    let pair = |pair| u8::from_str_radix(std::str::from_utf8(pair).unwrap(), 16).unwrap();
    digits.chunks(2).map(pair).collect()
}

/// `body` with the CRC that another implementation computes for it.
pub fn rtu(body: &[u8]) -> Vec<u8> {
    [body, &modbus_core::rtu::crc16(body).to_be_bytes()].concat()
}

/// `body` as a Modbus ASCII frame, by the serial line standard: its LRC is the negated sum.
pub fn ascii(body: &[u8]) -> Vec<u8> {
    let sum: u32 = body.iter().map(|byte| u32::from(*byte)).sum();
    let digits: String = body.iter().map(|byte| format!("{byte:02X}")).collect();
    format!(":{digits}{:02X}\r\n", (256 - sum % 256) % 256).into_bytes()
}

/// The unit id and the PDU of a Modbus ASCII frame, if it is sound. Small letters count as capitals.
pub fn unascii(frame: &[u8]) -> Option<Vec<u8>> {
    let digits = frame.strip_prefix(b":")?.strip_suffix(b"\r\n")?;
    let is_hex = digits.len() % 2 == 0 && digits.iter().all(u8::is_ascii_hexdigit);
    let mut body = is_hex.then(|| hex(std::str::from_utf8(digits).unwrap()))?;
    body.pop()?;
    ascii(&body).eq_ignore_ascii_case(frame).then_some(body)
}
