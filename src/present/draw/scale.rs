//! Values to pixels, and the round values that an axis marks.

use crate::base::{Day, Format, fixed};
use crate::present::Axis;

/// Where a chart's values were drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frame {
    pub x: Scale,
    pub y: Scale,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scale {
    /// The least and the greatest value, or their logarithms.
    values: (f64, f64),
    pub pixels: (f64, f64),
    is_log: bool,
}

impl Scale {
    pub fn linear(values: (f64, f64), pixels: (f64, f64)) -> Self {
        Self {
            values,
            pixels,
            is_log: false,
        }
    }

    /// Spans `values`, with a share `padding` more at each end that is not zero.
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>, padding: f64) -> Self {
        let fixed = axis
            .span
            .into_iter()
            .flat_map(|span| [span.0, span.1])
            .chain(axis.includes_zero.then_some(0.0));
        let values = values
            .chain(fixed)
            .map(|value| {
                if axis.is_log {
                    libm::log10(value)
                } else {
                    value
                }
            })
            .filter(|value| value.is_finite());
        let (least, most) = values
            .fold(None, |span: Option<(f64, f64)>, value| {
                Some(span.map_or((value, value), |span| {
                    (span.0.min(value), span.1.max(value))
                }))
            })
            .unwrap_or((0.0, 1.0));
        let is_flat = most - least <= 1e-9 * most.abs().max(1e-3);
        let room = if is_flat {
            (0.01 * most.abs()).max(if axis.format == Format::Count {
                1.0
            } else {
                0.01
            })
        } else {
            padding * (most - least)
        };
        let below = if least < 0.0 {
            room
        } else if axis.includes_zero && padding > 0.0 {
            0.0
        } else if is_flat {
            // A row of zeros, such as no breach at all, gets no negative marks.
            room.min(least + padding * room)
        } else {
            room
        };
        Self {
            values: (least - below, most + room),
            pixels: (0.0, 1.0),
            is_log: axis.is_log,
        }
    }

    pub fn pixel(&self, value: f64) -> f64 {
        let value = if self.is_log {
            libm::log10(value).max(self.values.0)
        } else {
            value
        };
        self.pixels.0
            + (value - self.values.0) / (self.values.1 - self.values.0)
                * (self.pixels.1 - self.pixels.0)
    }

    pub fn value(&self, pixel: f64) -> f64 {
        let value = self.values.0
            + (pixel - self.pixels.0) / (self.pixels.1 - self.pixels.0)
                * (self.values.1 - self.values.0);
        if self.is_log {
            libm::exp10(value)
        } else {
            value
        }
    }

    /// Round values about `spacing` pixels apart, with their labels.
    pub fn ticks(&self, format: Format, spacing: f64) -> Vec<(f64, String)> {
        let (least, most) = self.values;
        let rough = (most - least) * spacing / (self.pixels.1 - self.pixels.0).abs().max(spacing);
        if format == Format::Date {
            return date_ticks(Day(least.ceil() as i32), Day(most as i32), rough);
        }
        if self.is_log {
            let multiples: &[f64] = if rough < 0.4 {
                &[1.0, 2.0, 5.0]
            } else {
                &[1.0]
            };
            let powers =
                (least.floor() as i32..=most.ceil() as i32).step_by(rough.ceil().max(1.0) as usize);
            let values = powers.flat_map(|power| {
                multiples
                    .iter()
                    .map(move |multiple| multiple * libm::exp10(power.into()))
            });
            let inside = values.filter(|value| (least..=most).contains(&libm::log10(*value)));
            return inside
                .map(|value| {
                    (
                        value,
                        label(
                            format,
                            value,
                            if value < 1e6 { value.min(1e4) } else { value },
                        ),
                    )
                })
                .collect();
        }
        let power = libm::exp10(libm::log10(rough).floor());
        let steps = [0.2, 0.5, 1.0, 2.0, 5.0, 10.0].map(|multiple| multiple * power);
        let roomy = steps
            .iter()
            .position(|step| *step >= 0.8 * rough)
            .unwrap_or(steps.len() - 1);
        // One mark alone gives no scale.
        let has_two = |step: &&f64| (most / **step).floor() > (least / **step).ceil();
        let step = *steps[..=roomy]
            .iter()
            .rev()
            .find(has_two)
            .unwrap_or(&steps[0]);
        let step = if format == Format::Count {
            step.max(1.0)
        } else {
            step
        };
        let values = (0..50).map(|index| ((least / step).ceil() + f64::from(index)) * step);
        values
            .take_while(|value| *value <= most + 1e-9 * step)
            .map(|value| (value, label(format, value, step)))
            .collect()
    }
}

fn label(format: Format, value: f64, step: f64) -> String {
    let in_units = |unit: f64, suffix: &str| {
        fixed(
            value / unit,
            (-libm::log10(1.001 * step / unit).floor()).max(0.0) as usize,
        ) + suffix
    };
    match format {
        Format::Percent | Format::Points => in_units(0.01, "%"),
        _ if value == 0.0 => "0".into(),
        _ if !(1e-5..1e13).contains(&step) => Format::Number.show(value),
        _ if step >= 1e8 => in_units(1e9, "bn"),
        _ if step >= 1e5 && value.abs() < 1e6 => in_units(1e3, "k"),
        _ if step >= 1e5 => in_units(1e6, "m"),
        _ => in_units(1.0, ""),
    }
}

fn date_ticks(first: Day, last: Day, rough_days: f64) -> Vec<(f64, String)> {
    const MONTHS: [&str; 12] = [
        "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
    ];
    if rough_days < 15.0 {
        let every = [1, 2, 7]
            .into_iter()
            .find(|days| *days as f64 >= rough_days)
            .unwrap_or(14);
        let tick = |day: i32| {
            let (year, month, date) = Day(day).parts();
            let year = if day == first.0 {
                format!(" ’{:02}", year % 100)
            } else {
                String::new()
            };
            (
                day.into(),
                format!("{date} {}{year}", MONTHS[month as usize - 1]),
            )
        };
        return (first.0..=last.0).step_by(every).map(tick).collect();
    }
    let every = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600]
        .into_iter()
        .find(|months| f64::from(*months) * 30.5 >= rough_days)
        .unwrap_or(1200);
    let mut ticks = Vec::new();
    for months in
        (first.parts().0 * 12..=last.parts().0 * 12 + 11).filter(|months| months % every == 0)
    {
        let (year, month) = (months / 12, (months % 12) as usize);
        if let Some(day) =
            Day::from_parts(year, month as u32 + 1, 1).filter(|day| (first..=last).contains(day))
        {
            let label = match month {
                0 => year.to_string(),
                _ if ticks.is_empty() => format!("{} {year}", MONTHS[month]),
                _ => MONTHS[month].into(),
            };
            ticks.push((day.0.into(), label));
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_of_zeros_is_marked_from_zero_up() {
        let mut scale = Scale::fit(&Axis::default(), [0.0; 3].into_iter(), 0.06);
        scale.pixels = (200.0, 0.0);
        let marks: Vec<String> = scale
            .ticks(Format::Number, 100.0)
            .into_iter()
            .map(|tick| tick.1)
            .collect();
        assert_eq!(marks, ["0", "0.005", "0.010"]);
    }

    #[test]
    fn a_short_axis_still_has_two_marks() {
        for values in [
            (710.0, 1190.0),
            (1001.0, 1098.0),
            (-0.04, 0.045),
            (0.0, 4.9),
        ] {
            let marks = Scale::linear(values, (0.0, 90.0)).ticks(Format::Number, 60.0);
            assert!((2..=5).contains(&marks.len()), "{marks:?}");
        }
    }
}
