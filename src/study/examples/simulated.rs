//! An example at index scale: a seeded market of made-up stocks, with its true weights and sectors.

use crate::base::Day;
use crate::forecast::Random;
use std::fmt::Write;

const SECTORS: [&str; 10] = [
    "Technology",
    "Finance",
    "Health",
    "Industry",
    "Retail",
    "Food",
    "Energy",
    "Materials",
    "Utilities",
    "Property",
];
const STUDY: &str = r#"{
  "version": 1,
  "title": "A simulated index of 300 stocks",
  "data": {"files": ["simulated-prices.csv"], "benchmark": "Index", "weights": "simulated-weights.csv", "labels": "simulated-sectors.csv"},
  "portfolio": {"cash": 100000},
  "costs": {"buy": 0.001, "sell": 0.001},
  "scenarios": {"window": 104},
  "strategies": [
    {"name": "Track", "model": "track", "max_assets": 40, "rebalance": "quarterly"},
    {"name": "Track without Energy", "model": "track", "max_assets": 40, "rebalance": "quarterly",
     "limits": {"exclude": {"sector": ["Energy"]}, "bands": {"sector": 0.03}}},
    {"name": "Largest", "model": "largest", "max_assets": 40, "rebalance": "quarterly"}
  ]
}
"#;
/// Daily volatilities of the market, of a sector and of a stock on its own.
const VOLATILITIES: [f64; 3] = [0.009, 0.006, 0.014];

/// Three CSV files. The benchmark is named Index, and holds constant shares.
pub struct SimulatedMarket {
    pub prices: String,
    /// Wide, every thirteen weeks from the first day.
    pub weights: String,
    pub sectors: String,
}

struct Stock {
    name: String,
    sector: usize,
    beta: f64,
    shares: f64,
    price: f64,
}

impl SimulatedMarket {
    pub fn new(stocks: usize, weeks: usize, seed: u64) -> Self {
        let mut random = Random::new(seed, 0);
        let mut normal = || random.normal_pair()[0];
        let stock = |number: usize| Stock {
            name: format!("SIM{:03}", number + 1),
            sector: number % SECTORS.len(),
            beta: 1.0 + 0.25 * normal(),
            shares: libm::exp(1.2 * normal()),
            price: 100.0,
        };
        let mut stocks: Vec<Stock> = (0..stocks).map(stock).collect();
        let names: String = stocks.iter().flat_map(|it| [",", &it.name]).collect();
        let labels = stocks
            .iter()
            .flat_map(|it| [&it.name, ",", SECTORS[it.sector], "\n"]);
        let mut market = Self {
            prices: format!("date,Index{names}"),
            weights: format!("date{names}"),
            sectors: ["ticker,sector\n"].into_iter().chain(labels).collect(),
        };
        for day in (0..7 * weeks as i32).filter(|day| day % 7 < 5) {
            market.record(day, &stocks);
            let common = 0.0004 + VOLATILITIES[0] * normal();
            let sectors = SECTORS.map(|_| VOLATILITIES[1] * normal());
            for stock in &mut stocks {
                let gain = stock.beta * common + sectors[stock.sector] + VOLATILITIES[2] * normal();
                stock.price *= 1.0 + gain;
            }
        }
        market
    }

    fn record(&mut self, day: i32, stocks: &[Stock]) {
        let first_monday = Day::from_parts(2021, 1, 4).expect("it is a date");
        let value = |stock: &Stock| stock.shares * stock.price;
        let (date, total) = (
            Day(first_monday.0 + day),
            stocks.iter().map(value).sum::<f64>(),
        );
        // Writing to a string cannot fail.
        _ = write!(self.prices, "\n{date},{total:.2}");
        for stock in stocks {
            _ = write!(self.prices, ",{:.2}", stock.price);
        }
        if day % 91 == 0 {
            _ = write!(self.weights, "\n{date}");
            for stock in stocks {
                _ = write!(self.weights, ",{:.7}", value(stock) / total);
            }
        }
    }
}

/// The names and texts of the example's study, first, and of its files.
pub fn simulated_example() -> [(&'static str, String); 4] {
    let market = SimulatedMarket::new(300, 208, 1);
    [
        ("study.json", STUDY.into()),
        ("simulated-prices.csv", market.prices),
        ("simulated-weights.csv", market.weights),
        ("simulated-sectors.csv", market.sectors),
    ]
}
