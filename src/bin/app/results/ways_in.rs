//! Beside an example: the ways to begin with one's own money.

use crate::state::State;
use crate::widgets::field::fold;
use crate::widgets::{forward, picker};
use leptos::prelude::*;
use tracktree::projects::{Action, ImportIntent};

pub fn ways_in(state: State) -> impl IntoView {
    let is_example = Memo::new(move |_| state.now.read().is_on_example_data());
    let ways = move || {
        view! {
            <section class="ways-in" aria-label="Ways to begin">
                <div class="actions">
                    <span>"This is an example. To begin:"</span>
                    {picker(state, "Follow an index from a fund's file", "button", |files| Action::Give(files, ImportIntent::OwnData))}
                    {forward(state, "Keep a mix of funds", Action::OpenMix)}
                </div>
                {fold("Where do I get a fund's file?", where_funds_files_are)}
            </section>
        }
    };
    move || is_example.get().then(ways)
}

fn where_funds_files_are() -> AnyView {
    view! {
        <ol class="steps">
            <li>"Choose an index fund that follows what you want. For the S&P 500, iShares has IVV and State Street has SPY."</li>
            <li>"Open that fund's page on its issuer's site, and go to Holdings."</li>
            <li>"Download them all, as CSV or Excel. It is free, and needs no account."</li>
            <li>"Give that file here as it is. iShares' files have prices, so you get orders in shares. State Street's give orders in money."</li>
        </ol>
    }
    .into_any()
}

/// In place of a tab that has nothing to show without past prices.
pub fn needs_history(state: State) -> AnyView {
    view! {
        <section class="proposal" id="needs-history">
            <h2>"This needs past prices"</h2>
            <p>"Today's orders do not: they are under Trades today. A backtest, the outlook and a floor need a year or more of prices, and the orders gain from them too."</p>
            <p>"With Python and a copy of tracktree's source, this downloads them from Yahoo into one file, for a fund's file or a list of tickers:"</p>
            <pre>"pip install \"./python[history]\"\ntracktree-history IVV_holdings.csv -o prices.csv"</pre>
            <div class="actions">
                {picker(state, "Add past prices", "button", |files| Action::Give(files, ImportIntent::More))}
                <a class="button quiet" href="manual/history.html">"How it works"</a>
            </div>
        </section>
    }
    .into_any()
}
