//! Each figure as a file of its own, with its data.

use super::section::Section;
use super::{Document, plot};

/// A figure, and the numbers that it shows.
pub struct PlotFile {
    /// A name for its two files, without an extension. It has only letters, digits, `.` and `-`.
    pub name: String,
    /// A standalone SVG document.
    pub svg: String,
    /// A row for each point or bar, with every digit.
    pub csv: String,
}

impl Document {
    /// The figures of the page.
    pub fn plots(&self) -> Vec<PlotFile> {
        let description = self.headings().join(". ");
        let file = |section: &Section| {
            let svg = plot::svg(section, section.plot.as_ref()?, &description);
            Some(PlotFile {
                name: section.name.clone(),
                svg: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{svg}\n"),
                csv: csv(section),
            })
        };
        self.sections.iter().filter_map(file).collect()
    }
}

fn csv(section: &Section) -> String {
    let mut text = section.columns.join(",").replace(' ', "_") + ",low,high,asymptotic\n";
    for row in &section.rows {
        let estimate = row.estimate;
        let numbers = [
            Some(estimate.value),
            Some(estimate.low),
            Some(estimate.high),
            row.asymptotic,
        ];
        let cells = numbers.map(|number| number.map_or(String::new(), |it| format!("{it:?}")));
        text += &format!("{},{},{}\n", row.key, row.count, cells.join(","));
    }
    text
}
