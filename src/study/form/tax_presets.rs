//! Tax settings to start from, by country.

pub struct TaxPreset {
    pub country: &'static str,
    /// A study's `tax`, as JSON.
    pub tax: &'static str,
    /// What it assumes, and what it leaves out.
    pub caveat: &'static str,
}

pub const TAX_PRESETS: [TaxPreset; 4] = [
    TaxPreset {
        country: "United States",
        tax: r#"{"short": 0.24, "long": 0.15, "wash_sale": 30, "deduction": 3000}"#,
        caveat: "The rates are those of a middle bracket: give your own. Every dividend counts as qualified. State tax and the \
            3.8% on net investment income are left out.",
    },
    TaxPreset {
        country: "Germany",
        tax: r#"{"short": 0.26375, "wash_sale": 0, "withheld": true}"#,
        caveat: "The rate is 25% with the solidarity surcharge. Church tax, the saver's allowance, the partial exemption and \
            the advance lump sum of funds, and the separate pot for losses on shares are left out.",
    },
    TaxPreset {
        country: "Canada",
        tax: r#"{"short": 0.2, "dividends": 0.4, "wash_sale": 30, "relief": "average", "identical": []}"#,
        caveat: "Half of a gain is taxed, here at a marginal rate of 40%: give half of your own. The credit for Canadian \
            dividends and carrying a loss back are left out, and interest counts at the rate of gains.",
    },
    TaxPreset {
        country: "United Kingdom",
        tax: r#"{"short": 0.24, "dividends": 0.3575, "wash_sale": 30, "wash_gains": true, "relief": "average", "identical": []}"#,
        caveat: "The rates are the higher ones: give your own. No purchase comes within 30 days after any sale, so that the \
            pooled cost counts. The allowances are left out, and years end on 31 December and not on 5 April.",
    },
];
