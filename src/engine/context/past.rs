//! What can be known on one date. Policies get this and never the market.

use crate::base::{Day, Frequency, Stamp};
use crate::forecast::{
    BenchmarkAs, History, IndexModel, ScenarioConfig, Tree, WindowMode, generate,
};
use crate::market::{Market, Returns};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct Past<'a> {
    market: &'a Market,
    start: usize,
    row: usize,
    scenario_configs: &'a [ScenarioConfig],
    /// One tree for each scenario config, built when the first strategy asks for it.
    scenario_sets: Vec<OnceLock<ScenarioSet>>,
    /// Likewise. Scenario configs with the same window share the first one's.
    indices: Vec<OnceLock<Arc<IndexModel>>>,
    /// For each scenario config, a model that was fitted at `start` and is not fitted again.
    estimates: &'a [Arc<IndexModel>],
}

/// The assets that can be held on a date, and a tree of their futures.
pub struct ScenarioSet {
    pub assets: Vec<usize>,
    pub tree: Arc<Tree>,
}

impl<'a> Past<'a> {
    /// The past at `row`. A fixed window ends at the row `start`.
    pub fn new(
        market: &'a Market,
        start: usize,
        row: usize,
        scenario_configs: &'a [ScenarioConfig],
    ) -> Self {
        Self {
            market,
            start,
            row,
            scenario_configs,
            estimates: &[],
            indices: scenario_configs.iter().map(|_| OnceLock::new()).collect(),
            scenario_sets: scenario_configs.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn with_estimates(self, estimates: &'a [Arc<IndexModel>]) -> Self {
        Self { estimates, ..self }
    }

    pub fn date(&self) -> Stamp {
        self.market.dates[self.row]
    }

    pub fn frequency(&self) -> Frequency {
        self.market.frequency
    }

    pub fn periods_a_year(&self) -> f64 {
        self.market.periods_a_year
    }

    pub fn day(&self) -> Day {
        self.market.day(self.row)
    }

    pub fn names(&self) -> &[String] {
        &self.market.assets
    }

    /// What cash earns in a period, at its latest rate.
    pub fn cash_return(&self) -> f64 {
        self.market.rates[self.row]
    }

    /// The factor by which cash grows over some periods, at that rate.
    pub fn cash_growth(&self, periods: f64) -> f64 {
        libm::pow(1.0 + self.cash_return(), periods)
    }

    /// Whether a scenario config's benchmark is today's basket.
    pub fn is_current(&self, scenario_config: usize) -> bool {
        self.scenario_configs[scenario_config].benchmark == BenchmarkAs::Current
    }

    pub fn stage_lengths(&self, scenario_config: usize) -> &[usize] {
        &self.scenario_configs[scenario_config].stage_lengths
    }

    /// How many periods ahead each stage of a scenario config ends.
    pub fn horizons(&self, scenario_config: usize) -> impl Iterator<Item = usize> + '_ {
        let lengths = self.stage_lengths(scenario_config);
        (1..=lengths.len()).map(move |stages| lengths[..stages].iter().sum())
    }

    fn rows(&self, scenario_config: &ScenarioConfig) -> Range<usize> {
        match scenario_config.window_mode {
            WindowMode::Rolling => self.row + 1 - scenario_config.window..self.row + 1,
            WindowMode::Expanding => self.market.first_return..self.row + 1,
            WindowMode::Fixed => self.start + 1 - scenario_config.window..self.start + 1,
        }
    }

    /// The assets with a full window and a price today.
    pub fn eligible(&self, scenario_config: usize) -> Vec<usize> {
        let scenario_config = &self.scenario_configs[scenario_config];
        let end = self.rows(scenario_config).end;
        let mut complete = vec![true; self.market.assets.len()];
        for row in (end - scenario_config.window..end).chain([self.row]) {
            complete
                .iter_mut()
                .zip(self.market.returns.row(row))
                .for_each(|(complete, value)| *complete &= !value.is_nan());
        }
        (0..complete.len())
            .filter(|&asset| complete[asset])
            .collect()
    }

    /// The assets with a price today.
    pub fn priced(&self) -> Vec<usize> {
        self.market.priced(self.row)
    }

    /// For each asset, whether it is in the index today, where a file of weights says.
    pub fn membership(&self) -> Option<Vec<bool>> {
        let members = &self.market.composition(self.row)?.members;
        let mut is_member = vec![false; self.market.assets.len()];
        members.iter().for_each(|it| is_member[it.0] = true);
        Some(is_member)
    }

    /// The benchmark's basket and the risk model, from a scenario config's window.
    pub fn index(&self, scenario_config: usize) -> Arc<IndexModel> {
        self.index_for(&self.scenario_configs[scenario_config])
    }

    fn index_for(&self, scenario_config: &ScenarioConfig) -> Arc<IndexModel> {
        let rows = self.rows(scenario_config);
        let shared = self
            .scenario_configs
            .iter()
            .position(|known| self.rows(known) == rows);
        let fit = || match shared
            .and_then(|place| self.estimates.get(place))
            .filter(|_| crate::base::HAS_EXTRAS)
        {
            Some(known) if self.row == self.start => known.clone(),
            Some(known) => Arc::new(known.moved_on(self.market, self.start, self.row)),
            None => Arc::new(IndexModel::fit(self.market, self.row, rows.clone())),
        };
        shared.map_or_else(fit, |place| self.indices[place].get_or_init(fit).clone())
    }

    /// For assets that are eligible.
    pub fn window(&self, scenario_config: usize, assets: &[usize]) -> Returns {
        self.history(assets).window(
            self.rows(&self.scenario_configs[scenario_config]),
            &self.scenario_configs[scenario_config],
        )
    }

    /// The date on which each row of that window ends.
    pub fn window_dates(&self, scenario_config: usize) -> Vec<Stamp> {
        let is_usable = |row: &usize| self.market.returns.usable(*row..row + 1).next().is_some();
        let rows = self
            .rows(&self.scenario_configs[scenario_config])
            .filter(is_usable);
        rows.map(|row| self.market.dates[row]).collect()
    }

    fn history<'b>(&'b self, assets: &'b [usize]) -> History<'b> {
        History::new(self.market, self.row + 1, assets)
    }

    pub fn outlook(&self, scenario_config: usize) -> &ScenarioSet {
        self.scenario_sets[scenario_config].get_or_init(|| {
            let assets = self.eligible(scenario_config);
            ScenarioSet {
                tree: Arc::new(self.grow(&self.scenario_configs[scenario_config], &assets)),
                assets,
            }
        })
    }

    /// Takes a scenario config's tree that was built elsewhere.
    pub fn supply(&mut self, scenario_config: usize, tree: Arc<Tree>) {
        self.scenario_sets[scenario_config] = OnceLock::from(ScenarioSet {
            assets: self.eligible(scenario_config),
            tree,
        });
    }

    /// The count of nodes in a scenario config's tree.
    pub fn nodes(&self, scenario_config: usize) -> f64 {
        self.scenario_configs[scenario_config]
            .nodes(self.rows(&self.scenario_configs[scenario_config]).len())
    }

    /// A tree for assets that have a full window. Stress rows draw on all the history so far.
    pub fn grow(&self, scenario_config: &ScenarioConfig, assets: &[usize]) -> Tree {
        let history = self.history(assets);
        let stresses: Vec<Vec<f64>> = scenario_config
            .stress
            .iter()
            .map(|stress| stress.row(&history, scenario_config.decay))
            .collect();
        let window = history.window(self.rows(scenario_config), scenario_config);
        let tree = generate(scenario_config, &window, &stresses, self.date());
        let is_current = scenario_config.benchmark == BenchmarkAs::Current;
        match is_current.then(|| self.index_for(scenario_config).shares_among(assets)) {
            Some(Some(weights)) => tree.with_basket(&weights),
            _ => tree,
        }
    }
}
