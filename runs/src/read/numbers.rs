//! Whole numbers as spreadsheets and data frames write them.

use anyhow::{Result, bail};
use std::borrow::Cow;

/// A spreadsheet keeps this many digits of a number.
const KEPT_DIGITS: usize = 15;

pub const ROUNDING: &str = "A spreadsheet rounds numbers of more than 15 digits, and pandas may too. The \
                            digits are lost: start from the original file, and read its columns as text";

/// The plain digits of a number such as `61`, `0061`, `61.0`, `1e+05` or `1,234,567`, or `None` if the text is no
/// whole number. It fails if the digits are plainly lost.
pub(super) fn digits<'a>(name: &str, text: &'a str) -> Result<Option<Cow<'a, str>>> {
    if is_digits(text) {
        // Our Arrow streams put zeros in front of long numbers, so that they sort as text.
        let zeros = text.bytes().take_while(|&digit| digit == b'0').count();
        return Ok(Some(text[zeros.min(text.len() - 1)..].into()));
    }
    if let Some((mantissa, exponent)) = text.split_once(['e', 'E']) {
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, "0"));
        let exponent = exponent.parse::<u16>().ok();
        let Some(exponent) = exponent.filter(|_| is_digits(whole) && is_digits(fraction)) else {
            return Ok(None);
        };
        let places = usize::from(exponent);
        let shown = whole.len() + fraction.len();
        let fraction = fraction.trim_end_matches('0');
        if shown <= KEPT_DIGITS && whole.len() + places > KEPT_DIGITS {
            bail!("{name} is {text:.40}, which was rounded. {ROUNDING}");
        }
        return Ok(
            (fraction.len() <= places).then(|| format!("{whole}{fraction:0<places$}").into())
        );
    }
    // A point may set off thousands and a comma decimals. A wrong guess fails the check of the norm.
    let whole = match text.trim_end_matches('0').strip_suffix(['.', ',']) {
        Some(whole) if text.ends_with(",000") || text.ends_with(".000") && whole.contains('.') => {
            text
        }
        Some(whole) => whole,
        None => text,
    };
    let mut groups = whole.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']);
    let first = groups.next().filter(|first| is_digits(first));
    let is_grouped = |first: &str| {
        first == whole || first.len() <= 3 && groups.all(|it| it.len() == 3 && is_digits(it))
    };
    let plain = || whole.replace(|c: char| !c.is_ascii_digit(), "").into();
    Ok(first.is_some_and(is_grouped).then(plain))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a number looks as if a spreadsheet, or a conversion to floating point, has rounded it.
pub fn looks_rounded(text: &str) -> bool {
    let significant = text.trim_end_matches('0').len();
    let is_a_float = |float: f64| {
        float > 2f64.powi(53) && [format!("{float}"), format!("{float:.0}")].contains(&text.into())
    };
    is_digits(text)
        && (significant + 5 <= text.len()
            || significant <= KEPT_DIGITS && text.len() > KEPT_DIGITS
            || text.parse().is_ok_and(is_a_float))
}

#[test]
fn exact_spellings_are_read_and_lost_digits_are_told() {
    let read = |text| digits("norm", text).unwrap().map(Cow::into_owned);
    for (plain, texts) in [
        (
            "610",
            &[
                "610", "000610", "610.0", "610,00", "610.", "6.1E+02", "6.10e2",
            ][..],
        ),
        (
            "1230000",
            &[
                "1,230,000",
                "1.230.000",
                "1 230 000,0",
                "1'230'000",
                "1,23E+06",
            ],
        ),
    ] {
        for text in texts {
            assert_eq!(read(text).as_deref(), Some(plain), "{text}");
        }
    }
    for text in [
        "61.5", "1.25e1", "1e-3", "-3", "12,34", "x + 1", "n/a", "e5", "t",
    ] {
        assert_eq!(read(text), None, "{text}");
    }
    assert!(digits("norm", "3.98E+17").is_err());
    assert_eq!(
        read("3.97640848463780818E+17").as_deref(),
        Some("397640848463780818")
    );
    let texts = [
        "397640848463780000",
        "397640848463780800",
        "397640848463780818",
        "6100",
    ];
    assert_eq!(texts.map(looks_rounded), [true, true, false, false]);
}
