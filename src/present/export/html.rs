//! A report in one HTML file, without scripts or outside files.

use super::CAUTION;
use crate::base::Note;
use crate::present::draw::{Heading, Theme, to_svg};
use crate::present::{Block, Cell, Table};

const STYLE: &str = include_str!("report.css");
const APPENDIX: &str = r#"<h2 class="part">Settings</h2><p class="caption">Save this as a study beside the same data, and the command line repeats it: <code>tracktree run</code> a backtest, <code>explore</code> an analysis and <code>trades</code> the orders.</p>"#;
const WIDTH: f64 = 860.0;

pub fn escape(text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;");
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

pub fn table_html(table: &Table, theme: Theme) -> String {
    let classes: Vec<&str> = (0..table.columns.len())
        .map(|column| {
            if table.is_numeric(column) {
                " class=\"number\""
            } else {
                ""
            }
        })
        .collect();
    let mut html = String::from("<table><thead><tr>");
    for (column, class) in table.columns.iter().zip(&classes) {
        html += &format!(
            "<th scope=\"col\"{class} title=\"{}\">{}</th>",
            escape(&column.help),
            escape(&column.name)
        );
    }
    html += "</tr></thead><tbody>";
    for row in &table.rows {
        html += "<tr>";
        for (cell, class) in row.iter().zip(&classes) {
            let key = match cell {
                Cell::Keyed(_, colour) => format!(
                    r#"<svg class="key" viewBox="0 0 2 2" aria-hidden="true"><circle cx="1" cy="1" r="1" fill="{}"/></svg>"#,
                    theme.css(*colour)
                ),
                _ => String::new(),
            };
            html += &format!("<td{class}>{key}{}</td>", escape(&cell.show()));
        }
        html += "</tr>";
    }
    html + "</tbody></table>"
}

pub fn notes_html(notes: &[Note]) -> String {
    format!(
        "<ul>{}</ul>",
        notes
            .iter()
            .map(|note| format!("<li>{}</li>", escape(&note.to_string())))
            .collect::<Vec<_>>()
            .concat()
    )
}

fn block_html(block: &Block) -> String {
    let section = |title: &str, caption: &str, body: String| {
        format!(
            "<section><h2>{}</h2><p class=\"caption\">{}</p>{body}</section>",
            escape(title),
            escape(caption)
        )
    };
    match block {
        Block::Story(text) => format!("<p class=\"story\">{}</p>", escape(text)),
        Block::Warning(text) => format!("<p class=\"warning\">{}</p>", escape(&text.to_string())),
        Block::Caveat(note) => format!("<p class=\"caveat\">{}</p>", escape(&note.to_string())),
        Block::Heading(title) => format!("<h2 class=\"part\">{}</h2>", escape(title)),
        Block::Notes(notes) => section("Notes", "", notes_html(notes)),
        Block::Chart(chart) => section(
            &chart.title,
            &chart.caption,
            to_svg(chart, WIDTH, Theme::Light, Heading::Legend, &[]).0,
        ),
        Block::Table(table) => {
            let explained = table
                .columns
                .iter()
                .filter(|column| !column.help.is_empty());
            let key: Vec<String> = explained
                .map(|column| format!("<b>{}</b> {}", escape(&column.name), escape(&column.help)))
                .collect();
            section(
                &table.title,
                &table.caption,
                format!(
                    "{}<p class=\"caption\">{}</p>",
                    table_html(table, Theme::Light),
                    key.join(" ")
                ),
            )
        }
    }
}

/// `settings` is the text of the study, for an appendix; empty for none.
pub fn to_report(title: &str, blocks: &[Block], settings: &str) -> String {
    let (title, settings, version) = (escape(title), escape(settings), env!("CARGO_PKG_VERSION"));
    let appendix = if settings.is_empty() {
        String::new()
    } else {
        format!("{APPENDIX}<pre>{settings}</pre>")
    };
    let body: Vec<String> = blocks.iter().map(block_html).collect();
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{STYLE}</style></head>
<body><h1>{title}</h1>
{}
{appendix}
<footer>Made with tracktree {version}. {CAUTION} The figures leave out inflation, the effect of large orders on prices, and any asset that is missing from the data.</footer>
</body></html>
"#,
        body.join("\n")
    )
}
