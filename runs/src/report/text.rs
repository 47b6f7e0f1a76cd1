//! Tables with small histograms, for the terminal.

use super::section::Section;
use super::{CAVEAT, Document};

const BAR_WIDTH: f64 = 20.0;

impl Document {
    /// The tables as plain text.
    pub fn text(&self) -> String {
        let sections: String = self.sections.iter().map(section).collect();
        format!("{}\n{sections}\n{CAVEAT}", self.headings().join("\n"))
    }
}

fn section(section: &Section) -> String {
    let table = section.table();
    let width = |column: usize| table.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: [usize; 5] = std::array::from_fn(width);
    let shares = section.rows.iter().map(|row| row.estimate.value);
    let tallest = shares.clone().fold(f64::MIN_POSITIVE, f64::max);
    let has_bars = section
        .plot
        .as_ref()
        .is_some_and(|plot| plot.replaces_table);
    let scale = if has_bars { BAR_WIDTH } else { 0.0 };
    let mut text = format!("\n{}\n{}\n", section.title, section.remark);
    for (row, share) in table.iter().zip([0.0].into_iter().chain(shares)) {
        let cells = row.iter().zip(widths);
        let cells: String = cells
            .map(|(cell, width)| format!("  {cell:>width$}"))
            .collect();
        let bar = "#".repeat((share / tallest * scale).round() as usize);
        text += format!("{cells}  {bar}").trim_end();
        text.push('\n');
    }
    text
}
