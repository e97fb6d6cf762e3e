//! Little-endian fields, one after another.

/// Takes fields from the front of a slice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    pub(crate) fn u8(&mut self) -> Option<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(crate) fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub(crate) fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Takes a 16-bit count of bytes, and returns that many.
    pub(crate) fn sized(&mut self) -> Option<&'a [u8]> {
        let count = self.u16()?;
        self.bytes(count.into())
    }

    /// Takes an 8-bit count of words, and returns that many.
    pub(crate) fn words(&mut self) -> Option<&'a [u8]> {
        let count = self.u8()?;
        self.bytes(usize::from(count) * 2)
    }

    /// Returns `value`, if nothing is left over.
    pub(crate) fn end<T>(self, value: T) -> Option<T> {
        self.0.is_empty().then_some(value)
    }
}

/// Appends fields to a buffer. Only [`Writer::fill`] tells whether they fitted.
#[derive(Debug)]
pub(crate) struct Writer<'a> {
    buffer: &'a mut [u8],
    /// The bytes written so far. It lies past the buffer's end once something has not fitted.
    len: usize,
}

impl<'a> Writer<'a> {
    /// Runs `content`, and returns how much of `buffer` it took, if it fitted.
    pub(crate) fn fill(buffer: &'a mut [u8], content: impl FnOnce(&mut Self)) -> Option<usize> {
        let mut writer = Self { buffer, len: 0 };
        content(&mut writer);
        (writer.len <= writer.buffer.len()).then_some(writer.len)
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.patch(self.len, bytes);
        self.len = self.len.saturating_add(bytes.len());
        self
    }

    pub(crate) fn u8(&mut self, value: u8) -> &mut Self {
        self.bytes(&[value])
    }

    pub(crate) fn u16(&mut self, value: u16) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    pub(crate) fn u32(&mut self, value: u32) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    /// Writes a 16-bit count of bytes, then `between`, then the bytes that it counts.
    pub(crate) fn sized(&mut self, between: &[u8], content: impl FnOnce(&mut Self)) -> &mut Self {
        let at = self.len;
        let start = self.u16(0).bytes(between).len;
        content(self);
        match u16::try_from(self.len - start) {
            Ok(count) => self.patch(at, &count.to_le_bytes()),
            Err(_) => self.len = usize::MAX,
        }
        self
    }

    /// Writes an 8-bit count of words, then `between`, then the words that it counts.
    pub(crate) fn words(&mut self, between: &[u8], content: impl FnOnce(&mut Self)) -> &mut Self {
        let at = self.len;
        let start = self.u8(0).bytes(between).len;
        content(self);
        match u8::try_from((self.len - start) / 2) {
            Ok(count) => self.patch(at, &[count]),
            Err(_) => self.len = usize::MAX,
        }
        self
    }

    fn patch(&mut self, at: usize, bytes: &[u8]) {
        let slots = self.buffer.iter_mut().skip(at);
        slots.zip(bytes).for_each(|(slot, byte)| *slot = *byte);
    }
}
