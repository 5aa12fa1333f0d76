//! The codes of errors, warnings and notes. A code that is released is never renamed, and keeps its meaning.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One table of names serves every reader and writer. Derived code for so many is very large.
macro_rules! codes {
    ($($code:ident,)*) => {
        /// What a message is about, whatever its words. Files spell a code in snake case: `out_of_range`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code { $($code),* }

        const CODES: &[(Code, &str)] = &[$((Code::$code, stringify!($code))),*];
    };
}

codes! {
    // Files of data.
    AmbiguousAmount,
    BadDate,
    BadRow,
    BadValue,
    BadWorkbook,
    CannotRead,
    CannotWrite,
    DuplicateDate,
    DuplicateHeading,
    EmptyFile,
    EncodingGuessed,
    FileExists,
    FileNotGiven,
    FileTooLarge,
    FilesDisagree,
    LinedUpByRows,
    LoneValues,
    MalformedText,
    MissingValueCodes,
    MixedKinds,
    MixedPercentSigns,
    NoFiles,
    NoNameColumn,
    NoValues,
    NotATable,
    NotText,
    PriceJump,
    PriceSpike,
    RaggedRow,
    RowWithoutSeries,
    SecondTableLeftOut,
    SeriesJoined,
    SeveralPricesADay,
    TableTooLarge,
    TableTurned,
    TextColumnsLeftOut,
    TooManySeries,
    UndatedFile,
    UndatedRowsLeftOut,
    UnknownEncoding,
    UnknownFile,

    DatesMoved,
    EventsIncomplete,
    FormulasWithoutValues,
    NotReturns,
    PercentCells,
    RowsLeftOut,
    UnreadLayout,
    YieldsRead,
    HistoryNotPositions,
    HistoryBeginsLate,
    HistoryTaken,
    WhichType,
    FewDates,
    PricesAdjusted,
    OverBudget,
    KeptWithoutPrices,
    HouseholdUnknown,
    AccountsTaken,
    FewFutures,
    NamesMatched,
    TotalDiffers,
    WrongRole,
    // Questions about a file, which one setting answers.
    WhichAccount,
    WhichAsset,
    WhichClose,
    WhichCost,
    WhichCurrency,
    WhichRows,
    WhichColumn,
    WhichDateOrder,
    WhichDecimalMark,
    WhichEncoding,
    WhichSheet,
    WhichValues,

    // Series on one calendar.
    AssetJoins,
    GapInSeries,
    GapTooLong,
    HeldWithoutWindow,
    NeedsHistory,
    NeverHeld,
    NoFullWindow,
    NotInterest,
    PeriodsCoarsened,
    PriceCarried,
    PriceFrozen,
    ReturnsMadeUp,
    ShortHistory,
    ShortInterest,
    TooCoarse,
    UnknownSeries,
    UnsteadyInterest,

    DividendsDiffer,
    EndsOnOtherDays,
    HoleInData,
    OutOfStep,
    // Currencies.
    CurrenciesDiffer,
    NoExchangeRate,
    PricesInPence,
    RatesAssumed,
    RatesAsAssets,
    StaleRate,
    UnknownCurrency,
    // Flows and tax.
    AccountExhausted,
    BasisAssumed,
    DividendsAsGains,
    LotCostsDoubtful,
    RecordCorrected,
    CashLeft,
    DepositInCash,
    SafeAssetLimited,
    FlowOutsideDates,
    FutureDate,
    LotsDoNotAddUp,
    NeedsBasis,
    SafeAssetFalls,
    // The outlook.
    HistoryFilledIn,
    // Documents and their settings.
    BaselinesIgnoreLimits,
    CapTooLow,
    DamagedProject,
    DateNotInData,
    DuplicateKey,
    FloorDropped,
    FloorsCutToOne,
    IdleSetting,
    InvalidJson,
    KeyNotTaken,
    MissingKey,
    ModelForStudiesOnly,
    NamedTwice,
    NoAssets,
    NotAnAmount,
    NotConvex,
    NothingToInvest,
    OutOfRange,
    ResultTooLarge,
    StartOutOfRange,
    StepsDoNotFit,
    StrategyCount,
    UnknownAsset,
    UnknownKey,
    UnknownStrategy,
    UnknownValue,
    TooMany,
    UnknownVersion,
    WrongLength,
    WrongType,

    // The benchmark's members.
    AssetsWithoutLabels,
    MembersWithoutPrices,
    NeedsDates,
    UnknownLabel,
    WeightsDoNotSum,
    WeightsTooLate,
    WeightsTooOld,
    LabelsDiffer,

    // Scenarios.
    CannotStratify,
    EmptyTree,
    NoChildren,
    NoStressRows,
    OldRatesInScenarios,
    OwnScenariosDoNotFit,
    ParentAfterChild,
    ProbabilitiesDoNotSum,
    StageCount,
    StressReplaced,
    StressReturnsNeedBenchmark,
    StressSize,
    StressTooLikely,
    StudyStressUnused,
    ThinTree,
    TreeTooLarge,
    UnevenDepth,
    WindowTooLong,
    WindowTooShort,

    // Floors.
    CostsBreakFloor,
    CountsOnInterest,
    DueAfterWindow,
    DueAtStart,
    FloorAboveWealth,
    FloorDueLater,
    FloorFarBelow,
    FloorHasFallenDue,
    FloorInMoneyStays,
    FloorNotTested,
    FloorUnlikely,
    FloorUntilNextTrade,
    InterestBelowFloor,
    MovingFloorInDecision,
    SlowToSell,
    StuckAtFloor,
    TooLittleRisk,
    TooMuchRisk,
    TriggerWithoutFloor,

    // Solving.
    IdleCash,
    Infeasible,
    LimitsConflict,
    LimitsOutOfReach,
    NeedsExtras,
    // An error that was stored without its code.
    Uncoded,
    NoSubsetFound,
    NotConverged,
    NotExportable,
    ProblemTooLarge,
    ReturnOutOfReach,
    SoldAtLastPrice,
    SolverDoesNotFit,
    SolverFallback,
    SolverGaveUp,
    UnknownSolver,

    // When a strategy trades.
    AlreadyTraded,
    DriftTrigger,
    FloorTrigger,
    GapTrigger,
    NoTrigger,
    NotDue,
    ScheduleUnknown,
    TradesOnce,
    TriggerFired,

    // Today's orders.
    BenchmarkBehind,
    CheckLatestPrice,
    FirstStrategyHasNoFloor,
    FollowsFromToday,
    HighSinceTrading,
    HistoryScaled,
    HoldingsChanged,
    LotsBreakLimits,
    LotsCutMargin,
    MissingHistory,
    MoneyDoesNotFollowPrices,
    NewPeak,
    OrdersInMoney,
    PeakBelowBase,
    SharesWithoutPrice,
    StaleData,
    StalePrices,
    TypedPricesDiffer,
    WithdrawalOutOfReach,

    WithdrawalTooLarge,

    // Sweeps.
    PointCount,
    PointFailed,
    SettingsLeftOut,
    StrategyAdapted,

    // Projects and their storage.
    BenchmarkSuggested,
    ChangedElsewhere,
    ConfirmDeletion,
    DamagedLink,
    DataReplaced,
    DepositRemoved,
    EndsEarlier,
    FilesNotReplaced,
    FilesTaken,
    FillsOverspend,
    Forgotten,
    HistoryExtended,
    LastRecord,
    LinkCopied,
    NoCommonDate,
    NothingToExport,
    PeriodChanged,
    PointOpened,
    PossibleSplit,
    SeriesLacking,
    SeveralDocuments,
    SoldMoreThanHeld,
    StorageBlocked,
    StorageFull,
    TypedPricesRemoved,

    // Runs, views and exports.
    BadSlider,
    BrowserTooOld,
    Cancelled,
    DownloadFailed,
    EngineDidNotStart,
    ExportFailed,
    FontLacking,
    FailureSaved,
    MoreNotes,
    NoLongerInStudy,
    PartialRun,
    Summary,
    UnknownView,
    WorkerStopped,
}

fn snake_case(name: &str) -> impl Iterator<Item = char> {
    name.char_indices().flat_map(|(place, letter)| {
        let mark = (place > 0 && letter.is_ascii_uppercase()).then_some('_');
        mark.into_iter().chain([letter.to_ascii_lowercase()])
    })
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&snake_case(CODES[*self as usize].1).collect::<String>())
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, writer: S) -> Result<S::Ok, S::Error> {
        writer.serialize_str(&self.to_string())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        let name = String::deserialize(reader)?;
        let found = CODES
            .iter()
            .find(|code| snake_case(code.1).eq(name.chars()));
        let unknown = || serde::de::Error::custom(format!("there is no code \"{name}\""));
        found.map(|code| code.0).ok_or_else(unknown)
    }
}
