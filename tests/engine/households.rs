//! Several accounts, and the wash-sale rule across them.
use crate::support::*;
use serde_json::{Value, json};
use tracktree::{AccountBatch, Options};

fn model(accounts: Value) -> Value {
    json!({"version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index", "currency": "USD"}, "scenarios": {"window": 26}, "costs": {"buy": 0.0005, "sell": 0.0005},
        "strategies": [{"model": "track", "max_assets": 12}], "tax": {"short": 0.35, "long": 0.15, "relief": "best", "losses": "credit"}, "accounts": accounts})
}

fn trades(study: &Value, csv: &str) -> Value {
    serde_json::from_str(
        &tracktree::trades(
            &study.to_string(),
            &[("prices.csv", csv.as_bytes())],
            &Options::default(),
        )
        .unwrap(),
    )
    .unwrap()
}

/// Over a year of visits: the sales at a loss, and those of them that another account's purchase washes.
fn wash_sales(household: Value) -> (usize, usize) {
    let rows = prices(4, 30, 84);
    let account = |name: &str, cash: f64| json!({"name": name, "household": household, "today": {"cash": cash}});
    let mut study = model(json!([
        account("IRA", 60_000.0),
        account("Joint", 200_000.0),
        account("Mine", 90_000.0)
    ]));
    study["accounts"][0]["tax"] = Value::Null;
    let (mut purchases, mut losses) = (Vec::new(), Vec::new());
    for week in (31..84).step_by(4) {
        for (place, own) in trades(&study, &to_csv(&rows[..=week]))["accounts"]
            .as_array()
            .unwrap()
            .iter()
            .enumerate()
        {
            for order in own["orders"].as_array().unwrap_or_else(|| panic!("{own}")) {
                let is_loss = order["sale"]["lots"].as_array().is_some_and(|lots| {
                    lots.iter()
                        .any(|lot| lot["price"].as_f64() > order["price"].as_f64())
                });
                purchases.extend(
                    (order["amount"].as_f64() > Some(0.0))
                        .then(|| (order["asset"].clone(), friday(week).0, place)),
                );
                losses.extend(is_loss.then(|| (order["asset"].clone(), friday(week).0, place)));
            }
            study["accounts"][place]["today"] = own["next_today"].clone();
            study["accounts"][place]["today"]["deposit"] = json!(2000);
        }
    }
    let is_washed = |loss: &&(Value, i32, usize)| {
        purchases
            .iter()
            .any(|it| it.0 == loss.0 && (it.1 - loss.1).abs() <= 30 && it.2 != loss.2)
    };
    (losses.len(), losses.iter().filter(is_washed).count())
}

#[test]
fn a_household_of_three_washes_no_loss_in_a_year() {
    let (together, apart) = (wash_sales(json!("A")), wash_sales(Value::Null));
    assert!(
        together.0 >= 5 && together.1 == 0 && apart.1 > 0,
        "{together:?} {apart:?}"
    );
}

#[test]
fn an_account_in_no_household_gets_its_own_orders_and_an_error_stops_no_other() {
    let csv = to_csv(&prices(4, 30, 60));
    let own = json!({"name": "B", "tax": null, "costs": {"fixed": 1}, "limits": {"exclude": {"assets": ["A1"]}}, "today": {"cash": 9000}});
    let study = model(
        json!([{"name": "A", "today": {"shares": {"NONE": 1}}}, own, {"name": "C", "today": {"cash": 500}}]),
    );
    let (all, mut alone) = (trades(&study, &csv), model(Value::Null));
    ["tax", "costs", "limits", "today"]
        .into_iter()
        .for_each(|key| alone[key] = own[key].clone());
    assert_eq!(
        (
            &all["accounts"][0]["error_code"],
            &all["accounts"][1]["orders"]
        ),
        (&json!("unknown_asset"), &trades(&alone, &csv)["orders"])
    );

    let batch = AccountBatch::plan(
        &study.to_string(),
        &[("prices.csv", csv.as_bytes())],
        &Options::default(),
    )
    .unwrap();
    let parts = [batch.run(1..3).unwrap(), batch.run(0..1).unwrap()];
    assert_eq!(
        serde_json::from_str::<Value>(&batch.join(&parts).unwrap()).unwrap(),
        all
    );
    assert!(batch.join(&parts[..1]).is_err());
}

#[test]
fn an_account_that_is_not_managed_counts_by_its_trades_and_a_budget_is_shared() {
    let rows = prices(4, 30, 60);
    let lot = |asset: usize, price: f64| json!({"asset": format!("A{asset}"), "shares": 300, "price": price, "date": "2019-01-07"});
    let sells = |others: Value| {
        let other = json!({"name": "Work", "household": "a ", "managed": false, "tax": null, "today": {"transactions": others}});
        let all = trades(
            &model(
                json!([{"name": "Mine", "household": "A", "today": {"tax_lots": [lot(1, 1.3 * rows[59][1])]}}, other]),
            ),
            &to_csv(&rows),
        );
        assert!(
            all["accounts"][1].get("orders").is_none() && all["accounts"][1].get("error").is_none()
        );
        all["accounts"][0]["orders"][0]["amount"].as_f64() < Some(0.0)
    };
    assert!(
        sells(json!([]))
            && !sells(
                json!([{"date": friday(58), "type": "buy", "asset": "A1", "shares": 1, "price": 100}])
            )
    );

    let gainer = |name: &str, asset| json!({"name": name, "household": "A", "today": {"tax_lots": [lot(asset, 10.0)]}});
    let study = crate::bad_input::with(
        model(json!([gainer("X", 1), gainer("Y", 2)])),
        "tax/gains_budget",
        json!(5000),
    );
    let all = trades(&study, &to_csv(&rows));
    let gains: f64 = (0..2)
        .map(|it| all["accounts"][it]["tax_year"]["long"].as_f64().unwrap())
        .sum();
    assert!((4000.0..=5000.001).contains(&gains), "{gains}");
}

#[test]
fn the_rest_completes_a_holding_without_prices_towards_the_index() {
    let members = (1..=8).map(|it| format!("{},A{it},12.5\n", friday(59)));
    let labels = String::from_iter(
        (1..=8).map(|it| format!("A{it},{}\n", if it < 5 { "Tech" } else { "Food" })),
    );
    let files = [
        to_csv(&prices(4, 8, 60)),
        format!("date,ticker,weight\n{}", String::from_iter(members)),
        format!("ticker,sector\nWORK,Tech\n{labels}"),
    ];
    let study = json!({"version": 1, "data": {"files": ["p.csv"], "weights": "w.csv", "labels": "l.csv", "benchmark": "Index"}, "scenarios": {"window": 52},
        "strategies": [{"model": "track"}], "limits": {"assets": {"WORK": {"sell": false}}}, "today": {"money": {"WORK": 50_000}, "cash": 50_000}});
    let named = Vec::from_iter(
        ["p.csv", "w.csv", "l.csv"]
            .into_iter()
            .zip(files.iter().map(String::as_bytes)),
    );
    let orders: tracktree::study::today::Orders = serde_json::from_str(
        &tracktree::trades(&study.to_string(), &named, &Options::default()).unwrap(),
    )
    .unwrap();
    let in_food: f64 = orders
        .orders
        .iter()
        .filter(|it| ("A5"..="A8").contains(&&it.asset[..]))
        .map(|it| it.amount)
        .sum();
    assert!(
        in_food > 30_000.0 && orders.to_place().iter().all(|it| it.asset != "WORK"),
        "{in_food}"
    );
}

#[test]
fn orders_export_in_cents_as_a_basket_and_over_no_file_of_the_users() {
    let study = model(
        json!([{"name": "=U1", "today": {"cash": 5000}}, {"name": "U2", "today": {"cash": 7000}}]),
    );
    let folder =
        crate::command_line::folder_with(&study, &to_csv(&prices(4, 3, 60)).replace("A1", "BRK-B"));
    let export = || {
        crate::command_line::tracktree(folder.path(), &["trades", "study.json", "--export", "."])
    };
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    export().json();
    assert!(read("ibkr-basket.csv").starts_with(
        "Action,Quantity,Symbol,SecType,Exchange,Currency,TimeInForce,OrderType,Account\nBUY,"
    ));
    assert!(
        read("ibkr-basket.csv").contains(",BRK B,STK,SMART,USD,DAY,MKT,U2")
            && read("all-orders.csv").contains("\n'=U1,")
    );
    assert!(read("all-orders.csv").lines().skip(1).all(|line| {
        line.split(',')
            .nth(5)
            .unwrap()
            .split('.')
            .nth(1)
            .unwrap()
            .len()
            == 2
    }));

    let single = crate::bad_input::with(model(Value::Null), "today", json!({"cash": 900}));
    std::fs::write(folder.path().join("study.json"), single.to_string()).unwrap();
    std::fs::write(folder.path().join("orders.csv"), "mine").unwrap();
    export();
    assert_eq!(read("orders.csv"), "mine");
    std::fs::remove_file(folder.path().join("orders.csv")).unwrap();
    export().json();
    assert!(read("orders.csv").contains("Buy") && !folder.path().join("all-orders.csv").exists());
}
