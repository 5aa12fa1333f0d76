//! Bytes of files to aligned, dated returns, with a record of what was assumed.

mod align;
mod blend;
mod calendar_notes;
mod currency;
mod exchange;
mod fine;
mod fund_prices;
mod index;
mod interest;
mod members;
mod names;
mod out_of_step;
mod overlap;
mod periods;
mod prices;
mod quoting;
mod read;
mod realised_volatility;
mod returns;
mod series;
mod share_classes;
mod splits;
mod ticker;
mod traded;

pub use align::{Cash, Market, Selection, align, blend_of};
pub use currency::{Currencies, Quote, Valued, is_subunit, on_rates_as_assets};
pub use index::{Composition, LabelFile, Labels, Member, WeightsFile};
pub use members::align_members;
pub use names::{NameMatch, Names};
pub use overlap::Overlap;
pub use read::{
    Assumption, DateOrder, Decimal, Evidence, MAX_BYTES, ReadSettings, Reading, Sheet, Source,
    TYPED, check_bytes, check_bytes_within, decode_document, evidence, is_currency_code,
    is_date_shaped, is_missing, plain, read, read_cells, read_days, read_key, read_labels,
    read_number, read_price_list, read_sheets, read_text, read_weights, shown_date_order,
    stem_and_extension, visible, without_folders, without_unit,
};
pub use returns::{FROZEN_PERIODS, Outcome, Returns};
pub use series::{Dataset, Kind, Series, Summary};
pub use share_classes::share_classes;
pub use splits::{SplitAnswers, ask_about_splits};

pub use prices::{AssetEvent, PriceTable};
pub use ticker::Ticker;
pub use traded::{CorporateAction, Traded, restating_split, usual_split};
