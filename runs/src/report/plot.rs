//! A section as SVG: bars with their intervals, under the curve of the limiting law.

use super::Section;
use html_escape::encode_text;

const LEFT: f64 = 64.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 270.0;
const CHARACTER_WIDTH: f64 = 9.0;
const BAR: &str = "#8db4dc";
const CURVE: &str = "#c2410c";
const INK: &str = "#1c2430";

pub fn svg(section: &Section) -> String {
    let Section {
        title, axis, rows, ..
    } = section;
    let heights = rows
        .iter()
        .map(|row| row.share.high.max(row.asymptotic.unwrap_or(0.0)));
    let (step, ticks) = ticks(heights.fold(1e-6, f64::max).min(1.0));
    let y = |share: f64| BOTTOM - (BOTTOM - TOP) * share / (step * f64::from(ticks));
    let pitch = (RIGHT - LEFT) / rows.len() as f64;
    let longest = rows.iter().map(|row| row.label.len()).max().unwrap_or(0);
    let label_every = ((longest + 1) as f64 * CHARACTER_WIDTH / pitch).ceil() as usize;

    let mut parts = vec![format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 730 320' role='img' \
         font-family='sans-serif' font-size='13' fill='{INK}'><title>{title}</title>\
         <rect width='730' height='320' fill='#fff'/>\
         <text x='382' y='312' text-anchor='middle'>{axis}</text>\
         <text transform='translate(14 155) rotate(-90)' text-anchor='middle'>share</text>\
         <rect x='64' y='10' width='14' height='12' fill='{BAR}'/>\
         <text x='84' y='21'>samples, with 95% intervals</text>"
    )];
    let decimals = -step.log10().floor() as usize;
    for share in (0..=ticks).map(|tick| step * f64::from(tick)) {
        let y = y(share);
        parts.push(format!(
            "<path d='M{LEFT} {y:.1}H{RIGHT}' stroke='#dde2e8'/>\
             <text x='58' y='{y:.1}' dy='4' text-anchor='end'>{share:.decimals$}</text>"
        ));
    }
    let mut curve = String::new();
    for (position, row) in rows.iter().enumerate() {
        let x = LEFT + pitch * (position as f64 + 0.5);
        let [top, low, high] = [row.share.value, row.share.low, row.share.high].map(y);
        let width = (pitch * 0.8).min(80.0);
        let cap = (pitch * 0.15).min(5.0);
        let (left, right) = (x - cap, x + cap);
        parts.push(format!(
            "<path d='M{x:.1} {BOTTOM}V{top:.1}' stroke='{BAR}' stroke-width='{width:.1}'/>\
             <path d='M{left:.1} {low:.1}H{right:.1}M{x:.1} {low:.1}V{high:.1}\
             M{left:.1} {high:.1}H{right:.1}' stroke='{INK}'/>"
        ));
        if (rows.len() - 1 - position).is_multiple_of(label_every) {
            let label = encode_text(&row.label);
            parts.push(format!(
                "<text x='{x:.1}' y='289' text-anchor='middle'>{label}</text>"
            ));
        }
        if let Some(y) = row.asymptotic.map(y) {
            curve += &format!("{x:.1},{y:.1} ");
            parts.push(format!(
                "<circle cx='{x:.1}' cy='{y:.1}' r='2.5' fill='{CURVE}'/>"
            ));
        }
    }
    if let Some(law) = section.law.filter(|_| !curve.is_empty()) {
        parts.push(format!(
            "<g fill='none' stroke='{CURVE}' stroke-width='2'><polyline points='{curve}'/>\
             <path d='M310 16h24'/></g><text x='340' y='21'>{law} (asymptotic)</text>"
        ));
    }
    parts.join("\n") + "\n</svg>"
}

/// A round step, and how many of them reach `height`: five at most.
fn ticks(height: f64) -> (f64, u32) {
    let unit = 10f64.powf((height / 5.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit);
    let step = steps
        .find(|step| step * 5.0 >= height)
        .unwrap_or(10.0 * unit);
    (step, (height / step).ceil() as u32)
}
