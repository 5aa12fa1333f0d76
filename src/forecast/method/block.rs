//! Runs of consecutive rows of the window: Politis and Romano's stationary bootstrap.

use super::{PathState, Sampler};
use crate::forecast::random::Random;
use crate::market::Returns;

pub struct BlockBootstrap<'a> {
    pub window: &'a Returns,
    pub mean_length: usize,
}

impl Sampler for BlockBootstrap<'_> {
    fn rows(&self) -> &Returns {
        self.window
    }

    fn gives_rows(&self) -> bool {
        true
    }

    /// A run ends with a chance of one over its mean length, and wraps around the window's end.
    fn next_row(&self, path: &PathState, random: &mut Random) -> usize {
        match path.last_row {
            Some(row) if random.index(self.mean_length) > 0 => (row + 1) % self.window.count(),
            _ => random.index(self.window.count()),
        }
    }

    fn returns(&self, row: usize, _: &PathState, _: &mut Random) -> Vec<f64> {
        self.window.row(row).to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forecast::method::window_of;

    #[test]
    fn a_run_of_mean_length_four_goes_on_three_times_in_four_and_wraps_around() {
        let window = window_of(&[0.0; 500]);
        let sampler = BlockBootstrap {
            window: &window,
            mean_length: 4,
        };
        let (mut path, mut random) = (PathState::default(), Random::new(1, 0));
        path.advance(&sampler, 499, &mut random);
        let wrapped = (0..4000)
            .filter(|_| sampler.next_row(&path, &mut random) == 0)
            .count();
        assert!((2900..3100).contains(&wrapped), "{wrapped}");
    }
}
