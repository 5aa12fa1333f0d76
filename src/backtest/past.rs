//! What can be known on one date. Policies get this and never the market.

use crate::market::{Market, Returns, Stamp};
use crate::scenario::{Recipe, Tree, WindowMode, generate};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct Past<'a> {
    market: &'a Market,
    start: usize,
    row: usize,
    recipes: &'a [Recipe],
    /// One tree for each recipe, built when the first strategy asks for it.
    outlooks: Vec<OnceLock<Outlook>>,
}

/// The assets that can be held on a date, and a tree of their futures.
pub struct Outlook {
    pub assets: Vec<usize>,
    pub tree: Arc<Tree>,
}

impl<'a> Past<'a> {
    /// The past at `row` of a backtest that began at the row `start`.
    pub fn new(market: &'a Market, start: usize, row: usize, recipes: &'a [Recipe]) -> Self {
        Self { market, start, row, recipes, outlooks: recipes.iter().map(|_| OnceLock::new()).collect() }
    }

    pub fn date(&self) -> Stamp {
        self.market.dates[self.row]
    }

    /// The count of dates since the first decision.
    pub fn step(&self) -> usize {
        self.row - self.start
    }

    pub fn names(&self) -> &[String] {
        &self.market.assets
    }

    fn rows(&self, recipe: &Recipe) -> Range<usize> {
        match recipe.window_mode {
            WindowMode::Rolling => self.row + 1 - recipe.window..self.row + 1,
            WindowMode::Expanding => self.market.first_return..self.row + 1,
            WindowMode::Fixed => self.start + 1 - recipe.window..self.start + 1,
        }
    }

    /// The assets with a full window and a price today.
    pub fn eligible(&self, recipe: usize) -> Vec<usize> {
        let recipe = &self.recipes[recipe];
        let end = self.rows(recipe).end;
        let mut complete = vec![true; self.market.assets.len()];
        for row in (end - recipe.window..end).chain([self.row]) {
            complete
                .iter_mut()
                .zip(self.market.returns.row(row))
                .for_each(|(complete, value)| *complete &= !value.is_nan());
        }
        (0..complete.len()).filter(|&asset| complete[asset]).collect()
    }

    /// Before an asset's first price, which only an expanding window reaches, the benchmark's return stands in for it.
    pub fn window(&self, recipe: usize, assets: &[usize]) -> Returns {
        let mut window = Returns::new(assets.len());
        for row in self.rows(&self.recipes[recipe]) {
            let outcome = self.market.returns.outcome(row);
            let gains = assets.iter().map(|&asset| outcome.assets[asset]);
            window.push(
                gains
                    .map(|gain| if gain.is_nan() { outcome.benchmark } else { gain })
                    .chain([outcome.cash, outcome.benchmark]),
            );
        }
        window
    }

    pub fn outlook(&self, recipe: usize) -> &Outlook {
        self.outlooks[recipe].get_or_init(|| {
            let assets = self.eligible(recipe);
            let tree = generate(&self.recipes[recipe], &self.window(recipe, &assets), self.date());
            Outlook { assets, tree: Arc::new(tree) }
        })
    }
}
