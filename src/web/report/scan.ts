// A Bruco scan as the page holds it. `src/transforms/bruco/page-data.ts` packs it, and says what each part is.
import type { PageScan } from '../../transforms/bruco/page-data.js';
import type { Range } from '../shared/ticks.js';

export interface Scan extends Omit<PageScan, 'logAsd' | 'total' | 'topChannel' | 'topCoherence' | 'levels'> {
  readonly frequencies: Float64Array;
  readonly asd: Float64Array;
  readonly total: Float32Array;
  readonly topChannel: Int32Array;
  readonly topCoherence: Float32Array;
  /** For each channel: the level of each cell of its grid. */
  readonly levels: readonly Uint8Array[];
}

/** A coherence, which may only be the most that it can be. */
export interface Reading {
  readonly coherence: number;
  readonly isBound: boolean;
}

export interface Peak extends Reading {
  readonly bin: number;
}

const coherenceOf = (level: number): number => (level / 255) ** 2;

function inflated(text: string): Promise<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'))).arrayBuffer();
}

export async function unpackScan(packed: PageScan): Promise<Scan> {
  const texts = [packed.logAsd, packed.total, packed.topChannel, packed.topCoherence, packed.levels];
  const [logAsd, total, topChannel, topCoherence, levels] = await Promise.all(texts.map(inflated));
  const asd = Float64Array.from(new Float32Array(logAsd), (logarithm) => 10 ** logarithm);
  const shares = (buffer: ArrayBuffer): Float32Array =>
    Float32Array.from(new Int16Array(buffer), (part) => part / 32767);
  let end = 0;
  return {
    ...packed,
    asd,
    frequencies: asd.map((_, bin) => bin * packed.df),
    total: shares(total),
    topChannel: new Int32Array(topChannel),
    topCoherence: shares(topCoherence),
    levels: packed.cells.map((count) => new Uint8Array(levels, (end += count) - count, count)),
  };
}

/** The first bin of each cell of a channel's curve, and the end of the last. */
export function edgesOf({ grids, gridOf }: Scan, channel: number): readonly number[] {
  return grids[gridOf[channel]];
}

/** The channels that are ranked in a bin, the best first. None of them is unsafe. */
export function rankedAt({ topN, topChannel, topCoherence }: Scan, bin: number): (Reading & { channel: number })[] {
  return Array.from(topChannel.subarray(bin * topN, (bin + 1) * topN), (channel, rank) => {
    const value = topCoherence[bin * topN + rank];
    return { channel, coherence: Math.abs(value), isBound: value < 0 };
  }).filter(({ channel }) => channel >= 0);
}

/** One channel in one bin. Undefined past its Nyquist frequency. */
export function readingAt(scan: Scan, channel: number, bin: number): Reading | undefined {
  const { topN, topChannel, topCoherence, peakBins, peaks, isUnsafe, levels } = scan;
  if (bin === peakBins[channel]) return { coherence: peaks[channel], isBound: false };
  const last = (bin + 1) * topN - 1;
  for (let at = bin * topN; at <= last; at++)
    if (topChannel[at] === channel) return { coherence: Math.abs(topCoherence[at]), isBound: topCoherence[at] < 0 };
  const edges = edgesOf(scan, channel);
  const cell = cellAt(edges, bin);
  if (cell >= levels[channel].length || bin >= scan.ends[channel]) return undefined;
  // A channel that is not ranked is no more coherent than the last that is.
  const most = Math.min(peaks[channel], isUnsafe[channel] || topChannel[last] < 0 ? 1 : Math.abs(topCoherence[last]));
  return { coherence: Math.min(coherenceOf(levels[channel][cell]), most), isBound: edges[cell + 1] - edges[cell] > 1 };
}

function cellAt(edges: readonly number[], bin: number): number {
  let low = 0;
  for (let high = edges.length - 1; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= bin) low = middle;
    else high = middle;
  }
  return low;
}

/** The first bin of a band, and the one after its last. */
export function binsIn({ df, asd }: Scan, [low, high]: Range = [df, Infinity]): Range {
  return [Math.max(Math.ceil(low / df - 1e-9), 1), Math.min(Math.floor(high / df + 1e-9) + 1, asd.length)];
}

/** A channel's largest coherence in some bins. Undefined if it has none there. */
export function peakIn(scan: Scan, channel: number, [from, to]: Range): Peak | undefined {
  const own = scan.peakBins[channel];
  if (own >= from && own < to) return { coherence: scan.peaks[channel], bin: own, isBound: false };
  const edges = edgesOf(scan, channel);
  const levels = scan.levels[channel];
  let best: Peak | undefined;
  const consider = (cell: number): void => {
    const most = coherenceOf(levels[cell]);
    const end = Math.min(edges[cell + 1], to);
    for (let bin = Math.max(edges[cell], from); bin < end && most > (best?.coherence ?? -1); bin++) {
      const reading = readingAt(scan, channel, bin);
      if (reading && reading.coherence > (best?.coherence ?? -1)) best = { ...reading, bin };
    }
  };
  const first = cellAt(edges, from);
  const last = Math.min(cellAt(edges, to - 1), levels.length - 1);
  // The cell with the highest level is tried first, after which few others can do better.
  let highest = first;
  for (let cell = first; cell <= last; cell++) if (levels[cell] > levels[highest]) highest = cell;
  consider(highest);
  for (let cell = first; cell <= last; cell++) consider(cell);
  return best;
}
