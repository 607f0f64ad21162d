// What a search for glitch witnesses finds, as plain data.
import type { TargetColumn } from './held.js';
import type { Span } from './spans.js';

/** A channel, with the threshold and window at which it matches the target best. */
export interface Contender {
  /** The witness. */
  readonly channel: string;
  /** The least SNR of its triggers that are used. */
  readonly threshold: number;
  /** In seconds: the whole length of the window around each of them. */
  readonly window: number;
  /** hveto's: −log₁₀ of the Poisson chance of so many coincidences, in one trial. */
  readonly significance: number;
  /** That unrelated channels match as well in any of the round's trials, by time slides. It is at least 1e-300. */
  readonly chance: number;
}

/** The numbers of a round. */
export interface RoundMeasures extends Contender {
  /** The target's triggers that have one of the witness's in their window. */
  readonly coincidences: number;
  /** How many steady, unrelated triggers would give: hveto's μ. */
  readonly expected: number;
  /** The share that it vetoes of the target's triggers that earlier rounds left. */
  readonly efficiency: number;
  /** The share that it vetoes of the livetime that earlier rounds left. */
  readonly deadTime: number;
  /** The share of the witness's triggers that veto one of the target's. */
  readonly use: number;
  /**
   * The channels that lost over half of their significance to this round, and so see the same glitches. Each has its
   * `significance` before the round and `after` it. The most significant is first.
   */
  readonly runnersUp: readonly { readonly channel: string; readonly significance: number; readonly after: number }[];
}

export interface Round extends RoundMeasures {
  readonly vetoes: readonly Span[];
}

export interface WitnessData {
  readonly target: string;
  readonly method: 'slides' | 'hveto';
  readonly minSignificance: number;
  readonly falseAlarm: number;
  readonly livetime: readonly Span[];
  readonly isLivetimeGuessed: boolean;
  /** The witnesses that were tried, sorted. */
  readonly channels: readonly string[];
  readonly skipped: ReadonlyMap<string, string>;
  /** The channels, thresholds and windows of the first round. */
  readonly trials: number;
  readonly rounds: readonly Round[];
  /** The channels that are still significant after the last round, but fail the slides. */
  readonly rejected: readonly Contender[];
  /** The target's, in order of time. `round` counts from 1, and is 0 for one that no round vetoed. */
  readonly triggers: Readonly<Record<TargetColumn | 'round', Float64Array>>;
}
