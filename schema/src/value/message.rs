/// Text built in a `const fn`, where `format!` does not work. What does not fit is cut off.
pub struct Message {
    bytes: [u8; 288],
    len: usize,
}

#[expect(clippy::new_without_default, reason = "it is made in constants")]
impl Message {
    /// An empty message.
    pub const fn new() -> Self {
        Self {
            bytes: [0; 288],
            len: 0,
        }
    }

    /// Appends text.
    pub const fn text(mut self, text: &str) -> Self {
        let mut rest = text.as_bytes();
        while let [byte, tail @ ..] = rest {
            self.push(*byte);
            rest = tail;
        }
        self
    }

    /// Appends `magnitude / 10^decimals`.
    pub const fn digits(mut self, magnitude: u128, decimals: u8) -> Self {
        let mut place = match magnitude.checked_ilog10() {
            Some(highest) if highest > decimals as u32 => highest,
            _ => decimals as u32,
        };
        loop {
            self.push(match 10u128.checked_pow(place) {
                Some(power) => b'0' + (magnitude / power % 10) as u8,
                None => b'0',
            });
            if place == 0 {
                return self;
            }
            if place == decimals as u32 {
                self.push(b'.');
            }
            place -= 1;
        }
    }

    /// The text so far.
    pub const fn as_str(&self) -> &str {
        let mut len = self.len;
        loop {
            if let Ok(text) = str::from_utf8(self.bytes.split_at(len).0) {
                return text;
            }
            len -= 1;
        }
    }

    /// Fails the build. Call this only inside `const { }`.
    #[expect(clippy::panic, reason = "evaluated by the compiler, never at run time")]
    #[track_caller]
    pub const fn fail_build(&self) -> ! {
        panic!("{}", self.as_str())
    }

    const fn push(&mut self, byte: u8) {
        if let [next, ..] = self.bytes.split_at_mut(self.len).1 {
            *next = byte;
            self.len += 1;
        }
    }
}

impl core::fmt::Write for Message {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        let fits = text.len() <= self.bytes.len() - self.len;
        text.bytes().for_each(|byte| self.push(byte));
        if fits { Ok(()) } else { Err(core::fmt::Error) }
    }
}
