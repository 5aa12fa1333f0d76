//! One number, or four side by side: the same entry of four sibling subtrees that have the same
//! shape.

use super::workspace::{Front, Level, Scratch, Scratches};
use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

pub trait Lanes:
    Copy
    + 'static
    + Default
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    const COUNT: usize;

    fn gather(lane: impl FnMut(usize) -> f64) -> Self;
    fn lane(self, index: usize) -> f64;
    fn root(self) -> Self;
    /// The greater; `self` if the other is NaN.
    fn at_least(self, other: Self) -> Self;
    /// The products of each of `left` with each of `right`. All have one length.
    fn dots<const R: usize, const C: usize>(
        left: [&[Self]; R],
        right: [&[Self]; C],
    ) -> [[Self; C]; R];
    fn front(level: &mut Level) -> &mut Front<Self>;
    fn scratch(scratches: &mut Scratches) -> &mut Scratch<Self>;

    #[inline(always)]
    fn all(value: f64) -> Self {
        Self::gather(|_| value)
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        Self::all(1.0) / self
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        Self::gather(|lane| {
            if self.lane(lane) > other.lane(lane) {
                other.lane(lane)
            } else {
                self.lane(lane)
            }
        })
    }

    #[inline(always)]
    fn total(self) -> f64 {
        (1..Self::COUNT).fold(self.lane(0), |sum, index| sum + self.lane(index))
    }

    #[inline(always)]
    fn greatest(self) -> f64 {
        (1..Self::COUNT).fold(self.lane(0), |most, index| most.at_least(self.lane(index)))
    }

    #[inline(always)]
    fn dot(left: &[Self], right: &[Self]) -> Self {
        Self::dots([left], [right])[0][0]
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Four([f64; 4]);

macro_rules! operator {
    ($name:ident, $method:ident, $sign:tt) => {
        impl $name for Four {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.0, other.0);
                Self([a[0] $sign b[0], a[1] $sign b[1], a[2] $sign b[2], a[3] $sign b[3]])
            }
        }
    };
}
operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);
operator!(Div, div, /);

impl Neg for Four {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self([-self.0[0], -self.0[1], -self.0[2], -self.0[3]])
    }
}

impl AddAssign for Four {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Four {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// The sums stay in registers, and each row is read once for the whole block.
#[inline(always)]
fn block<Item, const R: usize, const C: usize>(
    mut left: [&[Item]; R],
    mut right: [&[Item]; C],
    numbers: impl Fn(&Item) -> &[f64; 4],
) -> [[Four; C]; R] {
    let length = left[0].len();
    left.iter_mut().for_each(|row| *row = &row[..length]);
    right.iter_mut().for_each(|row| *row = &row[..length]);
    let mut sums = [[Four::default(); C]; R];
    #[cfg(not(target_feature = "simd128"))]
    for at in 0..length {
        for r in 0..R {
            for c in 0..C {
                sums[r][c] += Four(*numbers(&left[r][at])) * Four(*numbers(&right[c][at]));
            }
        }
    }
    // wasm's registers hold two lanes, so the sums of all four would not fit at once.
    #[cfg(target_feature = "simd128")]
    for first in [0, 2] {
        use std::arch::wasm32::{f64x2, f64x2_add, f64x2_extract_lane, f64x2_mul};
        let load = |item: &Item| f64x2(numbers(item)[first], numbers(item)[first + 1]);
        let mut halves = [[f64x2(0.0, 0.0); C]; R];
        for at in 0..length {
            for r in 0..R {
                for c in 0..C {
                    halves[r][c] = f64x2_add(
                        halves[r][c],
                        f64x2_mul(load(&left[r][at]), load(&right[c][at])),
                    );
                }
            }
        }
        for (sum, half) in sums
            .as_flattened_mut()
            .iter_mut()
            .zip(halves.as_flattened())
        {
            (sum.0[first], sum.0[first + 1]) = (
                f64x2_extract_lane::<0>(*half),
                f64x2_extract_lane::<1>(*half),
            );
        }
    }
    sums
}

impl Lanes for Four {
    const COUNT: usize = 4;

    #[inline(always)]
    fn gather(mut lane: impl FnMut(usize) -> f64) -> Self {
        Self([lane(0), lane(1), lane(2), lane(3)])
    }

    #[inline(always)]
    fn lane(self, index: usize) -> f64 {
        self.0[index]
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self::gather(|lane| self.0[lane].sqrt())
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        Self::gather(|lane| self.0[lane].at_least(other.0[lane]))
    }

    #[inline(always)]
    fn dots<const R: usize, const C: usize>(
        left: [&[Self]; R],
        right: [&[Self]; C],
    ) -> [[Self; C]; R] {
        block(left, right, |four| &four.0)
    }

    #[inline(always)]
    fn front(level: &mut Level) -> &mut Front<Self> {
        &mut level.fours
    }

    #[inline(always)]
    fn scratch(scratches: &mut Scratches) -> &mut Scratch<Self> {
        &mut scratches.fours
    }
}

impl Lanes for f64 {
    const COUNT: usize = 1;

    #[inline(always)]
    fn gather(mut lane: impl FnMut(usize) -> f64) -> Self {
        lane(0)
    }

    #[inline(always)]
    fn lane(self, _: usize) -> f64 {
        self
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    /// A single node's vectors run along its rows instead.
    #[inline(always)]
    fn dots<const R: usize, const C: usize>(
        left: [&[Self]; R],
        right: [&[Self]; C],
    ) -> [[Self; C]; R] {
        let length = left[0].len();
        let fours: [[Four; C]; R] = block(
            from_fn(|r| left[r].as_chunks().0),
            from_fn(|c| right[c].as_chunks().0),
            |four| four,
        );
        // Left in sight of the sums below, the compiler vectorises across the block instead, with
        // shuffles in the loop.
        #[cfg(not(target_arch = "wasm32"))]
        let fours = std::hint::black_box(fours);
        let mut sums = [[0.0; C]; R];
        for r in 0..R {
            for c in 0..C {
                let Four(parts) = fours[r][c];
                sums[r][c] = (parts[0] + parts[2]) + (parts[1] + parts[3]);
                for at in length - length % 4..length {
                    sums[r][c] += left[r][at] * right[c][at];
                }
            }
        }
        sums
    }

    #[inline(always)]
    fn front(level: &mut Level) -> &mut Front<Self> {
        &mut level.ones
    }

    #[inline(always)]
    fn scratch(scratches: &mut Scratches) -> &mut Scratch<Self> {
        &mut scratches.ones
    }
}
