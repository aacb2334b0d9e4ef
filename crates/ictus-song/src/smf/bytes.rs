//! A place in a file, from which nothing can be read past the end.

/// Why reading cannot go on.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Damage {
    #[error("an event is cut short")]
    CutShort,
    #[error("a number is longer than four bytes")]
    LongNumber,
    #[error("an event has no status byte")]
    NoStatus,
    #[error("a message has a key, controller or program above 127")]
    HighData,
}

#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    /// What is left to read.
    pub rest: &'a [u8],
    /// Where that is in the file.
    pub offset: usize,
}

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Damage> {
        let (taken, rest) = self.rest.split_at_checked(count).ok_or(Damage::CutShort)?;
        *self = Self { rest, offset: self.offset + count };
        Ok(taken)
    }

    /// Takes `count` bytes, or all that there are.
    pub fn take_up_to(&mut self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        let offset = self.offset;
        *self = Self { rest, offset: offset + taken.len() };
        Self { rest: taken, offset }
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Damage> {
        self.take(N)?.try_into().map_err(|_| Damage::CutShort)
    }

    pub fn byte(&mut self) -> Result<u8, Damage> {
        Ok(self.take(1)?[0])
    }

    /// A variable-length quantity.
    pub fn number(&mut self) -> Result<u32, Damage> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            number = number << 7 | u32::from(byte & 0x7f);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Damage::LongNumber)
    }

    /// A length and then that many bytes.
    pub fn counted(&mut self) -> Result<&'a [u8], Damage> {
        let length = self.number()?;
        self.take(length as usize)
    }
}
