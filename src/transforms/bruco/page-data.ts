// A scan packed for the interactive view of a report, which `src/web/report/scan.ts` unpacks.
//
// The noise in a curve does not compress, so the page has a budget of one-byte values. The channels that matter most
// keep every point. The others keep the largest value in each cell of a logarithmic grid, so that no peak is lost.
import { constants, deflateSync } from 'node:zlib';
import { prettyUnit } from '../../series/unit-text.js';
import { raiseUnit } from '../../core/units.js';
import { strainRange } from '../range/gain.js';
import { peaksOf } from './curves.js';
import type { BrucoData } from './data.js';
import { safeTop } from './safe-top.js';
import { ordered } from './words.js';

// Values in all for the whole curves and for the coarse ones, and the least and the most cells of a coarse curve.
const BUDGET = { whole: 2 ** 20, coarse: 2 ** 21 };
const CELLS = { least: 32, most: 1024 };
const LEAST_WHOLE = 8;
const MAX_RANKS = 10;

/** The texts are arrays, deflated and in base64. Lists have an entry for each channel, unless they say otherwise. */
export interface PageScan {
  readonly target: string;
  readonly unit: string;
  /** In hertz. */
  readonly df: number;
  /** Bins to a point of the result's own curves. */
  readonly step: number;
  readonly topN: number;
  readonly channels: readonly string[];
  readonly isUnsafe: readonly number[];
  readonly thresholds: readonly number[];
  /** The largest coherence, with every digit, and its bin. */
  readonly peaks: readonly number[];
  readonly peakBins: readonly number[];
  /** The bin after the last that the channel reaches. */
  readonly ends: readonly number[];
  /** The two grids, each as the first bin of every cell and the end of the last. */
  readonly grids: readonly (readonly number[])[];
  readonly gridOf: readonly number[];
  readonly cells: readonly number[];
  /** Bytes, channel after channel: for each cell, 255 times the root of its largest coherence. */
  readonly levels: string;
  /** For each bin: float32 for the ASD's logarithm, and int16 for the multiple coherence, of which 32767 is 1. */
  readonly logAsd: string;
  readonly total: string;
  /** For each bin and rank: int32 for a safe channel, and int16 for its coherence, negative if that is an upper bound. */
  readonly topChannel: string;
  readonly topCoherence: string;
  readonly findings: readonly { channels: readonly string[]; low: number; high: number }[];
  readonly skipped: readonly (readonly [channel: string, reason: string])[];
  /** What the view opens with. */
  readonly first: { readonly channel: number; readonly bin: number };
}

function packed(values: Uint8Array | Int16Array | Int32Array | Float32Array): string {
  // In noise there are no repeats to search for.
  return deflateSync(values, { strategy: constants.Z_RLE }).toString('base64');
}

/** The edges of at most `count` cells over so many points. They widen in proportion, from one point each. */
function logarithmicEdges(points: number, count: number): number[] {
  const edges = [0, 1];
  for (let last = 1; last < points; edges.push(last)) {
    const growth = (points / last) ** (1 / Math.max(count + 1 - edges.length, 1));
    last = Math.min(Math.max(Math.round(last * growth), last + 1), points);
  }
  return edges;
}

/** The levels of the cells up to the point `end`. */
function levelsOf(row: Float64Array, edges: readonly number[], end: number): Uint8Array {
  const levels = new Uint8Array(edges.findIndex((edge) => edge >= end));
  for (let cell = 0; cell < levels.length; cell++) {
    let most = 0;
    for (let point = edges[cell]; point < edges[cell + 1]; point++) if (row[point] > most) most = row[point];
    // A cell of several points is an upper bound, and must stay one.
    levels[cell] = (edges[cell + 1] - edges[cell] > 1 ? Math.ceil : Math.round)(255 * Math.sqrt(Math.min(most, 1)));
  }
  return levels;
}

type PackedCurves = Pick<PageScan, 'step' | 'ends' | 'grids' | 'gridOf' | 'cells' | 'levels'>;

/** `order` has the channels' indices, the most important first. */
function packCurves({ curves, channels, target }: BrucoData, order: readonly number[]): PackedCurves {
  const { step = 1, rows = channels.map(() => new Float64Array(0)) } = curves ?? {};
  const points = Math.ceil(target.length / step);
  const ends = rows.map((row) => row.findLastIndex((value) => value >= 0) + 1);
  const gridOf = channels.map(() => 1);
  let left = Math.max(BUDGET.whole, LEAST_WHOLE * points);
  for (const index of order) if ((left -= ends[index]) >= 0) gridOf[index] = 0;
  const share = Math.floor(BUDGET.coarse / gridOf.filter(Boolean).length);
  const grids = [
    Array.from({ length: points + 1 }, (_, point) => point),
    logarithmicEdges(points, Math.min(Math.max(share, CELLS.least), CELLS.most)),
  ];
  const levels = rows.map((row, index) => levelsOf(row, grids[gridOf[index]], ends[index]));
  const toBin = (point: number): number => Math.min(point * step, target.length);
  return {
    step,
    ends: ends.map(toBin),
    grids: grids.map((edges) => edges.map(toBin)),
    gridOf,
    cells: levels.map(({ length }) => length),
    levels: packed(Buffer.concat(levels)),
  };
}

const toShort = (share: number): number => Math.round(32767 * Math.min(share, 1));

function packTop(data: BrucoData): Pick<PageScan, 'topN' | 'topChannel' | 'topCoherence'> {
  const top = safeTop(data);
  const topN = Math.min(top.topN, MAX_RANKS);
  const places = new Int32Array(data.target.length * topN).map(
    (_, at) => Math.floor(at / topN) * top.topN + (at % topN),
  );
  const signed = (place: number): number => toShort(top.coherence[place]) * (top.isBound(place) ? -1 : 1);
  return {
    topN,
    topChannel: packed(places.map((place) => top.channel[place])),
    topCoherence: packed(Int16Array.from(places, signed)),
  };
}

export function pageScan(data: BrucoData): PageScan {
  const { target, channels, thresholds, skipped, excluded } = data;
  const df = target.frequencies[1];
  const findings = ordered(data, strainRange(target));
  const peaks = peaksOf(data, channels.length, 1, target.length);
  const unsafe = new Set(data.unsafe);
  const leading = new Set(findings.map(({ channel }) => channel));
  const weights = channels.map((name, index) => (leading.has(name) ? 2 : unsafe.has(name) ? 0 : peaks[index].value));
  const order = [...channels.keys()].sort((a, b) => weights[b] - weights[a]);
  const [costliest] = findings;
  return {
    target: target.name,
    unit: prettyUnit(raiseUnit(target.unit, 0.5)),
    df,
    channels,
    isUnsafe: channels.map((name) => Number(unsafe.has(name))),
    thresholds: Array.from(thresholds, (threshold) => Number(threshold.toPrecision(5))),
    peaks: peaks.map(({ value }) => value),
    peakBins: peaks.map(({ bin }) => bin),
    ...packCurves(data, order),
    ...packTop(data),
    logAsd: packed(Float32Array.from(target.data, (power) => Math.log10(power) / 2)),
    total: packed(Int16Array.from(data.multipleCoherence, toShort)),
    findings: findings.map(({ channel, witnesses, low, high }) => ({ channels: [channel, ...witnesses], low, high })),
    skipped: [...skipped, ...excluded.map((name) => [name, 'excluded by an option'] as const)],
    first: costliest
      ? { channel: channels.indexOf(costliest.channel), bin: Math.round(costliest.frequency / df) }
      : { channel: order[0], bin: peaks[order[0]].bin },
  };
}
