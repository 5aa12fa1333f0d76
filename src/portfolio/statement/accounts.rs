//! Parts an export by its accounts, which a column, titles between tables, or sheets may name.
//! Accounts are taxed apart and cannot spend each other's cash, so they are never added unasked.

use super::headings::{is_heading, keys, number};
use super::position::{Position, Style};
use super::settings::{ExportSettings, ask};
use super::tables::{Line, PositionTable, section};
use crate::base::{Code, Result, listing};
use crate::market::{Sheet, plain, visible};
use std::collections::BTreeMap;

const NUMBERS: &str = "accountnumber accountno accountid clientaccountid account acct konto kontonummer depot \
                       depotnummer compte conto cuenta rekening";
const NAMES: &str =
    "accountname accountnickname accountalias portfolio portfolioname accountregistration";
/// Words that name an account, and no kind of security.
const KINDS: &str = "ira roth individual joint brokerage 401k 403b isa sipp pension tfsa rrsp hsa custodial rollover taxable";
const IN_TITLES: &str = "account konto depot trust";
/// Sheets under these names are parts of one account.
const CLASSES: &str = "stocks shares equities equity etf etfs funds mutualfunds bonds fixedincome cash aktien fonds anleihen";
const ALL: &str = "all";
/// The column that names accounts is judged on this many rows.
const SAMPLE: usize = 200;

/// One account's lines.
pub struct AccountPart {
    pub name: String,
    pub sheet: Sheet,
    /// Whether other accounts' lines were taken out, so that the totals are not its own.
    pub is_picked: bool,
}

fn has_word(text: &str, words: &str) -> bool {
    text.split([' ', '-', '_', ':'])
        .any(|own| words.split(' ').any(|word| word == plain(own)))
}

/// The account that a line outside the tables names.
fn title(cells: &[String]) -> Option<String> {
    let is_label = |cell: &str| {
        NUMBERS
            .split(' ')
            .chain(NAMES.split(' '))
            .any(|it| it == plain(cell))
    };
    let filled: Vec<&str> = cells
        .iter()
        .map(|it| visible(it))
        .filter(|it| !it.is_empty())
        .collect();
    let text = match filled[..] {
        [_, _, label, name] if section(cells, "Data").is_some() && is_label(label) => {
            return Some(name.into());
        }
        [label, name] if is_label(label) && !is_heading(cells) => return Some(name.into()),
        [text] => text
            .trim_start_matches("Positions for account ")
            .split(" as of ")
            .next()?,
        _ => return None,
    };
    let has_masked_number = ["...", "XXX", "***"].iter().any(|it| text.contains(it))
        && text.ends_with(char::is_numeric);
    let is_one = has_masked_number || has_word(text, KINDS) || has_word(text, IN_TITLES);
    let is_other = has_word(text, "total totals core investment summary");
    (is_one && !is_other && text.len() <= 60 && !text.ends_with('.')).then(|| text.into())
}

/// Under a row of headings, the columns of an account's number and of its name.
fn account_columns(lines: &[Line]) -> Vec<usize> {
    let keys = keys(&lines[0].1);
    let find = |words: &str| {
        words
            .split(' ')
            .find_map(|word| keys.iter().position(|key| key == word))
    };
    let headed: Vec<usize> = find(NAMES).into_iter().chain(find(NUMBERS)).collect();
    if !headed.is_empty() {
        return headed;
    }
    // Under any other heading, such a column has a few words that repeat.
    let rows = lines[1..]
        .iter()
        .take(SAMPLE)
        .take_while(|row| !is_heading(&row.1));
    let names_accounts = |column: &usize| {
        let cells = || {
            rows.clone()
                .filter_map(|row| row.1.get(*column))
                .filter(|it| !it.is_empty())
        };
        let is_of_securities = ["name", "description", "symbol", "ticker"]
            .iter()
            .any(|it| keys[*column].contains(it));
        !is_of_securities
            && cells().any(|it| has_word(it, KINDS))
            && cells().all(|it| it.split(' ').count() <= 3 && number(it).is_none())
    };
    (0..keys.len()).find(names_accounts).into_iter().collect()
}

/// For each line, its account if it has one.
fn owners(sheet: &Sheet) -> Vec<Option<String>> {
    let (mut columns, mut titled, mut last) = (Vec::new(), None, None);
    let named = |cells: &[String], columns: &[usize]| {
        let own = columns
            .iter()
            .filter_map(|&column| cells.get(column))
            .map(|it| visible(it));
        Some(
            own.filter(|it| !it.is_empty())
                .collect::<Vec<_>>()
                .join(" "),
        )
        .filter(|it| !it.is_empty())
    };
    let mut owners = Vec::new();
    for (place, (_, cells)) in sheet.iter().enumerate() {
        let has_numbers = cells.iter().any(|cell| number(cell).is_some());
        let heads_accounts = || {
            cells.len() > 2
                && keys(cells)
                    .iter()
                    .any(|key| NUMBERS.split(' ').any(|it| it == key))
        };
        owners.push(if let Some(name) = title(cells) {
            titled = Some(name);
            titled.clone()
        } else if is_heading(cells)
            || !has_numbers && (section(cells, "Header").is_some() || heads_accounts())
        {
            (columns, last) = (account_columns(&sheet[place..]), None);
            None
        } else if columns.is_empty() || !has_numbers {
            titled.clone().filter(|_| has_numbers)
        } else {
            // A merged cell names its account once. A position that several accounts share stands above their parts.
            let is_a_sum = sheet.get(place + 1).is_some_and(|next| {
                let same = cells
                    .iter()
                    .zip(&next.1)
                    .filter(|(own, next)| own == next && !own.is_empty());
                named(&next.1, &columns).is_some()
                    && section(cells, "Data").is_some()
                    && same.count() > 2
            });
            last = named(cells, &columns).or(last.take().filter(|_| !is_a_sum));
            last.clone()
        });
    }
    owners
}

/// A sheet's accounts, or the sheet itself under its name if it has only one.
fn parts_of(name: String, sheet: Sheet, style: Style) -> Vec<AccountPart> {
    let Some(table) = PositionTable::find(&sheet) else {
        return Vec::new();
    };
    let owners = owners(&sheet);
    let by_line: BTreeMap<usize, &String> = sheet
        .iter()
        .zip(&owners)
        .filter_map(|(line, own)| Some((line.0, own.as_ref()?)))
        .collect();
    let mut accounts: Vec<&String> = Vec::new();
    for (line, cells) in &table.rows {
        let row = Position {
            line: *line,
            cells,
            columns: &table.columns,
            style,
        };
        let is_held = row.has_amount()
            && !row.name().is_empty()
            && !row.is_total()
            && !row.is_linked_account();
        accounts.extend(
            by_line
                .get(line)
                .filter(|own| is_held && !accounts.contains(own)),
        );
    }
    if accounts.len() < 2 {
        let own = accounts
            .first()
            .map(|it| it.to_string())
            .filter(|_| name.is_empty());
        return vec![AccountPart {
            name: own.unwrap_or(name),
            sheet,
            is_picked: false,
        }];
    }
    let part = |account: &String| {
        let is_its = |(line, own): &(&Line, &Option<String>)| match own {
            Some(own) => own == account,
            None => line.1.iter().all(|cell| number(cell).is_none()),
        };
        let lines = sheet
            .iter()
            .zip(&owners)
            .filter(is_its)
            .map(|it| it.0.clone());
        AccountPart {
            name: account.clone(),
            sheet: lines.collect(),
            is_picked: true,
        }
    };
    accounts.into_iter().map(part).collect()
}

/// The parts to read and add up. None if no sheet has positions.
pub fn chosen(sheets: Vec<(String, Sheet)>, style: Style) -> Result<Vec<AccountPart>> {
    let wanted = style.settings.account.as_deref().map(str::trim);
    if wanted.is_some_and(|it| it.eq_ignore_ascii_case(ALL)) {
        let whole = sheets
            .into_iter()
            .filter(|it| PositionTable::find(&it.1).is_some());
        return Ok(whole
            .map(|(name, sheet)| AccountPart {
                name,
                sheet,
                is_picked: false,
            })
            .collect());
    }
    let has_sheets = sheets.len() > 1;
    let own_name = |name: String| if has_sheets { name } else { String::new() };
    let mut parts: Vec<AccountPart> = sheets
        .into_iter()
        .flat_map(|it| parts_of(own_name(it.0), it.1, style))
        .collect();
    let is_a_class = |part: &AccountPart| CLASSES.split(' ').any(|it| it == plain(&part.name));
    let is_one_account = parts.len() < 2 || parts.iter().all(is_a_class);
    let is_unnamed = has_sheets || parts.iter().all(|part| part.name.is_empty());
    if is_one_account && (wanted.is_none() || is_unnamed) {
        return Ok(parts);
    }
    let names: Vec<&str> = parts.iter().map(|part| &part.name[..]).collect();
    let place = pick(style.place, &names, wanted, has_sheets)?;
    Ok(vec![parts.swap_remove(place)])
}

/// The place of the one to read among a history's accounts, unless it is all of them.
pub fn chosen_account(
    file: &str,
    names: &[&str],
    settings: &ExportSettings,
) -> Result<Option<usize>> {
    match settings.account.as_deref().map(str::trim) {
        Some(wanted) if wanted.eq_ignore_ascii_case(ALL) => Ok(None),
        wanted if names.len() < 2 && (wanted.is_none() || names.is_empty()) => Ok(None),
        wanted => pick(file, names, wanted, false).map(Some),
    }
}

/// An account is found by its whole name, or by its name or its number alone.
fn pick(file: &str, names: &[&str], wanted: Option<&str>, has_sheets: bool) -> Result<usize> {
    let spaced = |name: &str| format!(" {} ", name.to_lowercase());
    let wanted_words = spaced(wanted.unwrap_or_default());
    let tests: [&dyn Fn(&str) -> bool; 2] =
        [&|it| it == wanted_words, &|it| it.contains(&wanted_words)];
    for is_it in tests {
        if let [only] = Vec::from_iter((0..names.len()).filter(|&it| is_it(&spaced(names[it]))))[..]
        {
            return Ok(only);
        }
    }
    let cause = match wanted {
        Some(wanted) => format!(
            "\"{wanted:.60}\" is not one of its accounts: {}",
            listing(names)
        ),
        None if has_sheets => format!(
            "it has positions on several sheets, or in several accounts: {}",
            listing(names)
        ),
        None => format!("it has several accounts: {}", listing(names)),
    };
    let mut choices: Vec<(&str, &str)> = names.iter().map(|name| (*name, *name)).collect();
    choices.extend((names.len() > 1).then_some((ALL, "All, added up")));
    Err(ask(
        Code::WhichAccount,
        file,
        cause,
        "Which one is this project's?",
        "account",
        &choices,
    ))
}
