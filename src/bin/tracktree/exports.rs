//! Writes the files that the page offers for download.

use crate::files::{say, say_note};
use crate::manifest;
use resvg::{tiny_skia, usvg};
use std::path::Path;
use tracktree::Error;
use tracktree::base::{Code, Note};
use tracktree::present::draw::{Heading, Theme, to_svg};
use tracktree::present::export::{to_csv, to_report, to_workbook};
use tracktree::present::{Block, Table};

const WIDTH: f64 = 960.0;

pub fn write_all(
    folder: &Path,
    title: &str,
    blocks: &[Block],
    tables: &[Table],
    settings: &str,
    more: &[(&str, String)],
) -> Result<(), Error> {
    let mut files = Vec::<(String, Vec<u8>)>::new();
    let mut add = |id: &str, extension: &str, bytes: Vec<u8>| {
        // The second "trades.csv" is "trades-2.csv".
        let numbered = (2..).map(|number| format!("{id}-{number}.{extension}"));
        let name = [format!("{id}.{extension}")]
            .into_iter()
            .chain(numbered)
            .find(|name| files.iter().all(|it| it.0 != *name));
        files.extend(name.map(|name| (name, bytes)));
    };
    for block in blocks {
        if let Block::Chart(chart) = block {
            let (svg, _) = to_svg(chart, WIDTH, Theme::Light, Heading::Full, &[]);
            let png = to_png(&chart.id, &svg).map_err(|cause| {
                Error::input(Code::ExportFailed, &chart.title, cause, "Draw fewer series")
            })?;
            add(&chart.id, "png", png);
            add(&chart.id, "svg", svg.into());
        }
    }
    tables
        .iter()
        .for_each(|table| add(&table.id, "csv", csv_for_excel(table).into()));
    add("report", "html", to_report(title, blocks, settings).into());
    add("result", "xlsx", to_workbook(tables, blocks, settings)?);
    files.extend(
        more.iter()
            .map(|(name, text)| (name.to_string(), text.clone().into())),
    );
    manifest::replace_export(folder, &files)?;
    say(&format!(
        "wrote {} files to {}",
        files.len(),
        folder.display()
    ));
    Ok(())
}

/// Without a byte-order mark, Excel reads what is not ASCII in a legacy code page.
fn csv_for_excel(table: &Table) -> String {
    let text = to_csv(table);
    if text.is_ascii() {
        text
    } else {
        format!("\u{feff}{text}")
    }
}

fn lacks_glyphs(group: &usvg::Group) -> bool {
    group.children().iter().any(|node| match node {
        usvg::Node::Group(inner) => lacks_glyphs(inner),
        usvg::Node::Text(text) => {
            let mut glyphs = text
                .layouted()
                .iter()
                .flat_map(|span| &span.positioned_glyphs);
            glyphs.any(|glyph| glyph.id.0 == 0)
        }
        _ => false,
    })
}

/// At twice the size, in a typeface of our own, so that the picture is the same on every machine.
/// Only names that it cannot write, such as Japanese ones, need the machine's typefaces.
fn to_png(id: &str, svg: &str) -> Result<Vec<u8>, String> {
    let mut options = usvg::Options::default();
    options
        .fontdb_mut()
        .load_font_data(dejavu::sans::regular().to_vec());
    let lay_out = |options: &usvg::Options| {
        usvg::Tree::from_str(svg, options).map_err(|error| error.to_string())
    };
    let mut tree = lay_out(&options)?;
    if lacks_glyphs(tree.root()) {
        options.fontdb_mut().load_system_fonts();
        tree = lay_out(&options)?;
    }
    if lacks_glyphs(tree.root()) {
        let text = format!(
            "no typeface on this machine has every letter of {id}.png. Install one, such as Noto \
             Sans, or use {id}.svg."
        );
        say_note(&Note::general(Code::FontLacking, text));
    }
    let size = tree.size().to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(2 * size.width(), 2 * size.height())
        .ok_or("the picture is too large")?;
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(2.0, 2.0),
        &mut pixels.as_mut(),
    );
    pixels.encode_png().map_err(|error| error.to_string())
}

/// Says a view's sentences, and writes its files if asked.
pub fn present(
    title: &str,
    blocks: &[Block],
    export: Option<&Path>,
    settings: &str,
    more: &[(&str, String)],
) -> Result<(), Error> {
    blocks
        .iter()
        .flat_map(Block::sentences)
        .for_each(|note| say_note(&note));
    export.map_or(Ok(()), |folder| {
        write_all(
            folder,
            title,
            blocks,
            &blocks.iter().filter_map(Block::table).collect::<Vec<_>>(),
            settings,
            more,
        )
    })
}
