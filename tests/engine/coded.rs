//! Assertions on notes and errors by their codes, whatever their words.

use tracktree::base::Note;
use tracktree::study::today::Orders;
use tracktree::{Code, Error, ErrorKind};

/// Whether a note has this code, and carries these names, dates and numbers.
pub fn is_noted(notes: &[Note], code: Code, facts: &[&str]) -> bool {
    let carries = |note: &Note| facts.iter().all(|fact| note.to_string().contains(fact));
    notes.iter().any(|note| note.code == code && carries(note))
}

pub fn warns(orders: &Orders, code: Code) -> bool {
    warns_of(orders, code, &[])
}

pub fn warns_of(orders: &Orders, code: Code, facts: &[&str]) -> bool {
    is_noted(&orders.warnings, code, facts)
}

#[track_caller]
pub fn assert_bad_input(error: &Error, code: Code, key: &str) {
    let found = (error.kind(), error.code(), error.key());
    assert_eq!(found, (ErrorKind::Input, code, Some(key)), "{error}");
}
