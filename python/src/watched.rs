//! Runs a call on a thread of its own, while the caller's thread hears Ctrl-C and runs callbacks.

use crate::raised;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;
use tracktree::{Error, Options, Progress};

const LOOK_FOR_SIGNALS: Duration = Duration::from_millis(50);

enum News<T> {
    Progress(Progress),
    /// A date's past, and where its tree is to go.
    Past(String, Sender<String>),
    Done(Result<T, Error>),
}

/// Asks the caller for a date's tree. `None` if it has stopped listening.
type Ask<'a> = &'a (dyn Fn(&str) -> Option<String> + Sync);

pub fn watched<T: Send + 'static>(
    py: Python,
    mut options: Options,
    progress: Option<Bound<PyAny>>,
    scenarios: Option<Bound<PyAny>>,
    call: impl FnOnce(&Options, Ask) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (sender, news) = channel();
    let (cancel, reporter) = (options.cancel.clone(), sender.clone());
    options.on_progress(move |progress| drop(reporter.send(News::Progress(progress))));
    std::thread::spawn(move || {
        let ask = |past: &str| {
            let (answer, answered) = channel();
            sender.send(News::Past(past.into(), answer)).ok()?;
            answered.recv().ok()
        };
        sender.send(News::Done(call(&options, &ask))).ok();
    });
    // After an interrupt or a callback's exception, the thread ends at its next date or point.
    listen(py, news, progress, scenarios).inspect_err(|_| cancel.cancel())
}

fn listen<T: Send>(
    py: Python,
    mut news: Receiver<News<T>>,
    progress: Option<Bound<PyAny>>,
    scenarios: Option<Bound<PyAny>>,
) -> PyResult<T> {
    loop {
        let waiting = &mut news;
        let heard = py.detach(move || waiting.recv_timeout(LOOK_FOR_SIGNALS));
        py.check_signals()?;
        match (heard, &progress, &scenarios) {
            (Ok(News::Done(answer)), ..) => return answer.map_err(|error| raised(py, &error)),
            (Ok(News::Progress(now)), Some(show), _) => drop(show.call1((now.done, now.total))?),
            (Ok(News::Past(past, answer)), _, Some(make)) => {
                drop(answer.send(make.call1((past,))?.extract()?))
            }
            (Err(RecvTimeoutError::Disconnected), ..) => {
                return Err(PyRuntimeError::new_err(
                    "the engine stopped without an answer",
                ));
            }
            _ => {}
        }
    }
}
