//! The bytes of one record. Digests are taken over them, so a stream version fixes them.
//!
//! Numbers are LEB128 varints, and text is a length and then ASCII. A record has, in this order:
//!
//! - for an element, the k of its unit zeta^k, where zeta is the first root of unity after 1;
//! - in a function field, the degree and the norm as text;
//! - for each factor, a head `8 length + 4 (exp > 1) + kind`, then p in `length` bytes
//!   (little-endian, or text in a function field), then what the kind needs, then exp if above 1.
//!
//! | kind | prime ideal | what follows p |
//! |---|---|---|
//! | 0 | (p, lead x + c), with e = f = 1 | c, as long as p |
//! | 1 | (p) | nothing |
//! | 2 | any | e, f and the generator as text |

use super::varint::{Reader, write_framed, write_number};
use crate::arithmetic::{MAX_BITS, Natural};
use crate::field::{Extension, Global, PrimeIdeal};
use crate::spec::Spec;
use crate::{Error, Result};
use smallvec::SmallVec;

// These are the kinds of factor, as the table at the top of this file numbers them.
const LINEAR: u32 = 0;
const INERT: u32 = 1;
const SPELLED: u32 = 2;
/// The bit of a head that says that an exponent follows. It lies in the head's first byte.
const HAS_EXPONENT: u8 = 4;

/// The head of a factor of this kind that has no exponent, and whose p takes `length` bytes.
#[inline]
fn head(kind: u32, length: usize) -> u64 {
    debug_assert!(kind <= SPELLED);
    8 * length as u64 + u64::from(kind)
}

/// A prime ideal as a record holds it, without its exponent.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fragment(SmallVec<[u8; 24]>);

impl Fragment {
    /// Encodes a prime ideal above p, in the shortest kind that can hold it.
    pub(crate) fn of<B: Global>(
        field: &Extension<B>,
        p: &B::Elem,
        prime: &PrimeIdeal<B::Elem>,
    ) -> Self {
        let (e, f) = (prime.ramification_index, prime.residue_degree);
        let packed = field.base.pack(p);
        match &prime.numerator[..] {
            [] => Self::inert(&packed),
            [c, lead]
                if B::ARCHIMEDEAN
                    && (e, f, prime.depth) == (1, 1, 0)
                    && *lead == field.base.one() =>
            {
                Self::linear(&packed, &field.base.pack(c))
            }
            _ => Self::spelled(&packed, e, f, &field.spell_generator(p, prime)),
        }
    }

    /// Any prime ideal, by the text of its generator.
    pub(super) fn spelled(p: &[u8], e: u32, f: u32, generator: &str) -> Self {
        let mut fragment = Self::start(SPELLED, p);
        write_number(&mut fragment.0, e.into());
        write_number(&mut fragment.0, f.into());
        write_framed(&mut fragment.0, generator.as_bytes());
        fragment
    }

    /// Writes the head and p, to which the caller appends what the kind needs.
    #[inline]
    fn start(kind: u32, p: &[u8]) -> Self {
        let mut bytes = SmallVec::new();
        write_number(&mut bytes, head(kind, p.len()));
        bytes.extend_from_slice(p);
        Self(bytes)
    }

    /// The ideal (p), for a prime that stays prime.
    #[inline]
    pub(crate) fn inert(p: &[u8]) -> Self {
        Self::start(INERT, p)
    }

    /// The ideal (p, lead x + c) of a number field. Both p and c are little-endian, and c is below
    /// p.
    #[inline]
    fn linear(p: &[u8], c: &[u8]) -> Self {
        debug_assert!(c.len() <= p.len());
        let mut fragment = Self::start(LINEAR, p);
        fragment.0.extend_from_slice(c);
        fragment.0.resize(fragment.0.len() + p.len() - c.len(), 0);
        fragment
    }

    /// The ideal (p, lead x + c) of a number field, or (p) if there is no c.
    #[inline]
    pub(crate) fn of_integers(p: &Natural, c: Option<&Natural>) -> Self {
        let Some(word) = p.to_u64() else {
            return match c {
                Some(c) => Self::linear(&p.to_bytes(), &c.to_bytes()),
                None => Self::inert(&p.to_bytes()),
            };
        };
        // Whole words are copied, and the length cuts off their leading zeros.
        let length = p.bits().div_ceil(8);
        let mut bytes = [0; 24];
        bytes[0] = head(c.map_or(INERT, |_| LINEAR), length) as u8;
        bytes[1..9].copy_from_slice(&word.to_le_bytes());
        bytes[1 + length..][..8].copy_from_slice(&c.map_or(0, Natural::low_word).to_le_bytes());
        Self(SmallVec::from_buf_and_len(
            bytes,
            1 + length + c.map_or(0, |_| length),
        ))
    }

    /// Takes back what [`as_bytes`](Self::as_bytes) gave, without checking it.
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Appends the prime ideal, with a positive exponent, to a record.
    #[inline]
    pub(crate) fn write(&self, record: &mut Vec<u8>, exp: u32) {
        debug_assert!(exp > 0);
        let head = record.len();
        record.extend_from_slice(&self.0);
        if exp > 1 {
            record[head] |= HAS_EXPONENT;
            write_number(record, exp.into());
        }
    }
}

/// Starts the record of an ideal of a function field.
pub(crate) fn write_norm(record: &mut Vec<u8>, degree: usize, norm: &str) {
    write_number(record, degree as u64);
    write_framed(record, norm.as_bytes());
}

/// What must be known of a spec to find the parts of its records.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Whether a record starts with the unit of an element.
    pub(super) has_unit: bool,
    pub(super) is_number_field: bool,
    field_degree: u32,
}

/// An opened record: what comes before its factors, and a cursor from which the factors are read.
pub(super) struct Parts<'a> {
    /// The position of an element's unit in the list of units.
    pub(super) unit: Option<u32>,
    /// The degree of the norm and its text, which only a function field's records hold.
    pub(super) norm: Option<(u32, &'a [u8])>,
    layout: Layout,
    rest: Reader<'a>,
}

/// A factor whose numbers and polynomials are still as the record has them.
pub(super) struct StoredFactor<'a> {
    pub(super) p: &'a [u8],
    pub(super) e: u32,
    pub(super) f: u32,
    pub(super) generator: StoredGenerator<'a>,
    pub(super) exp: u32,
}

/// The second generator of a prime ideal, as a record holds it.
pub(super) enum StoredGenerator<'a> {
    /// The generator is lead x + c, and these are the bytes of c.
    Linear(&'a [u8]),
    /// The generator is p itself.
    Inert,
    /// The generator is spelled out in these bytes, which have not been checked.
    Text(&'a [u8]),
}

impl Layout {
    pub(super) fn of(spec: &Spec) -> Self {
        Self {
            has_unit: spec.restrictions().elements.is_some(),
            is_number_field: spec.field().q().is_none(),
            field_degree: spec.field().degree() as u32,
        }
    }

    /// Reads what comes before a record's factors.
    #[inline(always)]
    pub(super) fn open(self, record: &[u8]) -> Result<Parts<'_>> {
        let mut rest = Reader(record);
        let unit = self.has_unit.then(|| rest.number()).transpose()?;
        let norm = match self.is_number_field {
            true => None,
            false => Some((rest.number()?, rest.framed()?)),
        };
        Ok(Parts {
            unit,
            norm,
            layout: self,
            rest,
        })
    }
}

impl<'a> Parts<'a> {
    /// Reads the next factor, or gives `None` after the last. It bounds f, exp and the length of an
    /// integer p, so that they are safe to compute with. In a damaged record, e, f and exp may be
    /// zero and p need not be prime.
    #[inline(always)]
    pub(super) fn next_factor(&mut self) -> Result<Option<StoredFactor<'a>>> {
        let Self { layout, rest, .. } = self;
        if rest.0.is_empty() {
            return Ok(None);
        }
        let head = rest.number()?;
        let p = rest.take(head / 8)?;
        if layout.is_number_field && p.len() > MAX_BITS / 8 {
            return Err(Error::Damaged("a prime is too large"));
        }
        let (e, f, generator) = match head % 4 {
            LINEAR if layout.is_number_field => {
                (1, 1, StoredGenerator::Linear(rest.take(head / 8)?))
            }
            INERT => (1, layout.field_degree, StoredGenerator::Inert),
            SPELLED => (
                rest.number()?,
                rest.number()?,
                StoredGenerator::Text(rest.framed()?),
            ),
            _ => return Err(Error::Damaged("a factor is of no known kind")),
        };
        let exp = match head as u8 & HAS_EXPONENT {
            0 => 1,
            _ => rest.number()?,
        };
        if f > layout.field_degree || exp > MAX_BITS as u32 {
            return Err(Error::Damaged("a degree or an exponent is too large"));
        }
        Ok(Some(StoredFactor {
            p,
            e,
            f,
            generator,
            exp,
        }))
    }
}
