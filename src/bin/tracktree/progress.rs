//! A progress bar, which shows only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub fn bar(length: usize, unit: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {eta} left")
        .expect("the template is fixed");
    ProgressBar::new(length as u64)
        .with_style(style)
        .with_message(unit)
        .with_finish(ProgressFinish::AndClear)
}
