//! Cost against bits, on logarithmic axes.

use plotters::prelude::*;

/// Draws the curves into an SVG file at `path`. Each curve is a field with its points (bits, microseconds).
pub fn draw(
    path: &str,
    curves: &[(&str, Vec<(f64, f64)>)],
) -> Result<(), Box<dyn std::error::Error>> {
    let area = SVGBackend::new(path, (680, 400)).into_drawing_area();
    area.fill(&WHITE)?;
    let bits = (28.0..1200.0).log_scale().base(2.0);
    let mut chart = ChartBuilder::on(&area)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(84)
        .build_cartesian_2d(bits, (1.0..1e6).log_scale())?;
    let whole = |value: &f64| format!("{value:.0}");
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 16))
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .x_desc("bits of the bound")
        .y_desc("microseconds a sample")
        .draw()?;
    for ((field, points), colour) in curves.iter().zip([BLUE, RED, BLACK]) {
        let style = colour.stroke_width(2);
        chart
            .draw_series(LineSeries::new(points.clone(), style).point_size(2))?
            .label(*field)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}
