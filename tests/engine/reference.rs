//! Against values from solvers that share no code with this project.

use crate::support::*;
use tracktree::{Code, Solver};

fn check_decisions(folder: &str, solvers: &[Solver]) {
    let cases = reference().join("cases");
    for (name, wanted) in read_json(cases.join(format!("{folder}.expected.json")))
        .as_object()
        .unwrap()
    {
        let (decision, wanted) = (
            read_json(cases.join(folder).join(format!("{name}.json"))),
            wanted.as_f64().unwrap(),
        );
        let (model, measure) = (
            decision["strategy"]["model"].as_str().unwrap(),
            &decision["strategy"]["measure"],
        );
        let hedges = ["weights", "quadratic"].contains(&model);
        for &solver in solvers {
            let fits = match solver {
                Solver::Simplex => !hedges && measure != "quadratic",
                Solver::Hedging => hedges,
                _ => true,
            };
            let solution = match solve(&decision, solver) {
                Err(error) if !fits => {
                    assert_eq!(error.code(), Code::SolverDoesNotFit);
                    assert!(
                        error
                            .to_string()
                            .contains(&tracktree::base::json::spelling(&solver)),
                        "{error}"
                    );
                    continue;
                }
                solution => solution.unwrap_or_else(|error| panic!("{name}, {solver:?}: {error}")),
            };
            let allowed = if solver == Solver::Hedging {
                1e-3 * wanted
            } else {
                tolerance(&decision, wanted)
            };
            assert!(
                fits && (solution.objective - wanted).abs() <= allowed,
                "{name}, {solver:?}: {} for {wanted}",
                solution.objective
            );
            assert!(
                solution.fallback.is_none()
                    && solution
                        .convergence
                        .as_ref()
                        .is_none_or(|how| how.converged),
                "{name}, {solver:?}"
            );
            assert_sound(&decision, &solution);
        }
    }
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn decisions_reach_their_optima_on_every_solver_that_fits() {
    check_decisions("decisions", &EVERY_SOLVER);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn studies_match() {
    let folder = reference().join("cases/studies");
    for name in ["sectors-2008", "sectors-2012"] {
        let output = crate::command_line::tracktree(&folder, &["run", &format!("{name}.json")]);
        let (found, wanted) = (
            output.json(),
            read_json(folder.join(format!("{name}.expected.json"))),
        );
        assert_eq!(found["dates"], wanted["dates"]);
        assert_eq!(found["strategies"].as_array().unwrap().len(), 4);
        for (found, wanted) in found["strategies"]
            .as_array()
            .unwrap()
            .iter()
            .zip(wanted["strategies"].as_array().unwrap())
        {
            assert_eq!(found["name"], wanted["name"]);
            for (found, wanted) in numbers(&found["wealth"])
                .into_iter()
                .zip(numbers(&wanted["wealth"]))
            {
                assert_near(found, wanted, 5e-4 * wanted);
            }
            for (metric, wanted) in wanted["metrics"].as_object().unwrap() {
                let wanted = wanted.as_f64().unwrap();
                assert_near(
                    found["metrics"][metric].as_f64().unwrap(),
                    wanted,
                    0.02 * wanted + 1e-12,
                );
            }
        }
    }
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn benchmarks_reach_their_optima() {
    check_decisions("benchmarks", &[Solver::Auto]);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn vendors_files_read_without_flags() {
    let folder = reference().join("data/wild");
    for wanted in read_json(folder.join("expected.json")).as_array().unwrap() {
        let found =
            crate::command_line::tracktree(&folder, &["inspect", wanted["file"].as_str().unwrap()])
                .json();
        let all = found["series"].as_array().unwrap();
        let series = all
            .iter()
            .find(|series| {
                series["name"] == wanted["series"] || wanted["series"].is_null() && all.len() == 1
            })
            .unwrap_or_else(|| panic!("{wanted}"));
        for key in [
            "kind",
            "count",
            "first_date",
            "first_value",
            "last_date",
            "last_value",
        ] {
            assert_eq!(series[key], wanted[key], "{}", wanted["file"]);
        }
    }
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn a_history_with_late_listings_a_delisting_and_a_bad_tick_runs_as_it_is() {
    let file = reference().join("data/ftsemib_stocks_daily.csv");
    let strategies =
        serde_json::json!([{"model": "static", "rebalance": 26}, {"model": "equal_weight"}]);
    let study = serde_json::json!({
        "version": 1, "data": {"files": ["prices.csv"], "benchmark": "FTSEMIB"},
        "strategies": strategies,
    });
    let result = run(&study, &std::fs::read_to_string(file).unwrap()).unwrap();
    assert!(
        result.dates.len() > 400
            && result
                .strategies
                .iter()
                .all(|strategy| strategy.wealth.len() == result.dates.len())
    );
    let remarks = result.remarks();
    for (series, code) in [
        ("YNAP.MI, 2018", Code::SoldAtLastPrice),
        ("MFEA.MI", Code::PriceSpike),
        ("NEXI.MI", Code::AssetJoins),
    ] {
        assert!(
            remarks
                .iter()
                .any(|remark| remark.to_string().contains(series) && remark.code == code),
            "{remarks:#?}"
        );
    }
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn ten_names_are_no_worse_than_the_best_known() {
    let cases = reference().join("cases");
    for (name, known) in read_json(cases.join("names.best-known.json"))
        .as_object()
        .unwrap()
    {
        let decision = read_json(cases.join(format!("names/{name}.json")));
        let solution = solve(&decision, Solver::Auto).unwrap();
        println!(
            "{name}: {:.4} of the best known, in {:.2} s",
            solution.objective / known.as_f64().unwrap(),
            solution.seconds
        );
        assert!(
            solution.objective <= known.as_f64().unwrap() * (1.0 + 1e-7),
            "{name}: {}",
            solution.objective
        );
        assert!(
            solution
                .trades
                .holdings
                .iter()
                .filter(|held| **held > 0.0)
                .count()
                <= 10
                && !solution.proven_optimal
        );
        assert_sound(&decision, &solution);
    }
}
