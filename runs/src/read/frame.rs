//! A whole data frame in one JSON object, as `to_json` writes it in pandas. It cannot be streamed.

use serde_json::value::RawValue;
use std::collections::BTreeMap;

type Object<'a> = BTreeMap<&'a str, &'a RawValue>;

/// Gives the text of an object for each row, or `None` if this is no frame with a column of norms. It
/// takes the orientations `columns`, `index`, `split` and `table`.
pub(super) fn rows(text: &str) -> Option<Vec<String>> {
    fn parse<'a, T: serde::Deserialize<'a>>(value: &&'a RawValue) -> Option<T> {
        serde_json::from_str(value.get()).ok()
    }
    let frame: Object = serde_json::from_str(text).ok()?;
    // The rows' labels are mostly numbers, whose order is not that of their text.
    let in_order = |label: &str| (label.len(), label.to_owned());
    let rows: Vec<Object> = match (frame.get("columns"), frame.get("data")) {
        (Some(names), Some(data)) => {
            let names: Vec<&str> = parse(names)?;
            let row = |cells: Vec<_>| names.iter().copied().zip(cells).collect();
            parse::<Vec<_>>(data)?.into_iter().map(row).collect()
        }
        (None, Some(data)) => parse(data)?,
        _ => {
            let is_by_columns = frame.contains_key("norm");
            let mut rows = BTreeMap::<_, Object>::new();
            for (&outer, cells) in &frame {
                for (inner, cell) in parse::<Object>(cells)? {
                    let (label, name) = if is_by_columns {
                        (inner, outer)
                    } else {
                        (outer, inner)
                    };
                    rows.entry(in_order(label)).or_default().insert(name, cell);
                }
            }
            rows.into_values().collect()
        }
    };
    let norm = rows.first()?.get("norm")?.get();
    if norm.starts_with(['{', '[']) || norm == "\"\"" {
        return None;
    }
    rows.iter()
        .map(|row| serde_json::to_string(row).ok())
        .collect()
}
