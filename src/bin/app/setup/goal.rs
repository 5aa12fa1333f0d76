//! The few questions that matter: what to follow, with how much, in how many holdings, how often,
//! and above which floor.

use crate::state::State;
use crate::widgets::field::{Label, bound, checkbox, field, named, select};
use crate::widgets::{action, actions};
use leptos::prelude::*;
use serde_json::Value;
use tracktree::optimise::ModelName;
use tracktree::projects::Action;
use tracktree::study::{Benchmark, Edit, Field};

const SCHEDULES: [(&str, &str); 5] = [
    ("", "Every period"),
    ("monthly", "Monthly"),
    ("quarterly", "Quarterly"),
    ("yearly", "Yearly"),
    ("once", "Only once"),
];
/// With no more series than these, they may be funds to mix, and no index with its members.
const MAX_MIXED: usize = 8;
const EXCLUDED: &str = "limits.exclude.sector";

/// They are about the first strategy that tracks, or else the first.
pub fn goal(state: State) -> AnyView {
    let subject = Memo::new(move |_| {
        let now = state.now.read();
        let models = || {
            now.form
                .study
                .strategies
                .iter()
                .map(|it| it.model.name())
                .enumerate()
        };
        models()
            .find(|it| it.1 == ModelName::Track)
            .or(models().next())
    });
    // A floor that the study has already is the one to show.
    let floored = Memo::new(move |_| {
        let has_floor = |index: &usize| !state.get(&format!("strategies[{index}].floor")).is_null();
        let own = subject.get().map(|it| it.0);
        own.into_iter()
            .chain(0..state.count("strategies"))
            .find(has_floor)
            .filter(|index| Some(*index) != own)
    });
    let of_strategy = move || {
        let has_history = !state.lacks_history.get();
        subject
            .get()
            .map(|(index, model)| of_strategy(state, index, model, has_history, floored.get()))
    };
    let whose = move || {
        let (now, index) = (state.now.read(), subject.get()?.0);
        let study = &now.form.study;
        let name = (study.strategies.len() > index.max(1)).then(|| study.strategy_name(index))?;
        Some(match floored.get() {
            Some(other) => format!(
                "The holdings and the schedule are those of {name}, and the floor is that of {}.",
                study.strategy_name(other)
            ),
            None => format!("The holdings, the schedule and the floor are those of {name}."),
        })
    };
    view! {
        <div class="fields goal">{move || (!state.lacks_history.get()).then(|| untrack(|| benchmark(state)))}{field(state, "portfolio.cash".into())}{whole_shares(state, "goal-lot")}{of_strategy}</div>
        <p class="hint">{whose}</p>
        {move || sectors(state)}
    }
    .into_any()
}

/// The same, as the one screen that follows new data.
pub fn proposal(state: State) -> AnyView {
    let begin = move |_| {
        if state.lacks_history.get_untracked() && !state.now.read_untracked().has_holdings() {
            state.set("today.cash", untrack(|| state.get("portfolio.cash")));
        }
        state.dispatch(Action::Begin);
    };
    let may_be_a_mix = Memo::new(move |_| {
        (2..=MAX_MIXED).contains(&state.data.read().series.len())
            && state.get("data.weights").is_null()
    });
    let label = move || {
        if state.lacks_history.get() {
            "Make the buy list"
        } else {
            "Run the backtest"
        }
    };
    view! {
        <section class="proposal">
            <h2>"What do you want?"</h2>
            <p class="caption">"These are proposed from your data. Costs, deposits and tax are in the set-up."</p>
            {goal(state)}
            {move || may_be_a_mix.get().then(|| mix(state))}
            <button type="button" class="primary" id="begin" on:click=begin>{label}</button>
        </section>
    }
    .into_any()
}

/// Offers to hold all the series at shares of the user's choice.
fn mix(state: State) -> AnyView {
    let begin = move || {
        let series = state.data.read_untracked().series.clone();
        let each = 100 / series.len();
        let share = |place: usize| if place == 0 { 100 - each * (series.len() - 1) } else { each } as f64 / 100.0;
        state.set(
            "data.benchmark",
            series
                .iter()
                .enumerate()
                .map(|(place, it)| (it.name.clone(), share(place)))
                .collect(),
        );
    };
    let is_mix = Memo::new(move |_| state.get("data.benchmark").is_object());
    let body = move || match is_mix.get() {
        true => super::account::shares_of_a_blend(state, "mix-part"),
        false => actions(vec![action("Hold a mix of these instead", begin)]),
    };
    body.into_any()
}

/// One answer serves the backtest, the outlook and today's orders.
pub fn whole_shares(state: State, alias: &'static str) -> AnyView {
    let about = Field::of("portfolio.lot").expect("it is in the list");
    let given = move || about.show(&state.get(about.key));
    let choices = move || {
        let own = given();
        let mut choices = Vec::from(
            [("1", "Whole shares"), ("0", "Fractions")]
                .map(|it| (it.0.to_string(), it.1.to_string())),
        );
        match &own[..] {
            "0" | "1" => {}
            "" => choices.push((own, "Whole, today only".into())),
            _ => choices.push((own.clone(), format!("Multiples of {own}"))),
        }
        choices
    };
    let label = Label::new(state, about.key, "Orders are in", about.help).known_as(alias);
    select(label, choices, given, move |typed| {
        state.set(about.key, about.read(&typed))
    })
}

fn benchmark(state: State) -> AnyView {
    let about = Field::of("data.benchmark").expect("it is in the list");
    let members = || Benchmark::Members.to_string();
    let prices = move || {
        let data = state.data.read();
        let has_prices = data.series.iter().any(|it| !it.is_rate);
        let mut choices = named(
            data.series
                .iter()
                .filter(|it| !(it.is_rate && has_prices))
                .map(|it| it.name.clone()),
        );
        if !state.get("data.weights").is_null() {
            choices.insert(0, (members(), "The members, at their weights".into()));
        }
        choices
    };
    select(
        Label::new(state, about.key, about.label, about.help),
        prices,
        move || state.now.read().form.study.data.benchmark.to_string(),
        move |name| match name == members() {
            true => state.set(about.key, Value::Null),
            false => state.edit(Edit::SetBenchmark(name)),
        },
    )
}

fn of_strategy(
    state: State,
    index: usize,
    model: ModelName,
    has_history: bool,
    floored: Option<usize>,
) -> Vec<AnyView> {
    let about = |key: &str, text: &'static str, alias: &'static str| {
        let index = floored.filter(|_| key == "floor").unwrap_or(index);
        let key = format!("strategies[{index}].{key}");
        let field = Field::of(&key).expect("it is in the list");
        (
            Label::new(state, key, text, field.help).known_as(alias),
            field,
        )
    };
    let typed = |key: &str, text, alias| {
        model
            .takes(key)
            .then(|| about(key, text, alias))
            .map(|it| bound(it.0, it.1))
    };
    let (label, field) = about("rebalance", "How often to trade", "goal-schedule");
    let key = StoredValue::new(format!("strategies[{index}].rebalance"));
    let choices = move || {
        let mut choices =
            Vec::from(SCHEDULES.map(|(value, text)| (value.to_string(), text.to_string())));
        let periods = state.get(&key.read_value()).as_u64();
        choices.extend(periods.map(|count| (count.to_string(), format!("Every {count} periods"))));
        choices
    };
    let schedule = select(
        label,
        choices,
        move || field.show(&state.get(&key.read_value())),
        move |typed| state.set(&key.get_value(), field.read(&typed)),
    );
    let floor = typed("floor", "Floor, if you want one", "goal-floor");
    [
        typed("max_assets", "Most holdings", "goal-holdings"),
        has_history.then_some(schedule),
        floor.filter(|_| has_history),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn sectors(state: State) -> Option<AnyView> {
    let excluded = move || state.get(EXCLUDED).as_array().cloned().unwrap_or_default();
    let choice = |sector: &String| {
        let (own, turned) = (Value::from(&sector[..]), Value::from(&sector[..]));
        checkbox(
            sector.clone(),
            move || excluded().contains(&own),
            move |is_on| {
                let mut all = untrack(excluded);
                all.retain(|known| *known != turned);
                all.extend(is_on.then(|| turned.clone()));
                state.set(EXCLUDED, Some(all).filter(|all| !all.is_empty()).into());
            },
        )
    };
    let choices: Vec<AnyView> = state.data.read().sectors.iter().map(choice).collect();
    (!choices.is_empty()).then(|| view! { <fieldset><legend>"Leave out"</legend><div class="checks sectors">{choices}</div></fieldset> }.into_any())
}
