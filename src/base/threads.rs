//! Work on every core natively, and on one in wasm, where the page has a pool of workers instead.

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
