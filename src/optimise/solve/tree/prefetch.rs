//! Fetches the next pack from memory while this one is worked on. A processor has room for only a
//! few requests at a time, so every loop over pairs adds some as it goes.

/// The addresses that are yet to be fetched.
#[derive(Clone, Copy, Default)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
pub struct Prefetch {
    pub from: usize,
    pub to: usize,
}

impl Prefetch {
    #[inline(always)]
    pub fn fetch(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if self.from < self.to {
            const LINE: usize = 64;
            const LINES_AT_ONCE: usize = 3;
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            for line in 0..LINES_AT_ONCE {
                // SAFETY: a prefetch is a hint, which neither reads nor faults.
                unsafe {
                    _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(
                        self.from + line * LINE,
                    ))
                };
            }
            self.from += LINES_AT_ONCE * LINE;
        }
    }
}
