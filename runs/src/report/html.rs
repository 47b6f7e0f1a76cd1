//! One page with no scripts and no outside assets.

use super::{CAVEAT, Results, Section, plot};
use html_escape::encode_text;

const STYLE: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:47rem;\
margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}\
h2{margin:2rem 0 0;font-size:1.2rem}p{margin:.4rem 0}svg{width:100%;height:auto}\
table{border-collapse:collapse;font-variant-numeric:tabular-nums;font-size:.9rem}\
td,th{text-align:right;padding:.15rem .7rem;border-bottom:1px solid #dde2e8}\
pre{white-space:pre-wrap;background:#f3f5f8;padding:.7rem}summary{cursor:pointer}";

impl Results {
    /// The page, with a plot for each histogram.
    pub fn html(&self) -> String {
        let heading = encode_text(&self.heading()).into_owned();
        let spec =
            encode_text(&format!("{:#}", serde_json::json!(self.spec.request()))).into_owned();
        let sections: String = self.sections().iter().map(section).collect();
        format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n\
             <title>{heading}</title><style>{STYLE}</style>\n\
             <h1>Random factored ideals</h1>\n<p>{heading}</p>\n<p>{CAVEAT}</p>\n\
             {sections}<h2>Spec</h2>\n<pre>{spec}</pre>\n</html>\n"
        )
    }
}

fn section(section: &Section) -> String {
    let mut table = String::from("<table>\n");
    for (position, row) in section.table().iter().enumerate() {
        let tag = if position == 0 { "th" } else { "td" };
        let cells = row
            .iter()
            .map(|cell| format!("<{tag}>{}</{tag}>", encode_text(cell)));
        table += &format!("<tr>{}</tr>\n", String::from_iter(cells));
    }
    table += "</table>";
    let body = match section.is_plotted {
        true => format!(
            "{}\n<details><summary>Table</summary>{table}</details>",
            plot::svg(section)
        ),
        false => table,
    };
    format!(
        "<h2>{}</h2>\n<p>{}</p>\n{body}\n",
        section.title,
        encode_text(&section.remark)
    )
}
