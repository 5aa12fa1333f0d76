//! The account: its costs, flows, currencies and tax.

use super::limits;
use crate::state::State;
use crate::widgets::by_asset::{amounts, by_asset};
use crate::widgets::field::{Label, bound, error, field, fields, fold, list, named, select, text};
use crate::widgets::{action, actions, caption};
use leptos::prelude::*;
use serde_json::{Value, json};
use tracktree::study::{Edit, Field, TAX_PRESETS, path};

pub fn account(state: State) -> AnyView {
    let keys = [
        "backtest.start",
        "backtest.end",
        "costs.buy",
        "costs.sell",
        "costs.fixed",
        "cash_rate",
        "portfolio.dividends",
    ];
    let flows = move || {
        let add = move || Edit::Set {
            key: format!("flows[{}]", state.count("flows")),
            value: json!({"amount": 500, "every": "monthly"}),
        };
        list(state, "flows".into(), "flow", add, |state, key| {
            fields(state, key, &["amount", "every", "date"])
        })
    };
    vec![
        fields(state, "", &keys),
        fold("Deposits and withdrawals", flows),
        fold("Currencies", move || currencies(state)),
        fold("Tax", move || tax(state)),
        fold("Starting holdings", move || {
            amounts(state, "portfolio.holdings", |_, _| 0.into())
        }),
        fold("Costs of single assets", move || limits::costs(state)),
    ]
    .into_any()
}

fn tax(state: State) -> AnyView {
    let is_taxed = Memo::new(move |_| !state.get("tax").is_null());
    let rest = move || {
        let keys = [
            "long",
            "gains_budget",
            "dividends",
            "dividend_yield",
            "long_after",
            "wash_sale",
            "wash_gains",
            "relief",
            "losses",
            "deduction",
            "withheld",
        ];
        let remove = action("Remove the tax", move || state.set("tax", Value::Null));
        is_taxed
            .get()
            .then(|| vec![fields(state, "tax", &keys), actions(vec![remove])])
    };
    let about =
        caption("The rates are yours. Allowances are not counted, and this is no tax advice.");
    view! { <div data-key="tax">{about}{tax_presets(state)}{error(state, "tax")}{fields(state, "tax", &["short"])}{rest}</div> }.into_any()
}

fn tax_presets(state: State) -> AnyView {
    let chosen = RwSignal::new(String::new());
    let preset = move || TAX_PRESETS.iter().find(|it| it.country == *chosen.read());
    let choose = move |country: String| {
        chosen.set(country);
        untrack(preset).iter().for_each(|it| {
            state.set(
                "tax",
                tracktree::base::json::parse(it.tax).unwrap_or_default(),
            )
        });
    };
    let countries = || {
        [
            vec![(String::new(), "Choose…".into())],
            named(TAX_PRESETS.map(|it| it.country.into())),
        ]
        .concat()
    };
    let choice = select(
        Label::new(
            state,
            "tax-preset",
            "Start from the rules of",
            "It replaces the settings below.",
        ),
        countries,
        move || chosen.get(),
        choose,
    );
    view! { <div class="fields">{choice}</div>{move || preset().map(|it| caption(it.caveat))} }
        .into_any()
}

fn currencies(state: State) -> Vec<AnyView> {
    let own = vec![
        field(state, "data.currency".into()),
        field(state, path::entry("data.quoted_in", "*")),
    ];
    vec![
        view! { <div class="fields">{own}</div> }.into_any(),
        caption(
            "Add the European Central Bank's file of rates as it is downloaded, and prices are converted.",
        ),
        fold("Currencies of single series", move || {
            amounts(state, "data.quoted_in", |_, _| "USD".into())
        }),
        fold("Other exchange rates", move || rates(state)),
    ]
}

fn rates(state: State) -> AnyView {
    let pairs = Memo::new(move |_| {
        Vec::from_iter(
            state
                .get("data.rates")
                .as_object()
                .into_iter()
                .flat_map(|it| it.keys().cloned()),
        )
    });
    let help = Field::of("data.rates").expect("it is in the list").help;
    let row = move |pair: String| {
        let key = StoredValue::new(path::entry("data.rates", &pair));
        let series = move || {
            [(String::new(), "Remove it".into())]
                .into_iter()
                .chain(named(
                    state.data.read().series.iter().map(|it| it.name.clone()),
                ))
                .collect()
        };
        select(
            Label::new(state, key.get_value(), pair, help),
            series,
            move || {
                state
                    .get(&key.read_value())
                    .as_str()
                    .unwrap_or_default()
                    .into()
            },
            move |name| {
                state.set(
                    &key.get_value(),
                    Some(name).filter(|name| !name.is_empty()).into(),
                )
            },
        )
    };
    let add = move |pair: String| {
        let pair = pair.trim().to_uppercase();
        // The series that is named like the pair, or like its second currency, is likeliest.
        let names = [
            pair.clone(),
            pair.replace('/', ""),
            pair.rsplit('/').next().unwrap_or_default().into(),
        ];
        let found = names
            .iter()
            .find(|name| state.data.read_untracked().find(name).is_some());
        state.set(
            &path::entry("data.rates", &pair),
            found.unwrap_or(&pair).clone().into(),
        );
    };
    let adding = move || {
        text(
            Label::new(state, "data.rates", "Add a pair, such as EUR/USD", help),
            String::new(),
            add,
        )
    };
    view! { <div class="fields">{move || (pairs.get().into_iter().map(row).collect::<Vec<_>>(), adding())}</div> }.into_any()
}

/// A benchmark that is a mix of series.
pub fn blend(state: State) -> AnyView {
    let is_blend = Memo::new(move |_| state.get("data.benchmark").is_object());
    let begin = move || {
        let name = state
            .now
            .read_untracked()
            .form
            .study
            .data
            .benchmark
            .to_string();
        state.set("data.benchmark", json!({name: 1}));
    };
    fold("Follow a blend", move || match is_blend.get() {
        true => shares_of_a_blend(state, "blend-part"),
        false => actions(vec![action("Blend it with other series", begin)]),
    })
}

pub fn shares_of_a_blend(state: State, id: &'static str) -> AnyView {
    let share = |state: State, key: String, name: String| {
        let field = Field::of("blend").expect("it is in the list");
        bound(Label::new(state, key, name, field.help), field)
    };
    by_asset(state, "data.benchmark", id, |_, _| 0.into(), share)
}
