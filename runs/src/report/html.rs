//! A report as one HTML page, with no scripts and no outside assets.

use super::notation::typeset;
use super::section::Section;
use super::{CAVEAT, Document, plot};
use html_escape::encode_text;

/// The page's style sheet. A number never breaks across lines, and a table that is too wide for a phone
/// scrolls by itself.
const STYLE: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:42rem;\
margin:2rem auto;padding:0 1rem;overflow-wrap:break-word}\
h1{font-size:1.6rem}h2{margin:2rem 0 0;font-size:1.2rem}p{margin:.4rem 0}\
svg{display:block;width:100%;max-width:36rem;height:auto;margin:.6rem 0}.table{overflow-x:auto}\
table{border-collapse:collapse;font-variant-numeric:tabular-nums;font-size:.9rem}\
td,th{text-align:right;padding:.15rem .7rem;border-bottom:1px solid #dde2e8;overflow-wrap:normal}\
th{vertical-align:bottom}td{vertical-align:top}td span{white-space:nowrap}\
pre{overflow-x:auto;background:#f3f5f8;padding:.7rem;font-size:.85rem}summary{cursor:pointer}\
@media(max-width:32rem){table{font-size:.75rem;width:100%}td,th{padding:.15rem .2rem}\
th{font-weight:400}}";

impl Document {
    /// The page, with its figures.
    pub fn html(&self) -> String {
        let title = encode_text(&typeset(&self.headings().join(". "))).into_owned();
        let specs = self.runs.iter().map(|run| {
            let spec = format!("{:#}", serde_json::json!(run.spec.request()));
            format!("<pre>{}</pre>\n", encode_text(&spec))
        });
        let specs = String::from_iter(specs);
        let report = self.html_fragment();
        format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n\
             <title>{title}</title><style>{STYLE}</style>\n\
             <h1>Random factored ideals</h1>\n{report}<h2>Spec</h2>\n{specs}</html>\n"
        )
    }

    /// The tables and figures with no style sheet, for a page that has its own, as a notebook does.
    pub fn html_fragment(&self) -> String {
        let paragraph = |text: String| format!("<p>{}</p>\n", markup(&text));
        let paragraphs = String::from_iter(self.headings().into_iter().map(paragraph));
        let sections: String = self.sections.iter().map(section).collect();
        format!("{paragraphs}<p>{CAVEAT}</p>\n{sections}")
    }
}

/// Typesets and escapes a text.
fn markup(ascii: &str) -> String {
    encode_text(&typeset(ascii)).replace("_K", "<sub>K</sub>")
}

fn section(section: &Section) -> String {
    let mut table = String::from("<div class=\"table\"><table>\n");
    for (position, row) in section.table().iter().enumerate() {
        let cells = row.iter().map(|cell| match position {
            0 => format!("<th>{}</th>", markup(cell)),
            _ => format!(
                "<td><span>{}</span></td>",
                markup(cell).replace(" to ", " to</span> <span>")
            ),
        });
        table += &format!("<tr>{}</tr>\n", String::from_iter(cells));
    }
    table += "</table></div>";
    let body = match &section.plot {
        None => table,
        Some(plot) => {
            let svg = plot::svg(section, plot, &section.remark);
            match plot.replaces_table {
                true => format!("{svg}\n<details><summary>Table</summary>{table}</details>"),
                false => format!("{svg}\n{table}"),
            }
        }
    };
    format!(
        "<h2>{}</h2>\n<p>{}</p>\n{body}\n",
        markup(&section.title),
        markup(&section.remark)
    )
}
