//! The one gate between the two workers. What stands behind it is large and seldom needed, as the
//! general solvers and workbooks are. The lean worker cannot reach it, so the linker drops it.

/// Only a download needs to be small.
pub const HAS_EXTRAS: bool = cfg!(any(feature = "extras", not(target_arch = "wasm32")));

/// In a lean build, returns the error that sends a job to the full worker.
macro_rules! needs_extras {
    ($what:literal) => {
        if !$crate::base::HAS_EXTRAS {
            return Err($crate::base::Error::needs_extras($what));
        }
    };
}
pub(crate) use needs_extras;
