//! Draws charts on any plotters backend.

mod grid;
mod labels;
mod pen;
mod plot;
mod readout;
mod scale;
mod svg;
mod theme;

pub use pen::Pen;
pub use readout::Readout;
pub use scale::Frame;
pub use svg::{Heading, to_svg};
pub use theme::Theme;

use crate::present::Chart;
use plotters::prelude::DrawingBackend;

impl Chart {
    /// The height that suits a width, in CSS pixels.
    pub fn height(&self, width: f64) -> f64 {
        match &self.grid {
            Some(grid) => grid::height(grid, width),
            None if self.is_lead => (0.44 * width).clamp(260.0, 400.0),
            None => (0.27 * width).clamp(200.0, 270.0),
        }
    }

    /// Draws all but the traces with `hidden` names, between `top` and the chart's height below it.
    pub fn draw<Backend: DrawingBackend>(
        &self,
        pen: &Pen<Backend>,
        width: f64,
        top: f64,
        hidden: &[String],
    ) -> Frame {
        match &self.grid {
            Some(grid) => grid::draw(grid, pen, width, top),
            None => plot::draw(self, pen, width, top, hidden),
        }
    }
}
