// When a coupling came and went. Subtracting the sums of one interim from those of a later one gives the cross spectrum
// of the time between them.
import type { Offset } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { Measured } from './data.js';
import { meanOf, strongest, type SumHistory } from './evidence.js';
import { type Cell, CHANCE, entryLevel } from './interim.js';

/** The time between two edges. Edge 0 is the start of the scan, and edge `k` is the time of interim `k − 1`. */
interface Interval {
  readonly from: number;
  readonly to: number;
  /** Magnitude squared, less what chance adds. */
  readonly coherence: number;
  /** The part of the coherency that is in phase with the whole scan's. */
  readonly inPhase: number;
  /** What `inPhase` would be if the coupling were steady. */
  readonly steady: number;
  /** The standard error of `inPhase`. */
  readonly error: number;
  /** How fast its cross spectrum grew, over how fast it did on average. */
  readonly pace: number;
  /** The FFT segments in which the channel has data. */
  readonly count: number;
}

// In units of log-likelihood: the penalty for switching on or off, and the cap on one interval's misfit.
const SWITCH = 8;
const MOST = 18;

const NOTHING = { re: 0, im: 0, xx: 0, yy: 0, count: 0 };

function intervalOf(sums: SumHistory, cells: readonly Cell[], from: number, to: number): Interval {
  const bins = cells.flatMap((whole) => {
    const past = sums.past(whole);
    const before = from === 0 ? NOTHING : past[from - 1];
    const after = past[to - 1];
    if (!before || !after) return [];
    const [re, im, xx, yy, count] = (['re', 'im', 'xx', 'yy', 'count'] as const).map((sum) => after[sum] - before[sum]);
    const scale = Math.sqrt(xx) * Math.sqrt(yy);
    const size = Math.hypot(whole.re, whole.im);
    if (!(scale > 0)) return [];
    const inPhase = (re * (whole.re / size) + im * (whole.im / size)) / scale;
    const coherence = Math.min(1, (Math.hypot(re, im) / scale) ** 2);
    return { coherence, inPhase, steady: (size * count) / whole.count / scale, count };
  });
  const chance = sums.chanceOf(bins[0]?.count ?? 0);
  const [coherence, inPhase, steady] = (['coherence', 'inPhase', 'steady'] as const).map((name) =>
    meanOf(bins, (bin) => bin[name]),
  );
  // Neighbouring bins share their noise, so each counts as half.
  const error = 1 / Math.sqrt(chance.averages * Math.max(2, bins.length));
  const unbiased = chance.averages > 1 ? Math.max(0, chance.unbiased(coherence)) : NaN;
  return { from, to, coherence: unbiased, inPhase, steady, error, pace: inPhase / steady, count: bins[0]?.count ?? 0 };
}

/**
 * Whether the coupling was present in each interval, by the Viterbi algorithm. It counts as absent only where it is
 * clearly below its usual level, and near zero.
 */
function presence(intervals: readonly Interval[]): boolean[] {
  let [absent, present] = [0, 1].map(() => ({ cost: 0, states: [] as boolean[] }));
  for (const { inPhase, steady, error } of intervals) {
    const misfit = (distance: number): number => Math.min((Math.max(0, distance) / error) ** 2 / 2, MOST) || 0;
    const next = (stay: typeof absent, change: typeof absent, state: boolean, cost: number): typeof absent =>
      stay.cost <= change.cost + SWITCH
        ? { cost: stay.cost + cost, states: [...stay.states, state] }
        : { cost: change.cost + SWITCH + cost, states: [...change.states, state] };
    [absent, present] = [
      next(absent, present, false, misfit(inPhase)),
      next(present, absent, true, misfit(Math.min(steady, 1, 6 * error) - inPhase)),
    ];
  }
  return absent.cost < present.cost && absent.states.includes(true) ? absent.states : present.states;
}

/**
 * The edge, perhaps fractional, at which a coupling began. `first` spans several edges if the channel was not yet a
 * leader at the interims within it, so the beginning must then be estimated.
 */
function onset(sums: SumHistory, cells: readonly Cell[], first: Interval, later: readonly Interval[]): number {
  const { from, to, inPhase, error, pace } = first;
  if (to - from === 1) return from;
  // If it later grew much faster, it can have been there for only a part of the time.
  const share = pace / meanOf(later, (interval) => interval.pace);
  if (share > 0 && share < 0.6 && inPhase / share - inPhase > 5 * error) return to - share * (to - from);
  // A near-copy of the target is no leader, so a channel on the verge of that may have been there all along.
  if (share > 0.8 || inPhase ** 2 > 0.8) return from;
  // Had it been steady and this strong, it would have been a leader in the previous interim.
  const before = sums.evidence.interims[to - 2];
  const count = meanOf(cells, (cell) => sums.past(cell)[to - 1]?.count ?? before.segments) * ((to - 1) / to);
  const noted = sums.chanceOf(count).level(CHANCE.noted);
  const entry = meanOf(cells, ({ bin }) => Math.max(noted, entryLevel(before, bin)));
  // It became a leader when chance had just raised it, so the margin must cover the scatter of one bin.
  const scatter = 1 / Math.sqrt(2 * sums.chanceOf(count).averages);
  return inPhase - 3 * scatter > Math.sqrt(entry) ? to - 1 : from;
}

/** A start and an end, in seconds from the start of the scan. */
type Span = readonly [number, number];

function secondsFrom(origin: Offset, spans: readonly Segment[]): Span[] {
  return spans.map(({ start, end }) => [start.minus(origin).toNumber(), end.minus(origin).toNumber()]);
}

// A loud time of at most this many FFT lengths is a glitch, which is too short to interrupt a coupling.
const GLITCH = 4;
// Up to this factor in power, a loud time that the channel shares may be no more than its coupling at its strongest.
const MILD = 30;

/** The times in which a channel's coupling can be told: those scanned, and the glitches and mild transients between them. */
export function observedBy(
  channel: string,
  { start, spans, loudTimes, target }: Pick<Measured, 'start' | 'spans' | 'loudTimes' | 'target'>,
): Span[] {
  const scanned = new SegmentList(spans);
  const bridged = loudTimes.filter(
    ({ start, end, factor, witnesses }) =>
      end.minus(start).toNumber() * target.frequencies[1] <= GLITCH ||
      (factor < MILD && witnesses.some((one) => one.channel === channel)),
  );
  const { extent } = scanned;
  return secondsFrom(start, extent ? [...scanned.union(bridged).intersection([extent])] : []);
}

export interface History {
  /** The mean coherence between each edge and the next; NaN where there is no data. */
  readonly history: Float64Array;
  /** When it was there: start and end, in the unit of `edges`. */
  readonly present: readonly (readonly [number, number])[];
}

/** The history of one channel's cells. `edges` holds the time of the scan's start, and then that of each interim. */
export function historyOf(
  sums: SumHistory,
  all: readonly Cell[],
  edges: Float64Array,
  scanned: readonly Span[],
): History {
  const cells = strongest(all);
  const isSeen = (edge: number): boolean => meanOf(cells, (cell) => (sums.past(cell)[edge - 1] ? 1 : 0)) > 0.5;
  const seen = [...edges.keys()].filter((edge) => edge === 0 || isSeen(edge));
  const intervals = seen.slice(1).map((to, index) => intervalOf(sums, cells, seen[index], to));
  const states = presence(intervals);
  const timeOf = (edge: number): number =>
    edges[Math.floor(edge)] + (edge % 1) * (edges[Math.ceil(edge)] - edges[Math.floor(edge)]);

  const history = new Float64Array(edges.length - 1);
  const present: [number, number][] = [];
  intervals.forEach((interval, index) => {
    history.fill(interval.coherence, interval.from, interval.to);
    if (!states[index] || interval.count === 0) return;
    if (states[index - 1] && intervals[index - 1].count > 0) present[present.length - 1][1] = edges[interval.to];
    else {
      const later = intervals.filter(({ pace }, other) => other > index && states[other] && Number.isFinite(pace));
      present.push([timeOf(onset(sums, cells, interval, later)), edges[interval.to]]);
    }
  });
  const inScan = present.flatMap(([start, end]) =>
    scanned.map(([from, to]) => [Math.max(start, from), Math.min(end, to)] as const),
  );
  return { history, present: inScan.filter(([start, end]) => start < end) };
}
