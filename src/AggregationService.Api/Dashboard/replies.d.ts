// The members of the service's replies that the page reads. /openapi/v1.json describes them all.

type ByName<T> = Record<string, T>;

interface GuaranteeState {
  applies: boolean;
  holdsOnReplay?: boolean;
  regret?: number | null;
  bound?: number | null;
  source?: string | null;
  reason?: string | null;
}

type Verdict = "better" | "worse" | "undecided";

/** An origin or a target: ISO 8601, or a whole number. */
type Time = string | number;

interface Errors {
  mae: number;
  rmse: number;
  bias: number;
  wape?: number | null;
}

interface RivalScore {
  rounds: number;
  loss: number;
  regret: number;
  relativeLoss?: number | null;
  verdict?: Verdict;
  standing?: RivalScore;
}

interface RecentScores {
  rounds: number;
  loss: number;
  errors?: Errors | null;
  mean?: RivalScore | null;
  bestExpert?: string | null;
}

interface ListEntry {
  id: string;
  algorithm: string;
  kind: string;
  labels: ByName<string>;
  closed: boolean;
  updatedAt: string;
  rounds: number;
  screened: string[];
  missing: string[];
}

interface SessionEntry extends ListEntry {
  recent?: RecentScores & { bestExpertLoss?: number; regret?: number };
}

interface SessionTotals {
  sessions: number;
  closed: number;
  behindMean: number;
  screened: number;
  missing: number;
}

interface SessionPage {
  sessions: SessionEntry[];
  totals: SessionTotals;
  next: string | null;
}

interface PanelEntry extends ListEntry {
  series: number;
  recent?: RecentScores & { best?: RivalScore };
}

interface PanelPage {
  panels: PanelEntry[];
  next: string | null;
}

interface ForecastShape {
  kind: "point" | "binary" | "vector" | "quantiles" | "distribution";
  size?: number;
  levels?: number[];
  edges?: number[];
  labels?: string[];
}

interface Configuration {
  id: string;
  forecast: ForecastShape;
  loss: { name: string };
  algorithm: { name: string };
  discount: number;
  labels: ByName<string>;
  closed: boolean;
}

interface Session extends Configuration {
  openRounds: number;
  openRoundKeys: string[];
}

interface Panel extends Configuration {
  unit?: string | null;
  series: number;
  origins: number;
  horizons: number[];
  latestOrigin?: Time | null;
}

interface ExpertScore extends RivalScore {
  weight: number;
  firstRound?: Time | null;
  lastRound?: Time | null;
  absentRounds?: number;
  roundsSinceFirst?: number;
  screened: number;
  lastScreened?: Time | null;
  retired: boolean;
}

interface Group {
  rounds: number;
  openRounds: number;
  loss: number;
  meanLoss: number;
  errors?: Errors | null;
  mean?: RivalScore | null;
  median?: RivalScore | null;
}

interface Scores extends Group {
  experts: ByName<ExpertScore>;
  guarantee: GuaranteeState;
  latenessCost?: number | null;
  intervals?: { level: number; coverage: number | null }[];
}

type Grouped<T> = Scores & { groups: T[] };

interface HorizonGroup extends Group {
  horizon: number;
}

interface SeriesGroup extends Group {
  series: string;
  relativeLoss?: number | null;
  growth?: number | null;
}

interface OriginGroup extends Group {
  origin: Time;
  forecasts: number;
  sent: ByName<{ forecasts: number; screened: number }>;
}

interface PanelForecast extends Omit<TimelinePoint, "index" | "round"> {
  target: Time;
  predictions: ByName<number>;
  screened?: string[];
}

interface TimelinePoint {
  index: number;
  round: string;
  forecast: number | number[];
  weights: ByName<number>;
  intervals?: { level: number; lower: number; upper: number }[];
  outcome?: number | number[] | string;
}

interface RegretPoint {
  index: number;
  round: string;
  experts: ByName<number>;
  boundedRegret?: number;
  bound?: number;
}

interface Revisions {
  rounds: number;
  revisedRounds: number;
  experts: ByName<{ pairs: [number, number][] }>;
}

interface Oracle {
  meanLoss?: number;
  expert?: string;
  weights?: ByName<number>;
  converged?: boolean;
  switches?: number;
  segments?: { round: string; expert: string }[];
  reason?: string;
}

interface Oracles {
  rounds: number;
  bestExpert: Oracle;
  convex: Oracle;
  linear: Oracle;
  sequence: Oracle;
}

interface RankingEntry {
  rank: number;
  name: string;
  meanLoss: number;
  errors?: Errors | null;
  mean?: RivalScore;
  bestExpert?: RivalScore & { name?: string };
  ratioToBestExpert?: number;
  configuration: object;
  cumulativeLoss: number[];
}

/** A backtest without one expert. */
interface Omission {
  name: string;
  aloneRounds?: number;
  regret: number;
  lossRatio?: number;
  relativeLoss?: number;
  verdict: Verdict;
}

/** The columns that had each role. */
interface TableReading {
  series?: string[];
  origin?: string | string[];
  target?: string | string[];
  key?: string[];
  outcome?: string;
  ignored?: string[];
  notes?: string[];
}

interface Backtest {
  rounds: number;
  openRounds: number;
  delay?: number;
  loss: string;
  ranking: RankingEntry[];
  skipped: { name: string; reason: string }[];
  experts: { name: string }[];
  oracles: Oracles;
  panel?: { notes?: string[] };
  problems?: { row: number; detail: string }[];
  leaveOneOut?: Omission[];
  series: { round: Time[]; index: number[]; bestExpertLoss?: number[] };
  csv?: TableReading;
  table?: TableReading;
}

interface BacktestLine {
  progress?: { done: number; total: number; running: string };
  result?: Backtest;
  problem?: { detail: string };
}
