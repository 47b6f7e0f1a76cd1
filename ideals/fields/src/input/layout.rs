//! Polynomials that take several lines, where the layout may mean more than the characters do.

use super::lexer::{Lexer, Token};
use super::{MAX_BITS, excerpt};
use crate::{Error, Result};

/// Refuses a polynomial that has its exponents on the line above, as Mathematica, Maple and SymPy
/// print them. Read from left to right, it would be another polynomial. Pasting often loses the
/// indentation of the first line, so the columns prove nothing and cannot be used to read it.
pub(super) fn refuse_raised_exponents(text: &str) -> Result<()> {
    if !text.contains('\n') {
        return Ok(());
    }
    let is_remark = |line: &&str| {
        let starts = ["#", "//", "\\\\", "In[", ">>>"];
        line.is_empty() || starts.iter().any(|start| line.starts_with(start))
    };
    let mut lines = Vec::from_iter(text.lines().map(str::trim).filter(|line| !is_remark(line)));
    // A session may show the command before its result.
    lines.retain(|line| !(line.starts_with('>') && line.ends_with(';')));
    let has_power =
        |line: &&str| line.contains("**") || line.contains(|c| "^ˆ²³⁴⁵⁶⁷⁸⁹".contains(c));
    let is_exponent = |word: &str| word.len() <= 4 && word.parse::<u16>().is_ok_and(|n| n >= 2);
    let is_raised = |pair: &&[&str]| {
        pair[0].split_whitespace().all(is_exponent) && pair[1].contains(char::is_alphabetic)
    };
    match lines.windows(2).find(is_raised) {
        Some(pair) if !lines.iter().any(has_power) => Err(Error::Invalid(format!(
            "the exponents ({}) stand on the line above their variables. Print the polynomial on one \
             line: InputForm[f] in Mathematica, lprint(f) in Maple, or print(f) in SymPy",
            excerpt(pair[0])
        ))),
        _ => Ok(()),
    }
}

/// Counts the lines that could each be a polynomial of their own, though they are read as one sum. Such
/// a line begins with a sign, outside all brackets, and the line before it ends with no operator.
pub(crate) fn summed_lines(text: &str) -> usize {
    let mut lexer = Lexer::new(text, false, MAX_BITS);
    let (mut lines, mut depth, mut is_complete) = (1, 0, false);
    while let Some(token) = lexer.next().ok().filter(|token| *token != Token::End) {
        let is_sign = matches!(token, Token::Plus | Token::Minus);
        lines += usize::from(is_sign && lexer.on_new_line && is_complete && depth == 0);
        depth += i32::from(matches!(token, Token::Open(_)));
        depth -= i32::from(matches!(token, Token::Close(_)));
        is_complete = matches!(
            token,
            Token::Number(..) | Token::Superscript(_) | Token::Word(_) | Token::Close(_)
        );
    }
    lines
}
