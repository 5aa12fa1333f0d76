//! Plain decimals, eight bytes at a time. No branch depends on where the mark is, since a processor
//! cannot guess that.

/// A word with this in each of its bytes.
pub const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Up to eight bytes of a number.
struct Chunk {
    /// Its digits as a whole number.
    digits: u64,
    /// How many of them follow the mark, if it has the mark.
    decimals: Option<usize>,
}

impl Chunk {
    /// `bytes` ends in the part's `length` bytes, and what comes before them is ignored.
    #[inline(always)]
    fn read(bytes: u64, length: usize, mark: u8) -> Option<Self> {
        let values = (bytes ^ each(b'0')) & (u64::MAX << (64 - 8 * length));
        // Adding 0x76 sets the top bit of a byte above 9.
        let others = ((values.wrapping_add(each(0x76)) | values) & each(0x80)) >> 7;
        if others & others.wrapping_sub(1) != 0
            || values & (others * 0xff) != others * u64::from(mark ^ b'0')
        {
            return None;
        }
        // The digits before the mark move up into its place.
        let before = others.saturating_sub(1);
        let ones = ((values & before) << 8) | (values & !(before | (others * 0xff)));
        let pairs = (10 * ones + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (100 * pairs + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        Some(Self {
            digits: 10_000 * (fours & 0xffff) + (fours >> 32),
            decimals: (others != 0).then_some(others.leading_zeros() as usize / 8),
        })
    }

    #[inline(always)]
    fn followed_by(self, last: Self) -> Option<Self> {
        match (self.decimals, last.decimals) {
            (Some(_), Some(_)) => None,
            (None, Some(_)) => Some(Self {
                digits: 10_000_000 * self.digits + last.digits,
                ..last
            }),
            (decimals, None) => Some(Self {
                digits: 100_000_000 * self.digits + last.digits,
                decimals: decimals.map(|count| count + 8),
            }),
        }
    }
}

/// Digits with at most one `mark` before the last. Up to 15 of them and their power of ten are both
/// exact, so one division rounds correctly.
#[inline(always)]
pub fn short_decimal(cell: &str, mark: u8) -> Option<f64> {
    const POWERS: [f64; 15] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
    ];
    let (bytes, length) = (cell.as_bytes(), cell.len());
    let number = match length {
        1..4 => Chunk::read(
            bytes
                .iter()
                .fold(0, |word, byte| (word >> 8) | (u64::from(*byte) << 56)),
            length,
            mark,
        )?,
        // The two ends may overlap.
        4..=8 => {
            let [first, last] = [bytes.first_chunk()?, bytes.last_chunk()?]
                .map(|end| u64::from(u32::from_le_bytes(*end)));
            Chunk::read((first << (64 - 8 * length)) | (last << 32), length, mark)?
        }
        9..16 => {
            let [first, last] =
                [bytes.first_chunk()?, bytes.last_chunk()?].map(|end| u64::from_le_bytes(*end));
            Chunk::read(first << (128 - 8 * length), length - 8, mark)?
                .followed_by(Chunk::read(last, 8, mark)?)?
        }
        _ => return None,
    };
    (number.decimals != Some(0))
        .then(|| number.digits as i64 as f64 / POWERS[number.decimals.unwrap_or(0)])
}

#[cfg(test)]
mod tests {
    use super::short_decimal;

    #[test]
    fn every_place_of_a_mark_or_a_stray_letter_agrees_with_the_standard_parser() {
        let strays = (0..=0x7f).map(char::from).chain(['é', '\u{bf}', '€']);
        for (digits, stray) in strays.flat_map(|stray| {
            ["9999999999999999", "1029384756019283"].map(|digits| (digits, stray))
        }) {
            for length in 0..=digits.len() {
                for (mark_at, stray_at) in
                    (0..=length).flat_map(|mark| (0..=length).map(move |stray| (mark, stray)))
                {
                    let letter = |(at, digit)| {
                        if at == mark_at {
                            '.'
                        } else if at == stray_at {
                            stray
                        } else {
                            digit
                        }
                    };
                    let cell: String = digits[..length].chars().enumerate().map(letter).collect();
                    let is_short = cell.len() < 16
                        && !cell.ends_with('.')
                        && cell
                            .chars()
                            .all(|each| each.is_ascii_digit() || each == '.');
                    assert_eq!(
                        short_decimal(&cell, b'.'),
                        cell.parse().ok().filter(|_| is_short),
                        "{cell:?}"
                    );
                }
            }
        }
        assert_eq!(
            [short_decimal("12,5", b','), short_decimal("12.5", b',')],
            [Some(12.5), None]
        );
    }
}
