//! Where the label of each point goes.

use super::pen::Spot;

/// Half the height of a label's letters, in pixels.
const HALF_HEIGHT: f64 = 6.0;

/// The middle of a label, and half its width.
#[derive(Clone, Copy)]
struct Patch {
    middle: Spot,
    half: f64,
}

impl Patch {
    fn overlaps(self, other: Self) -> bool {
        (self.middle.0 - other.middle.0).abs() < self.half + other.half + 2.0
            && (self.middle.1 - other.middle.1).abs() < 2.0 * HALF_HEIGHT
    }

    fn distance(self, (x, y): Spot) -> f64 {
        let across = ((x - self.middle.0).abs() - self.half).max(0.0);
        let down = ((y - self.middle.1).abs() - HALF_HEIGHT).max(0.0);
        (across * across + down * down).sqrt()
    }

    fn is_crossed_by(self, [from, to]: [Spot; 2]) -> bool {
        // The shares of the way along the line at which it enters and leaves a band.
        let within = |from: f64, to: f64, middle: f64, half: f64| {
            let [one, other] =
                [middle - half, middle + half].map(|edge| (edge - from) / (to - from));
            (one.min(other), one.max(other))
        };
        let across = within(from.0, to.0, self.middle.0, self.half);
        let down = within(from.1, to.1, self.middle.1, HALF_HEIGHT);
        across.0.max(down.0).max(0.0) < across.1.min(down.1).min(1.0)
    }
}

/// The middle of each dot's label, given half its width; `None` if no corner of the dot is free and `fits`.
/// A corner is passed over, if there is another, when it is nearer to a different dot or when a line runs through it.
pub fn place(
    dots: &[(Spot, f64)],
    lines: &[[Spot; 2]],
    fits: impl Fn(Spot, f64) -> bool,
) -> Vec<Option<Spot>> {
    let mut taken: Vec<Patch> = Vec::new();
    let beside = |&(own, half): &(Spot, f64)| {
        let corners = [(1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|side| Patch {
            middle: (own.0 + side.0 * (half + 5.0), own.1 + side.1 * 10.0),
            half,
        });
        let is_free = |corner: &Patch| {
            fits(corner.middle, half)
                && dots.iter().all(|dot| corner.distance(dot.0) > 4.0)
                && !taken.iter().any(|other| corner.overlaps(*other))
        };
        let faults = |corner: &Patch| {
            let misleads = dots
                .iter()
                .any(|dot| corner.distance(dot.0) < corner.distance(own) - 0.5);
            (
                misleads,
                lines.iter().any(|line| corner.is_crossed_by(*line)),
            )
        };
        let best = corners.into_iter().filter(is_free).min_by_key(faults)?;
        taken.push(best);
        Some(best.middle)
    };
    dots.iter().map(beside).collect()
}

#[cfg(test)]
mod tests {
    use super::place;

    #[test]
    fn close_dots_keep_their_own_labels_clear_of_the_line() {
        let (left, lower, upper, right) =
            ((0.0, 130.0), (400.0, 105.0), (400.0, 100.0), (430.0, 99.0));
        let lines = [[left, lower], [lower, upper], [upper, right]];
        let spots = place(
            &[(lower, 18.0), (upper, 18.0), (right, 18.0)],
            &lines,
            |_, _| true,
        );
        assert_eq!(
            spots,
            [
                Some((423.0, 115.0)),
                Some((377.0, 90.0)),
                Some((453.0, 89.0))
            ]
        );
    }
}
