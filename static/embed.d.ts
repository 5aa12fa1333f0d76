/** The manual describes every key of studies, decisions, results and solutions. */
export type Solver = "auto" | "simplex" | "conic" | "tree" | "hedging";
export type Model = "deviation" | "quadratic" | "cvar" | "weights" | "static" | "equal_weight" | "cppi" | "protect" | "track" | "largest";
export type FileContent = string | Blob | Uint8Array;

export type Files = Record<string, FileContent> | Map<string, FileContent>;

export interface Options {
  solver?: Solver;
  signal?: AbortSignal;
  /** Gets the share that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

export interface Strategy {
  model: Model;
  name?: string;
  [key: string]: unknown;
}

/** Shares of series, which sum to 1. */
export type Blend = Record<string, number>;

export interface Study<Benchmark = string> {
  version: 1;
  data: { files: string[]; benchmark: Benchmark; assets?: string[]; frequency?: "daily" | "weekly" | "monthly"; [key: string]: unknown };
  strategies: Strategy[];
  [key: string]: unknown;
}

export interface Decision {
  version: 1;
  assets: string[];
  strategy: Strategy;
  tree: { parent: number; probability: number; returns: number[]; cash_return?: number; benchmark_return: number }[];
  [key: string]: unknown;
}

/** Netted trades and the position after them, in money. */
export interface Trades {
  buys: number[];
  sells: number[];
  holdings: number[];
  cash: number;
  costs: number;
}

export interface Solution extends Trades {
  objective: number;
  solver: Solver;
  seconds: number;
  gap: number | null;
  proven_optimal: boolean;
  fallback?: string;
}

type Measure = "tracking_error" | "mae" | "rmse" | "mape" | "theil" | "turnover" | "costs" | "max_drawdown";

/** Something that was assumed or noticed. */
export interface Note {
  text: string;
  /** It stays the same when the wording changes. Every note of a result has one. */
  code?: string;
  series?: string;
  date?: string | number;
}

export interface FloorMetrics {
  rmse: number | null;
  mape: number | null;
  dates_below: number;
  deepest_breach: number;
}

export interface Result {
  version: 1;
  assets: string[];
  /** Row numbers if the data has no dates. */
  dates: (string | number)[];
  benchmark: number[];
  notes: Note[];
  strategies: {
    name: string;
    wealth: number[];
    steps: Trades[];
    /** A measure that is undefined is null. */
    metrics: Record<Measure, number | null> & { floors: FloorMetrics[] } & Record<string, unknown>;
    /** Each floor's level at each date; null where it does not count. */
    floors: (number | null)[][];
    /** The indices of the floors that penalise only being above them. */
    ceilings?: number[];
    /** If it ended stuck at or below its floor, the date from which it was. */
    stuck_since?: string | number;
    notes: Note[];
    failure?: { date: string | number; decision?: string };
  }[];
}

export interface Orders {
  version: 1;
  strategy: string;
  date: string | number;
  wealth: number;
  cash_after: number;
  costs: number;
  /** A sale's shares and amount are below zero. A series of returns has neither shares nor a price. */
  orders: { asset: string; shares: number | null; price: number | null; amount: number; cost: number; [key: string]: unknown }[];
  warnings: string[];
  warning_codes: string[];
  /** The study's `today` to come back with, once they are placed. */
  next_today: Record<string, unknown>;
  [key: string]: unknown;
}

/** Rejects with an Error that has the command line's message, and its `code`. */
export function run(study: Study<string | Blend> | string, files?: Files, options?: Options): Promise<Result>;
/** The orders for the holdings in a study's `today`. */
export function trades(study: Study<string | Blend> | string, files?: Files, options?: Options): Promise<Orders>;
export function solve(decision: Decision | string, options?: Options): Promise<Solution>;
