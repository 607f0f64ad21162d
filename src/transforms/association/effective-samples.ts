// How many independent pairs would let a correlation scatter as much by chance as pairs that come in order of time.
import { storable } from '../../core/state/state.js';
import { backend } from '../../dsp/backend/backend.js';
import { sum } from '../../dsp/statistics.js';

const WINDOW = 1024;
const BATCHES = 128;
// Whole octaves smooth a spectrum, which hides up to a fifth of the variance.
const OCTAVE_FACTOR = 1.25;

/** Some pairs or terms: their count, and a sum for each side. */
interface Sums {
  readonly count: number;
  readonly x: number;
  readonly y: number;
}

/** What varies within windows: each side's sum of squares, and the deviation by chance of the sum of products. */
interface Fast {
  readonly x: number;
  readonly y: number;
  readonly deviation: number;
}

const added = (a: Sums, b: Sums): Sums => ({ count: a.count + b.count, x: a.x + b.x, y: a.y + b.y });

/** The term of Haar's transform for two neighbouring runs, squared. */
function step(a: Sums, b: Sums): Sums {
  const weight = (a.count * b.count) / (a.count + b.count);
  return {
    count: 1,
    x: weight * (a.x / a.count - b.x / b.count) ** 2,
    y: weight * (a.y / a.count - b.y / b.count) ** 2,
  };
}

// Room for each side's spectrum of a window.
const POWERS = [new Float64Array(WINDOW / 2 + 1), new Float64Array(WINDOW / 2 + 1)];

/** Gives the power of a window's DFT without its mean, and writes that of each bin. */
function powerOf(values: Float64Array, powers: Float64Array): number {
  const pairs = backend().rfft(values);
  const last = values.length >> 1;
  let half = 0;
  for (let bin = 1; bin <= last; bin++) half += powers[bin] = pairs[2 * bin] ** 2 + pairs[2 * bin + 1] ** 2;
  return 2 * half - (values.length % 2 ? 0 : powers[last]);
}

/** Adds a window. If its phases were random, its sum of products would scatter as its two spectra overlap. */
function withWindow(fast: Fast, sides: readonly Float64Array[]): Fast {
  const { length } = sides[0];
  const [x, y] = sides.map((values, side) => powerOf(values, POWERS[side]));
  const [a, b] = POWERS;
  let overlap = 0;
  for (let bin = 1; x > 0 && y > 0 && 2 * bin <= length; bin++)
    overlap += (2 * bin === length ? 1 : 2) * (a[bin] / x) * (b[bin] / y);
  const deviation = (Math.sqrt(overlap * x) * Math.sqrt(y)) / length;
  return { x: fast.x + x / length, y: fast.y + y / length, deviation: Math.hypot(fast.deviation, deviation) };
}

/** Takes the largest of three estimates of the correlation's variance, as each misses what another sees. */
export class EffectiveSamples {
  private count = 0;
  /** The first pair. Sums are taken about it, so an offset costs no digits. */
  private readonly pivot = new Float64Array(2);
  private readonly window = [new Float64Array(WINDOW), new Float64Array(WINDOW)];
  private fast: Fast = { x: 0, y: 0, deviation: 0 };
  /** Runs of whole windows that await a neighbour of their own length, from the longest down. */
  private readonly runs: Sums[] = [];
  /** The squared steps between such neighbours, added up for each length. */
  private readonly octaves: Sums[] = [];
  /** The sums of x and y times their index. */
  private readonly moments = new Float64Array(2);
  /** For each batch of consecutive pairs: the sums of x, y and xy. Batches double in length as pairs come. */
  private readonly batches = new Float64Array(3 * BATCHES);
  private batchLength = 1;

  static of(x: Float64Array, y: Float64Array): EffectiveSamples {
    const made = new EffectiveSamples();
    made.add([x, y]);
    return made;
  }

  add([xs, ys]: readonly Float64Array[]): void {
    if (this.count === 0) this.pivot.set([xs[0], ys[0]]);
    for (let from = 0; from < xs.length;) {
      if (this.count === BATCHES * this.batchLength) this.joinBatches();
      const piece = Math.min(this.batchLength, WINDOW);
      const to = Math.min(xs.length, from + piece - (this.count % piece));
      this.addPiece(xs, ys, from, to);
      if (this.count % WINDOW === 0) this.endWindow();
      from = to;
    }
  }

  /** Neither side may be constant. */
  get value(): number {
    const { count, moments } = this;
    const { variance, total, x, y } = this.bySpectra();
    // Two trends go together whatever their causes, with either sign.
    const [trendX, trendY] = [total.x, total.y].map(
      (all, side) => (moments[side] - (all * (count - 1)) / 2) ** 2 / ((count * (count * count - 1)) / 12),
    );
    const byBatch = [1, 4].map((joined) => this.byBatches(joined, total, Math.sqrt(x) * Math.sqrt(y)));
    return 1 / Math.min(Math.max(variance, (trendX / x) * (trendY / y), ...byBatch, 1 / count), 1);
  }

  /** The pairs lie in one window and one batch. Each sum grows a pair at a time, so that cutting never shows. */
  private addPiece(xs: Float64Array, ys: Float64Array, from: number, to: number): void {
    const { batches, moments, pivot } = this;
    const [windowX, windowY] = this.window;
    const batch = 3 * Math.floor(this.count / this.batchLength);
    const pivotX = pivot[0];
    const pivotY = pivot[1];
    let sumX = batches[batch];
    let sumY = batches[batch + 1];
    let sumXy = batches[batch + 2];
    let momentX = moments[0];
    let momentY = moments[1];
    for (let at = from, index = this.count, place = index % WINDOW; at < to; at++, index++, place++) {
      const x = (windowX[place] = xs[at] - pivotX);
      const y = (windowY[place] = ys[at] - pivotY);
      sumX += x;
      sumY += y;
      sumXy += x * y;
      momentX += index * x;
      momentY += index * y;
    }
    batches[batch] = sumX;
    batches[batch + 1] = sumY;
    batches[batch + 2] = sumXy;
    moments[0] = momentX;
    moments[1] = momentY;
    this.count += to - from;
  }

  private endWindow(): void {
    const { runs, octaves, window } = this;
    this.fast = withWindow(this.fast, window);
    let run = { count: WINDOW, x: sum(window[0]), y: sum(window[1]) };
    for (let octave = 0; runs.at(-1)?.count === run.count; octave++) {
      const earlier = runs.pop() as Sums;
      octaves[octave] = added(octaves[octave] ?? { count: 0, x: 0, y: 0 }, step(earlier, run));
      run = added(earlier, run);
    }
    runs.push(run);
  }

  private joinBatches(): void {
    const { batches } = this;
    for (let at = 0; at < batches.length / 2; at++) {
      const first = 2 * at - (at % 3);
      batches[at] = batches[first] + batches[first + 3];
    }
    batches.fill(0, batches.length / 2);
    this.batchLength *= 2;
  }

  /** Bartlett's formula: bin by bin within windows, and octave by octave for what is slower. `x` and `y` are sums of squares. */
  private bySpectra(): { variance: number; total: Sums; x: number; y: number } {
    const count = this.count % WINDOW;
    const rest = this.window.map((values) => values.subarray(0, count));
    const fast = count > 1 ? withWindow(this.fast, rest) : this.fast;
    const runs = count > 0 ? [...this.runs, { count, x: sum(rest[0]), y: sum(rest[1]) }] : this.runs;
    const bands = [...this.octaves];
    const total = runs.reduceRight((later, run) => {
      bands.push(step(run, later));
      return added(run, later);
    });
    const { x, y } = bands.reduce(added, { ...fast, count: 0 });
    const slow = bands.reduce((all, band) => all + ((band.x / x) * (band.y / y)) / band.count, 0);
    // What is about as slow as a window shows in both parts, so their deviations add.
    const deviation = fast.deviation / Math.sqrt(x) / Math.sqrt(y) + Math.sqrt(OCTAVE_FACTOR * slow);
    return { variance: deviation ** 2, total, x, y };
  }

  /** The scatter of the batches' shares in the correlation, so many at a time. It sees glitches and narrow resonances. */
  private byBatches(joined: number, total: Sums, norm: number): number {
    const { batches, count } = this;
    const sumOf = (part: number, from: number, to: number): number =>
      sum(batches.subarray(3 * from, 3 * to).filter((_, at) => at % 3 === part));
    const products = sumOf(2, 0, BATCHES);
    const length = joined * this.batchLength;
    const used = Math.ceil(count / length);
    let variance = 0;
    for (let batch = 0; batch < used; batch++) {
      const share = Math.min(length, count - batch * length) / count;
      const [x, y, xy] = [0, 1, 2].map((part) => sumOf(part, batch * joined, (batch + 1) * joined));
      const offsets = (total.y / count) * (x - share * total.x) + (total.x / count) * (y - share * total.y);
      variance += ((xy - share * products - offsets) / norm) ** 2;
    }
    return (variance * used) / Math.max(used - 1, 1);
  }
}
storable('EffectiveSamples', EffectiveSamples);
