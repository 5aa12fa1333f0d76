//! Work on every core natively, and on one in wasm, where the page has a pool of workers instead.

use super::Result;

/// The results are in the items' order, whatever the number of threads.
pub fn map_mut<T: Send, R: Send>(
    items: &mut [T],
    work: impl Fn(&mut T) -> R + Send + Sync,
) -> Vec<R> {
    #[cfg(not(target_arch = "wasm32"))]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items.par_iter_mut().with_max_len(1).map(work).collect();
    }
    items.iter_mut().map(work).collect()
}

/// Does some work with `count` threads for its calls of [`map_mut`]; with 0, the caller's pool.
#[cfg_attr(target_arch = "wasm32", allow(unused_variables))]
pub fn with_count<R: Send>(count: usize, work: impl FnOnce() -> Result<R> + Send) -> Result<R> {
    #[cfg(not(target_arch = "wasm32"))]
    if count > 0 {
        use super::{Code, Error};
        const MOST: usize = 1024;
        let refused = |cause: String| Error::input(Code::OutOfRange, "threads", cause, "Use fewer");
        if count > MOST {
            return Err(refused(format!("{count} is more than {MOST}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build();
        return pool
            .map_err(|error| refused(error.to_string()))?
            .install(work);
    }
    work()
}
