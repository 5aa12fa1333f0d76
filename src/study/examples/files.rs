//! The example studies, which all read one file of monthly US industry returns.

pub struct Example {
    pub file: &'static str,
    pub text: &'static str,
}

/// The name of the examples' data file.
pub const EXAMPLE_DATA: &str = "us-industries.csv";

macro_rules! examples {
    ($($file:literal),*) => { [$(Example { file: $file, text: include_str!(concat!("../../../examples/", $file)) }),*] };
}

/// The first is the one that the page opens on.
pub static EXAMPLES: [Example; 7] = examples!(
    "track-2008.json",
    "crash-2008.json",
    "shortfall-control.json",
    "downside-risk.json",
    "multistage.json",
    "cvar.json",
    "linear-models.json"
);

impl Example {
    pub fn title(&self) -> String {
        serde_json::from_str::<serde_json::Value>(self.text).unwrap_or_default()["title"]
            .as_str()
            .unwrap_or(self.file)
            .into()
    }
}
