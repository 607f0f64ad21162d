import { z } from 'zod';
import { defineTransform, inSeries, separable, stateless } from '../../core/element/define.js';
import type { Factory, Transform } from '../../core/element/element.js';
import { withLeadIn } from '../../core/element/lead-in.js';
import { seconds } from '../../core/element/options.js';
import { type Stretch, type StretchProcessor, TOO_SHORT } from '../../core/element/per-channel.js';
import { samplesIn, SampleWindows } from '../../core/stream/sample-windows.js';
import { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import { newZeros, reusedMemory, type Samples } from '../../dsp/arrays.js';
import { cached } from '../../dsp/cache.js';
import { rfft } from '../../dsp/fft.js';
import { clearance, type QTiling, qTiling, rowEnergies } from '../../dsp/q-tiling.js';
import { faded } from '../../dsp/whitening.js';
import { eventTable, type Report } from '../support/event-table.js';
import { frange, qTilingOptions } from './q-options.js';
import { type Searched, withSearchedTimes } from './searched.js';
import { type Unsearched, whitenedSearch, whiteningLatency, whiteningOptions } from './whitening.js';

/** A row of `triggers`: the loudest tile of a cluster. */
export interface Trigger {
  /** In GPS seconds. */
  time: number;
  /** In hertz. */
  frequency: number;
  /** The tile's quality factor. */
  q: number;
  /** The tile's signal-to-noise ratio. */
  snr: number;
  /** In seconds. */
  duration: number;
  /** In hertz. */
  bandwidth: number;
  /** Where it was found. */
  channel: string;
}

const columns = { time: 's', frequency: 'Hz', q: '', snr: '', duration: 's', bandwidth: 'Hz', channel: '' };

const options = z
  .strictObject({
    snr: z.number().min(1).default(8).describe('The least SNR of a tile.'),
    ...qTilingOptions,
    frange: frange.prefault([20, 1024]),
    clusterWindow: seconds('Tiles no further apart in time than this are one trigger.', { allow: 'zero' }).prefault(
      0.5,
    ),
    stride: seconds('How much new data is searched at a time.').prefault(4),
    margin: seconds('Data after each stride that its tiles also see.').prefault(2),
    blockLength: seconds("Length of each transform, over which each row's median is taken.").prefault(16),
    ...whiteningOptions,
  })
  .refine(({ stride, margin, blockLength }) => !blockLength.isBelow(stride.plus(margin.times(2))), {
    path: ['blockLength'],
    error: 'It must hold a stride and two margins. Make it longer.',
  });

type Options = z.output<typeof options>;

/** Tiles that lie close in time, and the loudest of them. Times are in seconds from the start of the stretch. */
interface Cluster {
  readonly first: number;
  last: number;
  loudest: { time: number; frequency: number; q: number; duration: number; energy: number };
}

// Seconds: the shortest stretch with enough tiles for a median, and the fade at each end of a block.
const SHORTEST = Ratio.of(4);
const FADE = 0.25;

const TOLERANCE =
  'Its rows are those of one run, with times equal to 1e-6 s, while the data has no gap. After one its blocks lie ' +
  'elsewhere, so an SNR differs by about 2%, and a trigger near the threshold may come or go.';

const spectrumMemory = reusedMemory();
const sharedZeros = cached(newZeros, 8);

/** Adds `next`, which begins no earlier than the last cluster. */
function gather(clusters: Cluster[], next: Cluster, window: number): void {
  const open = clusters.at(-1);
  if (!open || next.first > open.last + window) return void clusters.push(next);
  open.last = Math.max(open.last, next.last);
  if (next.loudest.energy > open.loudest.energy) open.loudest = next.loudest;
}

/** The loud tiles of a block that begins at `origin` and lasts `length`, from `from` up to `to`. They keep clear of the edges at `first` and `last`. */
function loudTiles(
  spectrum: Float64Array,
  { planes }: QTiling,
  [origin, length, from, to, first, last]: number[],
  given: Options,
): Cluster[] {
  const threshold = given.snr ** 2 / 2;
  const window = given.clusterWindow.toNumber();
  return planes.flat().flatMap((row) => {
    const { q, frequency, tiles } = row;
    const energies = rowEnergies(spectrum, row, threshold);
    if (!energies) return [];
    const duration = length / tiles;
    const found = [] as Cluster[];
    // One tile beyond each edge, as the next block's tiles may lie elsewhere. Clustering joins what is seen twice.
    const end = Math.min(Math.ceil((to - origin) / duration) + 1, tiles);
    for (let tile = Math.max(Math.floor((from - origin) / duration), 0); tile < end; tile++) {
      if (!(energies[tile] >= threshold)) continue;
      const time = origin + tile * duration;
      if (time < first + clearance(row) || time >= last - clearance(row)) continue;
      const loudest = { time, frequency, q, duration, energy: energies[tile] };
      gather(found, { first: time - duration / 2, last: time + duration / 2, loudest }, window);
    }
    return found;
  });
}

/** Its output is only zeros, which tell how far the search has come. */
function searcher(
  stretch: Stretch,
  unsearched: Unsearched,
  given: Options,
  report: Report<keyof typeof columns>,
  searched: Searched,
): StretchProcessor {
  const { rate, channel } = stretch;
  const [stride, margin, block] = (['stride', 'margin', 'blockLength'] as const).map((key) =>
    samplesIn(given[key], rate, key),
  );
  const hertz = rate.toNumber();
  const window = given.clusterWindow.toNumber();
  const { band, planes } = qTiling(given, block / hertz, hertz);
  const tilingOf = cached((length: number) => qTiling({ ...given, frange: band }, length / hertz, hertz), 2);
  // How far before its stride a block's tiles can reach.
  const reach = (1.5 * block) / hertz / Math.min(...planes.map(([{ tiles }]) => tiles));
  const fade = Math.ceil(FADE * hertz);
  // No block takes in an edge, as long tiles would carry it inwards. Only its fade lies on the edge's harmless last part.
  const cut = (edge: number): number => Math.max(edge - fade, 0);
  const before = block - stride - margin;
  const windows = new SampleWindows(
    { before, stride, after: margin + cut(unsearched.tail) },
    before + cut(unsearched.lead),
  );
  const state = { track: Track.of(stretch), unsearched, windows, searched: 0, clusters: [] as Cluster[] };
  const shortest = SHORTEST.plus(Ratio.of(cut(unsearched.lead) + cut(unsearched.tail)).over(rate));
  const timeAt = (index: number): Ratio => stretch.start.plus(Ratio.of(index).over(rate));

  /** Searches up to sample `to`, in the block that ends at `end`. At the end of the stretch `to` is not below that. */
  const search = (to: number, end: number): Float64Array => {
    const { lead, tail } = state.unsearched;
    const start = Math.max(end - block, cut(lead));
    const clear = end + cut(tail) - tail;
    // After a causal filter only the start is spoilt, but the cut at the end spreads a line just as much.
    const edges = lead + tail > 0 ? [lead, to < end ? Infinity : clear] : [-Infinity, Infinity];
    const samples = faded(state.track.samples(start, end) as Samples[], 2 * fade, { lead: 0, atEnd: true });
    const spectrum = rfft(samples, spectrumMemory);
    const times = [start, end - start, state.searched, to, ...edges].map((index) => index / hertz);
    const pieces = [...state.clusters, ...loudTiles(spectrum, tilingOf(end - start), times, given)];
    const clusters: Cluster[] = [];
    for (const piece of pieces.sort((a, b) => a.first - b.first)) gather(clusters, piece, window);
    // A cluster that never ends is cut, so that a rough spell is not kept secret.
    const isOpen = ({ first, last }: Cluster): boolean =>
      to < end && last + window + reach >= to / hertz && last - first < block / hertz;
    state.clusters = clusters.filter(isOpen);
    for (const { time, frequency, q, duration, energy } of clusters
      .filter((one) => !isOpen(one))
      .map(({ loudest }) => loudest)) {
      report(timeAt(to), {
        time: stretch.start.toNumber() + time,
        frequency,
        q,
        snr: Math.sqrt(2 * energy),
        duration,
        bandwidth: (2 * Math.sqrt(Math.PI) * frequency) / q,
        channel,
      });
    }
    searched(channel, { start: timeAt(lead), end: timeAt(Math.min(to, clear)) });
    const progress = sharedZeros(to - state.searched);
    state.searched = to;
    state.track.dropBefore(start);
    return progress;
  };
  const secondsOf = (samples: number): Ratio => Ratio.of(samples).over(rate);
  // One block for the medians of the rows, and one for the longest cluster that may still be open.
  withLeadIn(
    { state },
    { seconds: secondsOf(unsearched.lead + 2 * block + stride), period: secondsOf(stride), tolerance: TOLERANCE },
  );
  return {
    state,
    needs: shortest,
    push(samples): Float64Array[] {
      state.track.push(samples);
      return state.windows.advance(state.track).map((start) => search(start + block - margin, start + block));
    },
    finish(): Float64Array[] {
      const { end } = state.track;
      const { lead, tail } = state.unsearched;
      const isShort = state.searched === 0 && end - cut(lead) - cut(tail) < SHORTEST.times(rate).ceil();
      return isShort ? [] : [search(end, end - cut(tail))];
    },
  };
}

const tellUnsearched = stateless((frame, context) => {
  for (const [name, buffers] of frame.channels) {
    if (buffers.some(({ gap }) => gap === TOO_SHORT)) context.warn(`${name} has stretches that are ${TOO_SHORT}.`);
  }
  return frame;
});

/** Finds transients, as clusters of Q-tiles above an SNR. */
export const triggers: Factory<typeof options, Transform<'table', 'timeseries', Trigger>> = defineTransform({
  type: 'triggers',
  summary: 'Finds transients, as clusters of Q-tiles above an SNR.',
  details:
    'Each cluster is one row, of its loudest tile: `time`, `frequency`, `q`, `snr`, `duration`, `bandwidth` and `channel`, ' +
    "defined as in GWpy's `q_gram`. Clusters run on across blocks, so each is found once. After a gap, the first rows " +
    `wait for one \`blockLength\`; a stretch with under ${SHORTEST.toString()} s between its edges may be too short to search. Rows wait for every channel, so a gap in one can double the latency. ` +
    'The edges that whitening spoils are left out, and the summary gives the times that were searched.',
  options,
  example: { snr: 8, frange: [20, 60] },
  emits: 'table',
  cost: 150,
  latency: ({ stride, margin, clusterWindow, ...rest }) =>
    // A cluster is known to be over only in the stride that reaches past its window, and its longest tile.
    whiteningLatency(rest) + stride.plus(margin).plus(clusterWindow).toNumber() + 0.5,
  create: (given) =>
    withSearchedTimes(
      (searched) =>
        eventTable({ columns, counted: 'Triggers' }, (report) =>
          inSeries({
            search: whitenedSearch(given, (stretch, unsearched) =>
              searcher(stretch, unsearched, given, report, searched),
            ),
            tellUnsearched: separable(tellUnsearched),
          }),
        ),
      columns,
    ),
});
