//! Numbers in LEB128, and strings of bytes that follow their length.

use crate::{Error, Result};

/// Appends a number in LEB128: seven bits to a byte, lowest first, with the top bit set on every
/// byte but the last.
#[inline]
pub(crate) fn write_number(out: &mut impl Extend<u8>, mut number: u64) {
    while number >= 0x80 {
        out.extend([number as u8 | 0x80]);
        number >>= 7;
    }
    out.extend([number as u8]);
}

/// Appends the length of `bytes`, and then the bytes.
#[inline]
pub(super) fn write_framed(out: &mut impl Extend<u8>, bytes: &[u8]) {
    write_number(out, bytes.len() as u64);
    out.extend(bytes.iter().copied());
}

/// A cursor that holds the bytes not yet read. Its methods fail on damaged input, and never panic.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub(super) fn take(&mut self, length: u32) -> Result<&'a [u8]> {
        self.0
            .split_off(..length as usize)
            .ok_or(Error::Damaged("it is cut short"))
    }

    /// Reads a number in LEB128, and refuses one that does not fit 32 bits.
    #[inline]
    pub(super) fn number(&mut self) -> Result<u32> {
        let mut number = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = self.take(1)?[0];
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80
                && let Ok(number) = number.try_into()
            {
                return Ok(number);
            }
        }
        Err(Error::Damaged("a number is too long"))
    }

    /// Reads what [`write_framed`] wrote.
    #[inline]
    pub(super) fn framed(&mut self) -> Result<&'a [u8]> {
        let length = self.number()?;
        self.take(length)
    }
}
