//! Reading and writing, with errors that name the file.

use std::io::{Read, Write};
use std::path::Path;
use tracktree::Error;
use tracktree::market::{Dataset, MAX_BYTES, check_bytes, decode_document};
use tracktree::study::Study;

pub fn name_of(path: &Path) -> String {
    path.display().to_string()
}

pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |error: std::io::Error| {
        Error::input(
            name_of(path),
            format!("it cannot be read ({error})"),
            "Check the name; a study's files are relative to the study",
        )
    };
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_bytes(&name_of(path), size)?;
    bytes.reserve_exact(size as usize);
    // A pipe or a device has no size to check beforehand.
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_bytes(&name_of(path), bytes.len() as u64)?;
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String, Error> {
    decode_document(&name_of(path), &read(path)?)
}

/// A study, its text and its data.
pub fn open_study(path: &Path) -> Result<(Study, String, Dataset), Error> {
    let text = read_text(path)?;
    let study = Study::parse(&text).map_err(|error| error.within(&name_of(path)))?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let contents = study.data.files.iter().map(|name| read(&folder.join(name))).collect::<Result<Vec<_>, _>>()?;
    let files: Vec<(&str, &[u8])> =
        study.data.files.iter().map(String::as_str).zip(contents.iter().map(Vec::as_slice)).collect();
    let dataset = study.data.read_from(&files)?;
    Ok((study, text, dataset))
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let unwritable = |error: std::io::Error| {
        Error::input(name_of(path), format!("it cannot be written ({error})"), "Choose another folder")
    };
    made.and_then(|()| std::fs::write(path, contents)).map_err(unwritable)
}

/// A reader that has closed its pipe, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    match writeln!(std::io::stdout().lock(), "{}", text.trim_end()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::input("standard output", error.to_string(), "Free some space, or write elsewhere"))
        }
        _ => Ok(()),
    }
}

/// A line on standard error. Control characters from users' files must not reach the terminal.
pub fn say(text: &str) {
    writeln!(std::io::stderr().lock(), "{}", text.replace(char::is_control, " ")).ok();
}
