//! Whole rows of the window, each drawn independently of the last.

use super::{PathState, Sampler};
use crate::forecast::random::Random;
use crate::market::Returns;

pub struct Bootstrap<'a> {
    pub window: &'a Returns,
}

impl Sampler for Bootstrap<'_> {
    fn rows(&self) -> &Returns {
        self.window
    }

    fn gives_rows(&self) -> bool {
        true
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
    fn every_row_is_drawn_about_as_often_whatever_came_before() {
        let window = window_of(&[0.01, 0.02, 0.03]);
        let (sampler, mut random) = (Bootstrap { window: &window }, Random::new(1, 0));
        let mut path = PathState::default();
        assert_eq!(path.advance(&sampler, 1, &mut random), [0.02, 0.0, 0.02]);
        let mut counts = [0; 3];
        for _ in 0..3000 {
            counts[sampler.next_row(&path, &mut random)] += 1;
        }
        assert!(
            counts.iter().all(|count| (900..1100).contains(count)),
            "{counts:?}"
        );
    }
}
