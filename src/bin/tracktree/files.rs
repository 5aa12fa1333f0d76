//! Reading and writing, with errors that name the file.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use tracktree::base::{Code, Note};
use tracktree::market::{Dataset, MAX_BYTES, check_bytes_within, decode_document};
use tracktree::projects::{ProjectFile, StoredFile};
use tracktree::study::Study;
use tracktree::{Error, Solver};

pub fn name_of(path: &Path) -> String {
    match is_standard_input(path) {
        true => "standard input".into(),
        false => path.display().to_string(),
    }
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// A project holds its data files as text, so it may be larger than any of them.
const MAX_DOCUMENT_BYTES: u64 = 1_100_000_000;

static HAS_READ_INPUT: AtomicBool = AtomicBool::new(false);

/// A data file.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    read_up_to(path, MAX_BYTES)
}

fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let unreadable = |error: std::io::Error| {
        Error::input(
            Code::CannotRead,
            name_of(path),
            format!("it cannot be read ({error})"),
            "Check the name; a study's files are relative to the study",
        )
    };
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if is_standard_input(path) {
        if HAS_READ_INPUT.swap(true, Ordering::Relaxed) {
            let remedy = "Give - for one file, and names for the others";
            return Err(Error::input(
                Code::CannotRead,
                name_of(path),
                "it is asked for twice",
                remedy,
            ));
        }
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        check_bytes_within(limit, &name_of(path), size)?;
        bytes.reserve_exact(size as usize);
        Box::new(file)
    };
    // A pipe or a device has no size to check beforehand.
    source
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    check_bytes_within(limit, &name_of(path), bytes.len() as u64)?;
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String, Error> {
    decode_document(&name_of(path), &read_up_to(path, MAX_DOCUMENT_BYTES)?)
}

/// A study or a project, with its data read.
pub struct Opened {
    pub study: Study,
    pub text: String,
    pub dataset: Dataset,
    pub solver: Solver,
}

impl Opened {
    /// The study's text, for a report that is not about the account.
    pub fn without_holdings(&self) -> String {
        let mut study = self.study.clone();
        (study.today, study.accounts, study.data.names) = (None, None, None);
        tracktree::base::json::to_pretty_text(&study.to_value())
    }

    /// `solver` and `analysis` replace the file's own.
    pub fn open(
        path: &Path,
        solver: Option<&str>,
        analysis: Option<String>,
    ) -> Result<Self, Error> {
        let in_file = |error: Error| error.within(&name_of(path));
        let mut project = ProjectFile::open(&read_text(path)?).map_err(in_file)?;
        if let Some(analysis) = analysis {
            tracktree::study::path::set(&mut project.study, "explore.analysis", analysis.into());
        }
        let text = tracktree::base::json::to_pretty_text(&project.study);
        let mut study = Study::parse(&text).map_err(in_file)?;
        // Visits that cannot be replayed leave the holdings, which are all that orders need.
        if let Ok(Some(today)) = tracktree::projects::with_history(&study, &project.visits) {
            study.today = Some(today);
        }
        let beside = |name: &String| match is_standard_input(name.as_ref()) {
            true => read(name.as_ref()),
            false => read(&path.parent().unwrap_or(Path::new("")).join(name)),
        };
        let names = study.data.all_files();
        let contents = names.iter().map(|&name| {
            project
                .files
                .iter()
                .find(|file| file.name == *name)
                .map_or_else(|| beside(name), StoredFile::bytes)
        });
        let contents = contents.collect::<Result<Vec<_>, _>>()?;
        let files: Vec<(&str, &[u8])> = names
            .iter()
            .map(|name| name.as_str())
            .zip(contents.iter().map(Vec::as_slice))
            .collect();
        Ok(Self {
            dataset: study.data.read_from(&files)?,
            solver: solver.unwrap_or(&project.solver).parse()?,
            study,
            text,
        })
    }
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let unwritable = |error: std::io::Error| {
        Error::input(
            Code::CannotWrite,
            name_of(path),
            format!("it cannot be written ({error})"),
            "Choose another folder",
        )
    };
    made.and_then(|()| std::fs::write(path, contents))
        .map_err(unwritable)
}

/// A reader that has closed its pipe, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    match writeln!(std::io::stdout().lock(), "{}", text.trim_end()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::input(
            Code::CannotWrite,
            "standard output",
            error.to_string(),
            "Free some space, or write elsewhere",
        )),
        _ => Ok(()),
    }
}

pub fn say_note(note: &Note) {
    say(&format!("note: {note} [{}]", note.code));
}

pub fn say_error(error: &Error) {
    say(&format!("error: {error} [{}]", error.code()));
}

/// A line on standard error. Control characters from users' files must not reach the terminal.
pub fn say(text: &str) {
    writeln!(
        std::io::stderr().lock(),
        "{}",
        text.replace(char::is_control, " ")
    )
    .ok();
}
