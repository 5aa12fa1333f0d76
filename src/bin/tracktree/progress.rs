//! A progress bar, which shows only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tracktree::Options;

/// These options with a bar, which is cleared when they are dropped.
pub fn shown(mut options: Options, unit: &'static str) -> Options {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {eta} left")
        .expect("the template is fixed");
    let bar = ProgressBar::no_length()
        .with_style(style)
        .with_message(unit)
        .with_finish(ProgressFinish::AndClear);
    options.on_progress(move |progress| {
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done as u64);
    });
    options
}
