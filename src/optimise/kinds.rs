//! The names of the models and of their measures.

use crate::base::json::file_format;

file_format! {
    #[derive(Copy, Default)]
    pub enum ModelName {
        #[default]
        Deviation, Quadratic, Cvar, Weights, Static, EqualWeight, Cppi, Protect, Track, Largest,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Measure { Mad, Madd, Minmax, Dminmax, Quadratic }
}

file_format! {
    #[derive(Copy)]
    pub enum ReturnKind { Simple, Log }
}
