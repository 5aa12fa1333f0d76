//! A chart as a picture that stands alone.

use super::pen::{Pen, shortened, text_width, wrapped};
use super::scale::Frame;
use super::theme::Theme;
use crate::present::{Chart, Colour, Mark};
use plotters::prelude::{Color, SVGBackend};
use plotters::style::text_anchor::HPos;

/// Drawing units for each CSS pixel.
const SCALE: f64 = 10.0;
/// plotters' SVG backend divides font sizes by this.
const FONT_SCALE: f64 = 1.24;
const LINE: f64 = 20.0;
const TITLE: f64 = 30.0;

/// What a picture says beside the chart itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Heading {
    None,
    Legend,
    /// A title, a caption, a legend, a margin and a background: for a file of its own.
    Full,
}

pub fn to_svg(
    chart: &Chart,
    width: f64,
    theme: Theme,
    heading: Heading,
    hidden: &[String],
) -> (String, Frame) {
    let mut legend = Vec::new();
    let caption = if heading == Heading::Full {
        wrapped(&chart.caption, width)
    } else {
        Vec::new()
    };
    let (mut left, mut top) = (
        0.0,
        if heading == Heading::Full {
            TITLE + LINE * caption.len() as f64
        } else {
            0.0
        },
    );
    for trace in chart
        .traces
        .iter()
        .filter(|trace| heading != Heading::None && !hidden.contains(&trace.name))
    {
        let name = shortened(&trace.name, width - 40.0);
        let needed = text_width(&name) + 32.0;
        if left + needed > width && left > 0.0 {
            (left, top) = (0.0, top + LINE);
        }
        legend.push((trace, name, left, top + LINE / 2.0));
        left += needed;
    }
    top += if legend.is_empty() { 0.0 } else { LINE + 6.0 };
    let height = top + chart.height(width);
    let mut drawn = String::new();
    let frame = {
        let pen = Pen::new(
            SVGBackend::with_string(
                &mut drawn,
                ((width * SCALE) as u32, (height * SCALE) as u32),
            ),
            SCALE,
            FONT_SCALE,
            theme,
        );
        if heading == Heading::Full {
            pen.sized_text(
                &shortened(&chart.title, width * 0.75),
                (0.0, 11.0),
                HPos::Left,
                theme.colour(Colour::Ink),
                16.0,
            );
        }
        for (index, line) in caption.iter().enumerate() {
            pen.text(
                line,
                (0.0, TITLE + 3.0 + LINE * index as f64),
                HPos::Left,
                theme.label(),
            );
        }
        for (trace, name, left, middle) in legend {
            let (colour, ends) = (
                theme.colour(trace.colour).to_rgba(),
                [(left, middle), (left + 14.0, middle)],
            );
            match trace.mark {
                Mark::Dashed => pen.dashed(&ends, colour, 1.5),
                Mark::Line | Mark::Path | Mark::Threads => pen.line(&ends, colour, 2.5),
                Mark::Dots => pen.dot((left + 7.0, middle), 3.6, colour),
                _ => pen.line(
                    &ends,
                    colour.mix(if trace.mark == Mark::Band { 0.3 } else { 0.9 }),
                    10.0,
                ),
            }
            pen.text(
                &name,
                (left + 19.0, middle),
                HPos::Left,
                theme.colour(Colour::Ink),
            );
        }
        chart.draw(&pen, width, top, hidden)
    };
    let margin = if heading == Heading::Full { 20.0 } else { 0.0 };
    let (outer_width, outer_height) = (width + 2.0 * margin, height + 2.0 * margin);
    let (origin, across, down) = (
        0.0 - margin * SCALE,
        outer_width * SCALE,
        outer_height * SCALE,
    );
    let paper = theme.paper();
    let background = format!(
        r#"<rect x="{origin}" y="{origin}" width="{across}" height="{down}" fill="rgb({},{},{})"/>"#,
        paper.0, paper.1, paper.2
    );
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{outer_width}" height="{outer_height}" viewBox="{origin} {origin} {across} {down}" stroke-linejoin="round" role="img" aria-label="{}">{}{}"#,
        crate::present::export::escape(&chart.title),
        if heading == Heading::Full {
            &background
        } else {
            ""
        },
        drawn.split_once('>').map_or("</svg>", |parts| parts.1),
    );
    (svg, frame)
}
