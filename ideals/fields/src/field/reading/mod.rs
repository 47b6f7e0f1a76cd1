//! A request as it was pasted from another program, put into the spelling of this one.

use super::Field;
use super::base_ring::constants::prime_power;
use crate::error::{About, Setting};
use crate::input::foreign::{self, Rewritten};
use crate::input::{Request, Ring, excerpt, parse_field, summed_lines};
use crate::{Error, Result};

/// How the field of a request was read. [`Field::new`] and `Spec::new` read it in
/// the same way by themselves, so this is for telling the user.
///
/// ```
/// use ideals::{Reading, Request};
///
/// let mut request = Request::default();
/// request.field = Some("K.<a> = NumberField(x^3 - 2)".into());
/// let reading = Reading::new(&request)?;
/// assert_eq!(reading.request.field.as_deref(), Some("x^3 - 2"));
/// assert_eq!(reading.notes, ["read --field as x^3 - 2"]);
/// # Ok::<(), ideals::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The request, in a spelling that release 1.0 reads too. It is not checked yet.
    pub request: Request,
    /// Messages for the user that say what was rewritten.
    pub notes: Vec<String>,
    /// Messages for the user about what may not have been read as it was meant.
    pub warnings: Vec<String>,
    /// Whether the field was a curve in y over x.
    is_renamed: bool,
}

impl Reading {
    /// Rewrites `field` and `q` if they are as Sage, Magma, Maple, Mathematica, Julia, GP or CADO-NFS
    /// have them.
    pub fn new(request: &Request) -> Result<Self> {
        let mut reading = Self {
            request: request.clone(),
            notes: Vec::new(),
            warnings: Vec::new(),
            is_renamed: false,
        };
        let named = request.q.as_deref().map(foreign::finite_field_size);
        if let Some(size) = named.transpose().about(Setting::Q)?.flatten() {
            let (p, k) = prime_power(&size).about(Setting::Q)?;
            reading.notes.push(format!("read --q as {}", p.pow(k)));
            reading.request.q = Some(p.pow(k).to_string());
        }
        if let Some(text) = request.field.as_deref().filter(|text| !is_plain(text)) {
            let ring = reading.ring()?;
            reading.read_field(text, ring).about(Setting::Field)?;
        }
        reading.request.coprime_to = request.coprime_to.as_deref().map(|it| reading.in_t(it));
        if reading.request.q != request.q {
            reading.warn_of_the_generator()?;
        }
        Ok(reading)
    }

    /// Rewrites the text of a prime, or of another element of the base ring, with the same change of
    /// variables as the field. If the field was a curve in y over x, this writes t for x. Otherwise the text
    /// is unchanged.
    pub fn in_t(&self, text: &str) -> String {
        match self.is_renamed {
            true => foreign::rename(text),
            false => text.into(),
        }
    }

    fn ring(&self) -> Result<Ring> {
        let q = self.request.q.as_deref().map(prime_power);
        let q = q.transpose().about(Setting::Q)?;
        Ok(
            q.map_or(Ring::Rationals, |(characteristic, _)| Ring::Finite {
                characteristic,
            }),
        )
    }

    fn read_field(&mut self, text: &str, ring: Ring) -> Result<()> {
        let refusal = match parse_field(text, ring) {
            Ok(_) => {
                self.warn_of_summed_lines(text);
                return Ok(());
            }
            Err(refusal @ Error::Invalid(_)) => refusal,
            Err(limit) => return Err(limit),
        };
        let Rewritten {
            mut polynomial,
            q,
            mut remark,
        } = foreign::rewrite(text)?;
        if let Some(q) = q {
            self.adopt_constants(&q)?;
        }
        if let Some(curve) = self
            .request
            .q
            .as_ref()
            .and(foreign::curve_in_x_and_t(&polynomial))
        {
            (polynomial, self.is_renamed) = (curve, true);
            remark = Some("since the curve's y is called x here, and its x is called t".into());
        }
        parse_field(&polynomial, self.ring()?).map_err(|later| {
            // If rewriting dropped no more than comments and space, the error from the original text is
            // reported, since it has the right line and column.
            let first_line = polynomial.lines().next().unwrap_or_default().trim();
            match text.lines().any(|line| line.trim() == first_line) {
                true => refusal,
                false => later,
            }
        })?;
        self.warn_of_summed_lines(&polynomial);
        let remark = remark.map_or(String::new(), |remark| format!(", {remark}"));
        (self.notes).push(format!("read --field as {}{remark}", excerpt(&polynomial)));
        self.request.field = Some(polynomial.trim().into());
        Ok(())
    }

    /// Takes q from the text of the field, unless `--q` says otherwise.
    fn adopt_constants(&mut self, size: &str) -> Result<()> {
        let (p, k) = prime_power(size)?;
        let q = p.pow(k);
        match Field::constants(&self.request)? {
            Some(given) if given != q => Err(Error::Invalid(format!(
                "it is over the finite field of size {q}, but --q is {given}"
            ))),
            Some(_) => Ok(()),
            None => {
                self.notes.push(format!("took --q {q} from --field"));
                self.request.q = Some(q.to_string());
                Ok(())
            }
        }
    }

    fn warn_of_summed_lines(&mut self, text: &str) {
        if let lines @ 2.. = summed_lines(text) {
            self.warnings.push(format!(
                "--field: {lines} lines were joined into one polynomial, {}. If that is meant, end \
                 each line but the last with an operator or a backslash",
                excerpt(text)
            ));
        }
    }

    /// Warns if the field's polynomial uses the generator a of F_q, and no modulus was given. Whoever names
    /// F_q as another program does may have that program's generator in mind, which need not be ours.
    fn warn_of_the_generator(&mut self) -> Result<()> {
        let (Some(field), None) = (&self.request.field, &self.request.modulus) else {
            return Ok(());
        };
        if parse_field(field, self.ring()?).is_ok_and(|parsed| parsed.degrees().a > 0) {
            self.warnings.push(
                "the generator a is a root of --modulus, whose default is not the Conway polynomial \
                 that Sage and Magma use; give theirs with --modulus"
                    .into(),
            );
        }
        Ok(())
    }
}

/// Whether a text is an expression in our own variables, as every canonical one is.
fn is_plain(text: &str) -> bool {
    let is_ours = |byte: u8| byte.is_ascii_digit() || b"xta^*+-/() ".contains(&byte);
    text.bytes().all(is_ours) && !text.contains("//") && !text.contains("0x")
}

#[cfg(test)]
mod tests;
