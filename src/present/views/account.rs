//! The real account as sentences, a chart and tables: how it went, and its tax.
use crate::base::Format::{Cents, Exact, Money, Percent, Points, Price};
use crate::base::{Day, Format, Stamp};
use crate::present::{Axis, Block, Cell, Chart, Colour, Mark, Table, Trace};
use crate::study::account::{AccountReport, HoldingTerm, Weighting};

fn date(day: Day) -> Cell {
    Cell::date(Stamp::Day(day))
}

fn term(term: HoldingTerm) -> Cell {
    Cell::text(if term == HoldingTerm::Long {
        "Long"
    } else {
        "Short"
    })
}

fn filled(table: Table, rows: impl Iterator<Item = Vec<Cell>>) -> Option<Block> {
    Some(Table {
        rows: rows.collect(),
        ..table
    })
    .filter(|table| !table.rows.is_empty())
    .map(Block::Table)
}

impl AccountReport {
    fn money(&self, amount: f64) -> String {
        let currency = self.currency.as_ref().map(|it| format!(" {it}"));
        Format::rounded(amount) + &currency.unwrap_or_default()
    }

    fn days(&self) -> i32 {
        self.dates[self.dates.len() - 1].0 - self.dates[0].0
    }

    fn story(&self) -> String {
        let last = self.dates.len() - 1;
        let worth = format!(
            "On {} your account was worth {}, of which you paid in {}.",
            self.dates[last],
            self.money(self.value[last]),
            Format::rounded(self.paid_in[last])
        );
        if last == 0 {
            return worth + " Give later prices to see how it goes.";
        }
        let [own, index] = [self.total_return, self.benchmark_return].map(|it| Points.show(it));
        let alike = Format::rounded(self.benchmark[last]);
        format!(
            "{worth} The same money in the benchmark would be {alike}. Since {} it has returned {own}, and the benchmark {index}.",
            self.dates[0]
        )
    }

    fn chart(&self) -> Chart {
        let dates: Vec<Stamp> = self.dates.iter().copied().map(Stamp::Day).collect();
        let line = |name: &str, colour, mark, values: &[f64]| {
            Trace::over(&dates, name, colour, mark, values.iter().copied())
        };
        let caption =
            "The benchmark gets the same deposits and withdrawals, and pays no costs or tax.";
        Chart {
            traces: vec![
                line("Paid in", Colour::Muted, Mark::Dashed, &self.paid_in),
                line(
                    &self.benchmark_name,
                    Colour::Ink,
                    Mark::Line,
                    &self.benchmark,
                ),
                line("Your account", Colour::Nth(0), Mark::Line, &self.value),
            ],
            is_lead: true,
            ..Chart::new(
                "value",
                "Your account and the benchmark",
                caption,
                Axis::dates(&dates),
                Axis::new("Value", Money),
            )
        }
    }

    fn measures(&self) -> Option<Block> {
        let caption = "Time-weighted leaves out when you paid in, and money-weighted counts it. A yearly return needs a year, and a tracking error twelve dates.";
        let table = Table::new(
            "returns",
            "Returns",
            caption,
            &[("Measure", ""), ("Figure", "")],
        );
        let (metrics, has_a_year) = (&self.metrics, self.days() >= 360);
        let rows = [
            ("Time-weighted return", Some(self.total_return), Points),
            ("The benchmark's", Some(self.benchmark_return), Points),
            (
                "Time-weighted, a year",
                metrics.cagr.filter(|_| has_a_year),
                Points,
            ),
            (
                "Money-weighted, a year",
                metrics.money_weighted_return.filter(|_| has_a_year),
                Points,
            ),
            (
                "Tracking error, as it came out",
                metrics.tracking_error.filter(|_| self.dates.len() >= 12),
                Points,
            ),
            (
                "Tracking error, as forecast",
                self.expected_tracking_error,
                Points,
            ),
            ("Deepest fall", Some(metrics.max_drawdown), Points),
            ("Costs of trading", Some(metrics.costs), Cents),
        ];
        filled(
            table,
            rows.into_iter().filter_map(|(name, value, format)| {
                Some(vec![Cell::text(name), Cell::Number(value?, format)])
            }),
        )
    }

    fn weightings(&self, id: &str, noun: &str, rows: &[Weighting]) -> Option<Block> {
        let (held, others): (Vec<&Weighting>, Vec<&Weighting>) = rows
            .iter()
            .partition(|it| it.value > 0.0 || it.benchmark >= Some(0.01));
        let rest = Weighting {
            name: "All others".into(),
            benchmark: others.iter().map(|it| it.benchmark).sum(),
            ..Weighting::default()
        };
        let columns = [
            noun,
            "Value",
            "Your weight",
            "In the benchmark",
            "Difference",
        ]
        .map(|name| (name, ""));
        let table = Table::new(
            id,
            format!("Holdings by {}", noun.to_lowercase()),
            format!("You also have {} in cash.", Cents.show(self.cash)),
            &columns,
        );
        let row = |it: &Weighting| {
            let optional =
                |value: Option<f64>| value.map_or(Cell::Empty, |value| Cell::Number(value, Points));
            vec![
                Cell::text(&it.name),
                Cell::Number(it.value, Cents),
                Cell::Number(it.weight, Points),
                optional(it.benchmark),
                optional(it.benchmark.map(|own| it.weight - own)),
            ]
        };
        filled(
            table,
            held.into_iter()
                .chain((!others.is_empty()).then_some(&rest))
                .map(row),
        )
    }

    /// How it went, what it holds, and when to come back.
    pub fn performance(&self) -> Vec<Block> {
        let has_dates = self.dates.len() > 1;
        let reminders = Table::new(
            "reminders",
            "When to come back",
            "",
            &[("Date", ""), ("What happens", "")],
        );
        let blocks = [
            Some(Block::Story(self.story())),
            (!self.notes.is_empty()).then(|| Block::Notes(self.notes.clone())),
            has_dates.then(|| self.chart().into()),
            self.measures().filter(|_| has_dates),
            self.weightings("sectors", "Sector", &self.sectors),
            self.weightings("holdings", "Asset", &self.holdings),
            filled(
                reminders,
                self.reminders
                    .iter()
                    .map(|it| vec![date(it.date), Cell::text(&it.text)]),
            ),
        ];
        blocks.into_iter().flatten().collect()
    }

    fn tax_story(&self) -> String {
        let Some(year) = self.years.last() else {
            return String::new();
        };
        let (record, gain) = (year.record, year.record.gains.total());
        let realised = format!(
            "a net {} of {}",
            if gain < 0.0 { "loss" } else { "gain" },
            Cents.show(gain.abs())
        );
        let tax = match year.tax {
            _ if !self.is_taxed => {
                "Give your rates under Tax in the set-up to see what that costs.".into()
            }
            tax if tax < 0.0 => format!("That saves {} in tax.", Format::rounded(-tax)),
            tax => format!(
                "The tax on that is {}, of which {} has been taken from the cash.",
                Cents.show(tax),
                Cents.show(record.paid)
            ),
        };
        format!(
            "In {} you have realised {realised}, and received {} in dividends. {tax}",
            record.year,
            Cents.show(record.dividends)
        )
    }

    fn years_table(&self) -> Option<Block> {
        let columns = [
            ("Year", ""),
            (
                "Short-term",
                "Net gains, without what is disallowed or carried in.",
            ),
            ("Long-term", ""),
            (
                "Disallowed",
                "Losses that wash sales have moved to other shares.",
            ),
            ("Dividends", ""),
            ("Interest", ""),
            ("Loss carried on", ""),
            (
                "Tax",
                "For the whole year, at your rates. Below zero, saved.",
            ),
            ("Taken from the cash", ""),
        ];
        let table = Table::new(
            "tax-years",
            "Tax years",
            "Calendar years. Allowances are not counted, and this is no tax advice.",
            &columns,
        );
        filled(
            table,
            self.years.iter().rev().map(|year| {
                let it = year.record;
                let amounts = [
                    it.gains.short,
                    it.gains.long,
                    it.disallowed,
                    it.dividends,
                    it.interest,
                    year.carried.total(),
                    year.tax,
                    it.paid,
                ];
                [Cell::text(it.year.to_string())]
                    .into_iter()
                    .chain(amounts.map(|amount| Cell::Number(amount, Cents)))
                    .collect()
            }),
        )
    }

    fn sales_table(&self, year: i32) -> Option<Block> {
        let columns = [
            "Description of property",
            "Date acquired",
            "Date sold",
            "Proceeds",
            "Cost basis",
            "Code",
            "Adjustment",
            "Gain or loss",
            "Term",
        ];
        let caption = "In the columns of Form 8949. W marks a wash sale. Check them against your broker's statement.";
        let table = Table::new(
            &format!("sales-{year}"),
            format!("Sales in {year}"),
            caption,
            &columns.map(|name| (name, "")),
        );
        let cents = |amount: f64| (100.0 * amount).round() / 100.0;
        filled(
            table,
            self.sales
                .iter()
                .filter(|sale| sale.sold.parts().0 == year)
                .map(|sale| {
                    // The form's columns must add up as they are written.
                    let [proceeds, basis, disallowed] =
                        [sale.proceeds, sale.basis, sale.disallowed].map(cents);
                    let is_washed = disallowed > 0.0;
                    vec![
                        Cell::text(format!(
                            "{} sh. {}",
                            Exact.show((1e6 * sale.shares).round() / 1e6),
                            sale.asset
                        )),
                        date(sale.acquired),
                        date(sale.sold),
                        Cell::Number(proceeds, Cents),
                        Cell::Number(basis, Cents),
                        if is_washed {
                            Cell::text("W")
                        } else {
                            Cell::Empty
                        },
                        if is_washed {
                            Cell::Number(disallowed, Cents)
                        } else {
                            Cell::Empty
                        },
                        Cell::Number(proceeds - basis + disallowed, Cents),
                        term(sale.term),
                    ]
                }),
        )
    }

    fn lots_table(&self) -> Option<Block> {
        let columns = [
            "Asset",
            "Held since",
            "Shares",
            "Cost of a share",
            "Gain",
            "Gain in percent",
            "Term",
            "Do not buy until after",
        ];
        let table = Table::new(
            "held-lots",
            "Lots that you hold",
            "At the latest prices.",
            &columns.map(|name| (name, "")),
        );
        filled(
            table,
            self.tax_lots.iter().map(|lot| {
                vec![
                    Cell::text(&lot.asset),
                    date(lot.date),
                    Cell::Number((1e6 * lot.shares).round() / 1e6, Exact),
                    Cell::Number((1e4 * lot.price).round() / 1e4, Price),
                    Cell::measure(lot.gain, Cents),
                    Cell::measure(
                        lot.gain.map(|gain| gain / (lot.shares * lot.price)),
                        Percent,
                    ),
                    term(lot.term),
                    lot.no_purchase_until.map_or(Cell::Empty, date),
                ]
            }),
        )
    }

    /// Each year's gains and tax, its sales, and the lots that are held.
    pub fn tax(&self) -> Vec<Block> {
        let lacking = self
            .notes
            .iter()
            .filter(|note| note.code == crate::base::Code::NeedsBasis);
        let sales = self
            .years
            .iter()
            .rev()
            .filter_map(|year| self.sales_table(year.record.year));
        let start = [Block::Story(self.tax_story())]
            .into_iter()
            .chain(lacking.cloned().map(Block::Warning));
        start
            .chain(self.years_table())
            .chain(sales)
            .chain(self.lots_table())
            .collect()
    }
}
