//! Passing over the lines of a file that hold no data.

use crate::text_file::{Lines, MAX_LINE_BYTES};
use anyhow::Result;

pub(super) const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// Each blank line counts as this many bytes against the limit on a line. That allows all the rows of a
/// spreadsheet, and soon ends a compressed file of nothing else.
const BLANK_LINE_BYTES: usize = 32;

/// The next line that holds anything but space, the delimiters of empty cells, or Markdown's fence.
pub(super) fn next_filled(lines: &mut Lines) -> Result<Option<String>> {
    let is_filler = |c: char| c.is_whitespace() || "\x1a\"".contains(c) || DELIMITERS.contains(&c);
    let mut blank_bytes = 0;
    while let Some(line) = lines.next_line()? {
        if !line.chars().all(is_filler) && !line.starts_with("```") {
            return Ok(Some(line));
        }
        blank_bytes += BLANK_LINE_BYTES + line.len();
        if blank_bytes > MAX_LINE_BYTES {
            return Err(lines.line_refusal("the blank lines before it are longer than the limit"));
        }
    }
    Ok(None)
}
