//! How good a list of orders is.

/// All in money, and lower is better.
#[derive(Clone, Copy, Debug)]
pub struct OrderScore {
    /// Each counts before the next, and all before the value: the cash that is overspent, and by how
    /// much the caps on turnover and gains, the other limits and the floor are missed.
    pub faults: [f64; 4],
    pub value: f64,
}

impl OrderScore {
    pub fn is_sound(&self) -> bool {
        self.faults == [0.0; 4]
    }

    /// How much more than `other` it has of the first fault in which they differ.
    pub fn more_fault(&self, other: &Self, tolerance: f64) -> f64 {
        let pairs = self.faults.into_iter().zip(other.faults);
        let mut differing = pairs.filter(|(own, other)| {
            (own - other).abs() > tolerance || (*own > 0.0) != (*other > 0.0)
        });
        differing.next().map_or(0.0, |(own, other)| own - other)
    }

    pub fn beats(&self, other: &Self, tolerance: f64, least_gain: f64) -> bool {
        match self.more_fault(other, tolerance) {
            0.0 => self.value < other.value - least_gain,
            more => more < 0.0,
        }
    }
}
