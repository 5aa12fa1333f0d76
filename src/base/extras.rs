//! The one gate between the two workers. What stands behind it is large and seldom needed: the general solvers,
//! workbooks and legacy code pages. In the lean worker that code cannot be reached, so the linker drops it.

pub const HAS_EXTRAS: bool = cfg!(feature = "extras");

/// In a lean build, returns the error that sends a job to the full worker.
macro_rules! needs_extras {
    ($what:literal) => {
        if !$crate::base::HAS_EXTRAS {
            return Err($crate::base::Error::needs_extras($what));
        }
    };
}
pub(crate) use needs_extras;
