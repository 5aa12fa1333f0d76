//! The `scenarios` part of a study, and the complete scenario config that it comes to.

use super::stress::{Shock, Stress, StressRow};
use super::tree::{MAX_STAGES, check_size};
use crate::base::json::file_format;
use crate::base::{Code, Error, Frequency, Result, require};
use crate::market::Market;

file_format! {
    /// How scenario trees are made. A strategy's own keys replace the study's one by one.
    #[derive(Default)]
    pub struct Scenarios {
        /// How outcomes are drawn from the window.
        pub method: Option<Method>,
        /// One entry a stage: a count of random children, or "all" for every row of the window
        /// once.
        pub branching: Option<Vec<Children>>,
        /// The number of returns known at each decision.
        pub window: Option<usize>,
        /// Whether the window moves, grows or stays.
        pub window_mode: Option<WindowMode>,
        /// The same seed gives the same trees.
        pub seed: Option<u64>,
        /// The periods that each stage spans; 1 each when absent.
        pub stage_lengths: Option<Vec<usize>>,
        /// How a count of children is drawn from the window's rows.
        pub sampling: Option<Sampling>,
        /// How much of its volatility a series keeps from one period to the next; 0.9 when absent.
        pub decay: Option<f64>,
        /// block: the mean length of a run of consecutive rows; 4 when absent.
        pub block: Option<usize>,
        /// Outcomes that every node has beside its children.
        pub stress: Option<Vec<StressRow>>,
        /// What the benchmark is in each outcome; as it was in history when absent.
        pub benchmark: Option<BenchmarkAs>,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum BenchmarkAs {
        /// What it returned on that row's date.
        History,
        /// What today's basket returns in that outcome.
        Current,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Method {
        /// Whole rows of the window.
        Bootstrap,
        /// Correlated geometric Brownian motion with the window's drifts and covariances.
        Gbm,
        /// Filtered historical simulation: rows rescaled from their day's volatility to the path's.
        Filtered,
        /// Runs of consecutive rows.
        Block,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Sampling {
        Random,
        /// One row from each band of the benchmark's returns, with narrow bands in the tails.
        Stratified,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum WindowMode { Rolling, Expanding, Fixed }
}

file_format! {
    #[derive(Copy)]
    #[serde(untagged, expecting = "a count of children, or \"all\"")]
    pub enum Children { Count(usize), All(All) }
}

file_format! {
    #[derive(Copy)]
    pub enum All { All }
}

impl Children {
    pub const ALL: Self = Self::All(All::All);

    pub fn count(self, window_rows: usize) -> usize {
        match self {
            Self::Count(count) => count,
            Self::All(_) => window_rows,
        }
    }
}

/// Everything that a tree depends on but the date.
#[derive(Clone, Debug, PartialEq)]
pub struct ScenarioConfig {
    pub method: Method,
    pub branching: Vec<Children>,
    pub window: usize,
    pub window_mode: WindowMode,
    pub seed: u64,
    pub stage_lengths: Vec<usize>,
    pub sampling: Sampling,
    pub decay: f64,
    pub block: usize,
    pub stress: Vec<Stress>,
    pub benchmark: BenchmarkAs,
}

impl ScenarioConfig {
    /// The manual's defaults.
    pub fn standard(market: &Market) -> Self {
        Self {
            method: Method::Bootstrap,
            branching: vec![Children::ALL, Children::Count(4)],
            window: Self::usual_window(market.frequency)
                .min(market.history() / 2)
                .max(1)
                * usize::from(market.has_history()),
            window_mode: WindowMode::Rolling,
            seed: 1,
            stage_lengths: vec![1; 2],
            sampling: Sampling::Random,
            decay: 0.9,
            block: 4,
            benchmark: BenchmarkAs::History,
            stress: Vec::new(),
        }
    }

    /// The standard window, where the history is twice as long.
    pub fn usual_window(frequency: Frequency) -> usize {
        match frequency {
            Frequency::Daily => 250,
            Frequency::Weekly => 156,
            Frequency::Monthly => 60,
        }
    }

    /// This scenario config with the keys that `scenarios` sets. Errors name keys under `scenarios`.
    pub fn with(&self, scenarios: &Scenarios, market: &Market) -> Result<Self> {
        let check = |(index, row): (usize, &StressRow)| {
            row.check(&market.assets)
                .map_err(|error| error.under(&format!("scenarios.stress[{index}]")))
        };
        let stress = scenarios
            .stress
            .as_ref()
            .map(|rows| rows.iter().enumerate().map(check).collect())
            .transpose()?;
        // Other branching keeps the lengths of the stages that remain.
        let stages = scenarios
            .branching
            .as_ref()
            .unwrap_or(&self.branching)
            .len();
        let inherited = || {
            self.stage_lengths
                .iter()
                .copied()
                .chain(std::iter::repeat(1))
                .take(stages)
                .collect()
        };
        let scenario_config = Self {
            stage_lengths: scenarios.stage_lengths.clone().unwrap_or_else(inherited),
            sampling: scenarios.sampling.unwrap_or(self.sampling),
            decay: scenarios.decay.unwrap_or(self.decay),
            block: scenarios.block.unwrap_or(self.block),
            benchmark: scenarios.benchmark.unwrap_or(self.benchmark),
            stress: stress.unwrap_or_else(|| self.stress.clone()),
            method: scenarios.method.unwrap_or(self.method),
            branching: scenarios
                .branching
                .clone()
                .unwrap_or_else(|| self.branching.clone()),
            window: scenarios.window.unwrap_or(self.window),
            window_mode: scenarios.window_mode.unwrap_or(self.window_mode),
            seed: scenarios.seed.unwrap_or(self.seed),
        };
        scenario_config
            .check(market)
            .map_err(|error| error.under("scenarios"))?;
        Ok(scenario_config)
    }

    fn check(&self, market: &Market) -> Result<()> {
        let (history, period) = (market.history(), market.frequency.period_name());
        if self.window == 0 && market.weights.is_none() && market.blend.is_none() {
            let remedy = "Use a window of 1 or more, or give the index's weights";
            return Err(Error::at_key(
                Code::WindowTooShort,
                "window",
                "the window is empty",
                remedy,
            ));
        }
        if self.window > 0 && !market.has_history() {
            return Err(needs_history(&format!("a window of {}", self.window)).with_key("window"));
        }
        if self.window > history {
            let cause = format!(
                "a window of {} {period}s is longer than the history of {history} returns",
                self.window
            );
            return Err(Error::at_key(
                Code::WindowTooLong,
                "window",
                cause,
                format!("Use a window of at most {}, or a longer file", history - 1),
            ));
        }
        if self.method == Method::Gbm && self.window < 2 {
            return Err(Error::at_key(
                Code::WindowTooShort,
                "window",
                "one return gives no volatility",
                "Use a window of 2 or more",
            ));
        }
        if !(1..=MAX_STAGES).contains(&self.branching.len()) {
            let cause = format!("the tree has {} stages", self.branching.len());
            return Err(Error::at_key(
                Code::StageCount,
                "branching",
                cause,
                format!("Give 1 to {MAX_STAGES} entries, such as all, 4"),
            ));
        }
        if let Some(stage) = self
            .branching
            .iter()
            .position(|children| *children == Children::Count(0))
        {
            return Err(Error::at_key(
                Code::NoChildren,
                "branching",
                format!("stage {} has no children", stage + 1),
                "Give each stage 1 or more",
            ));
        }
        self.check_paths()
    }

    fn check_paths(&self) -> Result<()> {
        if self.stage_lengths.len() != self.branching.len()
            || self
                .stage_lengths
                .iter()
                .any(|length| !(1..=520).contains(length))
        {
            let cause = format!(
                "each stage needs a length, and the tree has {}",
                self.branching.len()
            );
            return Err(Error::at_key(
                Code::WrongLength,
                "stage_lengths",
                cause,
                "Give one for each stage, from 1 to 520 periods",
            ));
        }
        if self.sampling == Sampling::Stratified
            && matches!(self.method, Method::Gbm | Method::Block)
        {
            return Err(Error::at_key(
                Code::CannotStratify,
                "sampling",
                "only rows that are drawn one by one can be stratified",
                "Use the bootstrap or filtered method, or random sampling",
            ));
        }
        if self
            .stress
            .iter()
            .map(|stress| stress.probability)
            .sum::<f64>()
            >= 1.0
        {
            return Err(Error::at_key(
                Code::StressTooLikely,
                "stress",
                "the stress rows leave no probability for anything else",
                "Make theirs sum to less than 1",
            ));
        }
        require(
            "decay",
            self.decay,
            0.0..=1.0,
            "a decay from 0 to 1, such as 0.9",
        )?;
        require("block", self.block as f64, 1.0.., "a length of 1 or more").map(drop)
    }

    /// Whether `decay` plays a part.
    pub fn follows_volatility(&self) -> bool {
        self.method == Method::Filtered
            || self
                .stress
                .iter()
                .any(|stress| matches!(stress.shock, Shock::Volatilities(_)))
    }

    /// The count of a tree's nodes, for a window of `rows` returns.
    pub fn nodes(&self, rows: usize) -> f64 {
        let widths = self.branching.iter().scan(1.0, |width, children| {
            *width *= children.count(rows) as f64 + self.stress.len() as f64;
            Some(*width)
        });
        1.0 + widths.sum::<f64>()
    }

    /// Refuses a tree too large to hold.
    pub fn check_size(&self, rows: usize, assets: usize) -> Result<()> {
        check_size(self.nodes(rows), assets, "scenarios.branching")
    }
}

/// The refusal of `what`, where the data is only a fund's file or a typed mix.
pub fn needs_history(what: &str) -> Error {
    let remedy = "Add a file of past prices. With the Python package, tracktree-history downloads one for a fund's file or a list of tickers";
    Error::at_key(
        Code::NeedsHistory,
        "data.files",
        format!("{what} needs past prices, and the data has none"),
        remedy,
    )
}
