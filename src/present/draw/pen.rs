//! Shapes in CSS pixels. plotters draws on whole pixels, so everything is scaled up on the way.

use super::theme::Theme;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const FONT: &str = "system-ui, -apple-system, 'Segoe UI', Roboto, 'DejaVu Sans', sans-serif";
pub const TEXT_SIZE: f64 = 12.0;

pub type Spot = (f64, f64);

pub struct Pen<Backend: DrawingBackend> {
    area: DrawingArea<Backend, Shift>,
    scale: f64,
    /// Backends differ in how they read a font's size.
    font_scale: f64,
    pub theme: Theme,
}

/// An upper estimate for the usual typefaces: a worker cannot measure text.
pub fn text_width(text: &str) -> f64 {
    text.chars()
        .map(|letter| {
            if letter >= '\u{2e80}' {
                1.0
            } else if letter.is_uppercase() || letter == '%' {
                0.74
            } else {
                0.62
            }
        })
        .sum::<f64>()
        * TEXT_SIZE
}

pub fn shortened(text: &str, room: f64) -> String {
    if text_width(text) <= room {
        return text.into();
    }
    let mut left = room - TEXT_SIZE;
    let fits = |letter: &char| {
        left -= text_width(&letter.to_string());
        left >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Breaks between words. A word that is wider than a line is shortened.
pub fn wrapped(text: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}")) <= room => line.extend([" ", word]),
            _ => lines.push(shortened(word, room)),
        }
    }
    lines
}

// Canvas and string backends cannot fail to draw, so results are dropped.
impl<Backend: DrawingBackend> Pen<Backend> {
    pub fn new(backend: Backend, scale: f64, font_scale: f64, theme: Theme) -> Self {
        Self {
            area: backend.into_drawing_area(),
            scale,
            font_scale,
            theme,
        }
    }

    fn pixel(&self, spot: Spot) -> (i32, i32) {
        (
            (spot.0 * self.scale).round() as i32,
            (spot.1 * self.scale).round() as i32,
        )
    }

    fn pixels(&self, spots: &[Spot]) -> Vec<(i32, i32)> {
        spots.iter().map(|spot| self.pixel(*spot)).collect()
    }

    pub fn line(&self, spots: &[Spot], colour: RGBAColor, width: f64) {
        let style = colour.stroke_width((width * self.scale).round().max(1.0) as u32);
        self.area
            .draw(&PathElement::new(self.pixels(spots), style))
            .ok();
    }

    pub fn dashed(&self, spots: &[Spot], colour: RGBAColor, width: f64) {
        let style = colour.stroke_width((width * self.scale).round() as u32);
        let (dash, gap) = ((5.0 * self.scale) as i32, (4.0 * self.scale) as i32);
        self.area
            .draw(&plotters::element::DashedPathElement::new(
                self.pixels(spots),
                dash,
                gap,
                style,
            ))
            .ok();
    }

    pub fn fill(&self, spots: &[Spot], colour: RGBAColor) {
        self.area
            .draw(&Polygon::new(self.pixels(spots), colour.filled()))
            .ok();
    }

    pub fn rectangle(&self, from: Spot, to: Spot, colour: RGBAColor) {
        self.area
            .draw(&Rectangle::new(
                [self.pixel(from), self.pixel(to)],
                colour.filled(),
            ))
            .ok();
    }

    pub fn dot(&self, spot: Spot, radius: f64, colour: RGBAColor) {
        self.area
            .draw(&Circle::new(
                self.pixel(spot),
                (radius * self.scale).round() as i32,
                colour.filled(),
            ))
            .ok();
    }

    pub fn text(&self, text: &str, spot: Spot, anchor: HPos, colour: RGBColor) {
        self.sized_text(text, spot, anchor, colour, TEXT_SIZE);
    }

    pub fn sized_text(&self, text: &str, spot: Spot, anchor: HPos, colour: RGBColor, size: f64) {
        let style = (FONT, size * self.scale * self.font_scale)
            .into_font()
            .color(&colour)
            .pos(Pos::new(anchor, VPos::Center));
        // XML has no way to write control characters.
        let text = text.replace(
            |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
            " ",
        );
        self.area
            .draw(&Text::new(text, self.pixel(spot), style))
            .ok();
    }
}
