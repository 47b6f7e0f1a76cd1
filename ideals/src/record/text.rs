//! The text of the numbers and polynomials in a record. None of it needs escaping in any format.

use super::layout::{StoredFactor, StoredGenerator};
use crate::arithmetic::{Divisor, MAX_BITS, Natural, word_from_bytes};
use crate::{Error, Result};
use smallvec::SmallVec;

/// Where text is appended.
pub(super) trait Text {
    fn push_text(&mut self, text: &str);

    fn push_ascii(&mut self, byte: u8);

    /// Appends the decimal digits of a word.
    fn push_word(&mut self, word: u64);

    fn push_natural(&mut self, mut rest: Natural) {
        const ZEROS: &str = "0000000000000000000";
        const GROUP: Divisor = Divisor::new(10u64.pow(ZEROS.len() as u32));
        let mut groups = SmallVec::<[u64; 8]>::new();
        while rest.len() > 1 {
            let group;
            (rest, group) = rest.div_rem(&GROUP);
            groups.push(group);
        }
        self.push_word(rest.low_word());
        for &group in groups.iter().rev() {
            self.push_text(&ZEROS[group.max(1).ilog10() as usize + 1..]);
            self.push_word(group);
        }
    }

    /// Appends the number with these little-endian bytes.
    #[inline(always)]
    fn push_number(&mut self, bytes: &[u8]) {
        match word_from_bytes(bytes) {
            Some(word) => self.push_word(word),
            None => self.push_natural(Natural::from_bytes(bytes)),
        }
    }

    /// Appends stored text, and refuses any character that polynomials are not written with.
    fn push_stored(&mut self, bytes: &[u8]) -> Result<()> {
        let allowed = |byte: &u8| matches!(byte, b'0'..=b'9' | b'x' | b't' | b'a' | b' ' | b'('..=b'+' | b'-' | b'/' | b'^');
        let checked = str::from_utf8(bytes)
            .ok()
            .filter(|_| bytes.iter().all(allowed));
        self.push_text(checked.ok_or(Error::Damaged("a polynomial has a stray character"))?);
        Ok(())
    }

    /// Appends the prime p that lies below a prime ideal. `root` is as in
    /// [`push_generator`](Self::push_generator).
    #[inline(always)]
    fn push_prime(&mut self, p: &[u8], root: Option<&str>) -> Result<()> {
        match root {
            Some(_) => self.push_number(p),
            None => self.push_stored(p)?,
        }
        Ok(())
    }

    /// Appends a factor's generator. A number field has a `root`, which is the text of its leading
    /// coefficient times x, and a function field has none.
    #[inline(always)]
    fn push_generator(&mut self, factor: &StoredFactor, root: Option<&str>) -> Result<()> {
        match factor.generator {
            StoredGenerator::Linear(c) => {
                let word = word_from_bytes(c);
                match root.unwrap_or_default() {
                    "x" => self.push_ascii(b'x'),
                    root => self.push_text(root),
                }
                match word {
                    Some(0) => {}
                    Some(c) => {
                        self.push_text(" + ");
                        self.push_word(c);
                    }
                    None if c.iter().all(|&byte| byte == 0) => {}
                    None => {
                        self.push_text(" + ");
                        self.push_natural(Natural::from_bytes(c));
                    }
                }
                Ok(())
            }
            StoredGenerator::Inert => self.push_prime(factor.p, root),
            StoredGenerator::Text(text) => self.push_stored(text),
        }
    }
}

impl Text for String {
    #[inline(always)]
    fn push_text(&mut self, text: &str) {
        self.push_str(text);
    }

    #[inline(always)]
    fn push_ascii(&mut self, byte: u8) {
        self.push(byte.into());
    }

    #[inline]
    fn push_word(&mut self, word: u64) {
        self.push_str(itoa::Buffer::new().format(word));
    }
}

/// A byte buffer takes a number eight digits at a time. That needs no call to copy the digits, and few
/// branches on how many there are.
impl Text for Vec<u8> {
    #[inline(always)]
    fn push_text(&mut self, text: &str) {
        self.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn push_ascii(&mut self, byte: u8) {
        self.push(byte);
    }

    #[inline(always)]
    fn push_word(&mut self, word: u64) {
        match word {
            ..EIGHT_DIGITS => push_short(self, word as u32),
            _ => push_long(self, word),
        }
    }
}

const EIGHT_DIGITS: u64 = 100_000_000;
const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

#[inline(always)]
fn push_short(bytes: &mut Vec<u8>, n: u32) {
    let digits = eight_digits(n);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    let end = bytes.len() + 8 - zeros as usize;
    bytes.extend_from_slice(&(digits >> (8 * zeros) | ASCII_ZEROS).to_le_bytes());
    bytes.truncate(end);
}

fn push_long(bytes: &mut Vec<u8>, word: u64) {
    bytes.push_word(word / EIGHT_DIGITS);
    let digits = eight_digits((word % EIGHT_DIGITS) as u32);
    bytes.extend_from_slice(&(digits | ASCII_ZEROS).to_le_bytes());
}

/// The digits of a number below 10^8, one to a byte, with the leading one in the lowest.
#[inline(always)]
fn eight_digits(n: u32) -> u64 {
    // Each step halves every group of digits. The products divide by 100 and by 10.
    let fours = u64::from(n / 10_000) | u64::from(n % 10_000) << 32;
    let upper = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = upper | (fours - 100 * upper) << 16;
    let upper = ((twos * 103) >> 10) & 0xf_000f_000f_000f;
    upper | (twos - 10 * upper) << 8
}

/// The norm of an ideal of a number field, as a running product. Its value is `small`, times `large` if there
/// is one. A factor goes into `large` only if it would overflow the machine word.
pub(super) struct Norm {
    large: Option<Natural>,
    small: u64,
}

impl Norm {
    pub(super) const ONE: Self = Self {
        large: None,
        small: 1,
    };

    /// Multiplies by the norm of a factor. It refuses a product that is plainly past the limit on
    /// norms, so a damaged record cannot ask for a huge number.
    #[inline(always)]
    pub(super) fn multiply(&mut self, factor: &StoredFactor) -> Result<()> {
        let power = factor.f * factor.exp;
        let small = word_from_bytes(factor.p).and_then(|p| match power {
            1 => Some(p),
            _ => p.checked_pow(power),
        });
        match small.and_then(|small| small.checked_mul(self.small)) {
            Some(small) => self.small = small,
            None => self.multiply_large(&Natural::from_bytes(factor.p), power)?,
        }
        Ok(())
    }

    fn multiply_large(&mut self, p: &Natural, power: u32) -> Result<()> {
        if p.bits() < 2 {
            return Err(Error::Damaged("a prime is below 2"));
        }
        let large = self.large.take().unwrap_or_else(|| 1.into());
        if large.bits() + (p.bits() - 1) * power as usize > MAX_BITS + 1 {
            return Err(Error::Damaged("a norm is too large"));
        }
        self.large = Some((0..power).fold(large, |large, _| large.times(p)));
        Ok(())
    }

    /// Appends the norm, or the text of a `stored` one.
    #[inline]
    pub(super) fn spell(self, stored: Option<(u32, &[u8])>, text: &mut impl Text) -> Result<()> {
        match (stored, self.large) {
            (Some((_, stored)), _) => text.push_stored(stored)?,
            (None, None) => text.push_word(self.small),
            (None, Some(large)) => text.push_natural(large.mul_add(self.small, 0)),
        }
        Ok(())
    }
}

#[test]
fn numbers_have_the_digits_that_num_bigint_gives() {
    use num_bigint::BigUint;
    let mut scramble = crate::algebra::Scramble::default();
    let powers = (0..80).map(|k| BigUint::from(10u32).pow(k));
    let edges = powers.flat_map(|power| [&power - 1u32, &power + 1u32, power]);
    // Both halves of eight digits take every value.
    let halves = (0..10_000u32).map(|n| BigUint::from(n * 10_001));
    let others = (0..700).map(|bits| crate::arithmetic::test_cases::in_runs(bits, &mut scramble));
    for n in edges.chain(halves).chain(others) {
        let (mut text, mut bytes) = (String::from("="), Vec::from("="));
        text.push_number(&n.to_bytes_le());
        bytes.push_number(&n.to_bytes_le());
        assert_eq!(text, format!("={n}"));
        assert_eq!(bytes, text.as_bytes());
    }
}
