//! Reminders as an iCalendar file, each an event of a whole day.
use crate::base::Day;
use crate::study::account::Reminder;
use ics::properties::{DtStart, Summary};
use ics::{Event, ICalendar, escape_text, parameters};

/// `made` is the day of the file.
pub fn to_calendar(reminders: &[Reminder], made: Day) -> String {
    let compact = |day: Day| day.to_string().replace('-', "");
    let mut calendar = ICalendar::new("2.0", "-//tracktree//EN");
    for reminder in reminders {
        // The same reminder has the same name in a later file, so that a calendar keeps it once.
        let kind = crate::market::plain(reminder.text.split(':').next().unwrap_or_default());
        let mut event = Event::new(
            format!("{}-{kind}@tracktree", compact(reminder.date)),
            format!("{}T000000Z", compact(made)),
        );
        let mut start = DtStart::new(compact(reminder.date));
        start.append(parameters!("VALUE" => "DATE"));
        event.push(start);
        event.push(Summary::new(escape_text(&reminder.text)));
        calendar.add_event(event);
    }
    calendar.to_string()
}
