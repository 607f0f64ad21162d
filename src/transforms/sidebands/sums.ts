// For each strong line and each channel: how well the phases of the line's sidebands follow the channel's.
import { tabulate } from '../../dsp/arrays.js';
import { dot, median } from '../../dsp/statistics.js';
import type { Gathered, Gatherer } from '../causes/search.js';
import { CELL_RATE, type SlowChannel, type SlowWindow } from '../causes/slow-windows.js';
import { binWidth, densityScale, floorOf, hannTransform, type UsualSpectrum } from '../causes/spectra.js';

/** Seconds in a window, and so bins in a hertz. */
export const LENGTH = 16;
/** Bins from the carrier. Those between two edges are summed with their phases, as a coupling's changes slowly. */
export const EDGES = [2, 3, 5, 7, 10, 14, 19, 26, 36, 50, 70, 96];
export const GROUPS = EDGES.length - 1;
export const REACH = EDGES[GROUPS];
export const MOST_LINES = 32;

// The least ratios of power to the floor: for a line to be followed, and for a window to count.
const STRONG = 12;
const PRESENT = 20;
// A window in which the floor is this far above its usual level is out of lock.
const UNUSUAL = 30;
// A bin counts only if it is this far above the most that the carrier could leak into it.
const ABOVE_LEAK = 25;
// In hertz: weaker peaks this near are taken for sidebands.
const APART = 2;

export interface Line {
  readonly frequency: number;
  /** The windows since it was found, and those of them in which it was there. */
  age: number;
  windows: number;
  /** The sum over those windows of the log of each bin's power over the floor, from `REACH` below the carrier. */
  readonly logs: Float64Array;
  /** The usual PSD around it. */
  floor: number;
}

/**
 * For the upper and then the lower side, and for each group of bins: the real and imaginary parts of the sum of the
 * windows' correlations, and the sum of their squared magnitudes. The last number counts the windows.
 */
export type Sums = Float64Array;
export const SIDE = 3 * GROUPS;

export type SidebandData = Gathered<readonly Line[], ReadonlyMap<number, Sums>>;

/** Scales each group of complex pairs to a norm of 1, so that no glitch outweighs a quiet window. */
function normalized(pairs: Float64Array): Float64Array {
  for (let group = 0; group < GROUPS; group++) {
    let power = 0;
    for (let at = 2 * EDGES[group]; at < 2 * EDGES[group + 1]; at++) power += pairs[at] ** 2;
    const scale = power > 0 ? 1 / Math.sqrt(power) : 0;
    for (let at = 2 * EDGES[group]; at < 2 * EDGES[group + 1]; at++) pairs[at] *= scale;
  }
  return pairs;
}

const spectrumOf = (samples: Float64Array): Float64Array =>
  hannTransform(samples.length).spectra({ parts: [samples], count: 1, hop: samples.length })[0];

// One array serves every channel, as there may be thousands in each window.
const steps = new Float64Array(LENGTH * CELL_RATE);

/** Undefined if the channel has a gap, or does not move. */
function modulationOf({ cells, rate }: SlowChannel): Float64Array | undefined {
  // Differences have no drift, whose leakage would keep one phase from window to window.
  for (let at = 1; at < steps.length; at++) steps[at] = cells[at] - cells[at - 1];
  if (!(dot(steps, steps) > 0)) return undefined;
  const spectrum = spectrumOf(steps);
  const pairs = new Float64Array(2 * REACH);
  for (let bin = 0; bin < Math.min(REACH, (rate * LENGTH) / 2); bin++) {
    pairs[2 * bin] = spectrum[bin];
    pairs[2 * bin + 1] = spectrum[spectrum.length / 2 + bin];
  }
  return normalized(pairs);
}

/** The two sides of a line against its carrier's phase. Undefined if the line is not there. */
function sidesOf(spectrum: Float64Array, line: Line, { target, rate }: SlowWindow): Float64Array[] | undefined {
  const half = spectrum.length / 2;
  const powerAt = (bin: number): number => spectrum[bin] ** 2 + spectrum[half + bin] ** 2;
  const centre = Math.round((line.frequency * target.length) / rate);
  const near = [-3, -2, -1, 0, 1, 2, 3].map((offset) => centre + offset);
  const carrier = near.reduce((a, b) => (powerAt(b) > powerAt(a) ? b : a));
  const powers = tabulate(2 * REACH + 1, (at) => powerAt(carrier - REACH + at));
  const floor = median(powers);
  if (floor * densityScale(target.length, rate) > UNUSUAL * line.floor) return undefined;
  line.age++;
  if (!(powers[REACH] > PRESENT * floor && floor > 0)) return undefined;
  line.windows++;
  powers.forEach((power, at) => (line.logs[at] += Math.log(power / floor)));
  const size = Math.sqrt(powers[REACH]);
  const cos = spectrum[carrier] / size;
  const sin = spectrum[half + carrier] / size;
  return [1, -1].map((side) => {
    const pairs = new Float64Array(2 * REACH);
    for (let offset = EDGES[0]; offset < REACH; offset++) {
      // The carrier may lie half a bin nearer.
      const distance = offset - 0.5;
      const leak = powers[REACH] / (Math.PI * distance * (distance ** 2 - 1)) ** 2;
      if (powers[REACH + side * offset] < ABOVE_LEAK * leak) continue;
      const re = spectrum[carrier + side * offset];
      const im = spectrum[half + carrier + side * offset];
      pairs[2 * offset] = re * cos + im * sin;
      pairs[2 * offset + 1] = side * (im * cos - re * sin);
    }
    return normalized(pairs);
  });
}

function addSide(sums: Sums, first: number, side: Float64Array, modulation: Float64Array): void {
  for (let group = 0; group < GROUPS; group++) {
    let re = 0;
    let im = 0;
    for (let at = 2 * EDGES[group]; at < 2 * EDGES[group + 1]; at += 2) {
      re += side[at] * modulation[at] + side[at + 1] * modulation[at + 1];
      im += side[at + 1] * modulation[at] - side[at] * modulation[at + 1];
    }
    sums[first + 3 * group] += re;
    sums[first + 3 * group + 1] += im;
    sums[first + 3 * group + 2] += re * re + im * im;
  }
}

/** The frequencies of the strong lines. Low ones come first, as they cost more than the violin modes. */
function strongLines(power: Float64Array, df: number): number[] {
  const floor = floorOf(power, df);
  const apart = Math.round(APART / df);
  const margin = Math.ceil((REACH / LENGTH + 1) / df);
  const bins: number[] = [];
  for (let bin = margin; bin < power.length - margin; bin++) {
    if (!(power[bin] > STRONG * floor[bin])) continue;
    if (power.subarray(bin - apart, bin + apart + 1).every((other) => other <= power[bin])) bins.push(bin);
  }
  const weightOf = (bin: number): number => power[bin] / floor[bin] / bin ** 2;
  return bins.sort((a, b) => weightOf(b) - weightOf(a)).map((bin) => bin * df);
}

export class SidebandSums implements Gatherer<SidebandData['target'], ReadonlyMap<number, Sums>> {
  readonly state;

  /** Without `given` frequencies it finds the lines as the data comes. */
  constructor(
    private readonly usual: UsualSpectrum,
    private readonly given?: readonly number[],
  ) {
    this.state = { windows: 0, lines: [] as Line[], channels: new Map<string, Map<number, Sums>>() };
  }

  add(window: SlowWindow): void {
    const { state } = this;
    const { target, rate } = window;
    const count = ++state.windows;
    if (count % 16 === 0 || Number.isInteger(Math.log2(count))) this.findLines(rate);
    const spectrum = spectrumOf(target);
    const present = state.lines.flatMap((line) => {
      const sides = sidesOf(spectrum, line, window);
      return sides ? { line, sides } : [];
    });
    for (const [name, channel] of present.length > 0 ? window.channels : []) {
      const modulation = modulationOf(channel);
      if (!modulation) continue;
      const own = state.channels.get(name) ?? new Map<number, Sums>();
      state.channels.set(name, own);
      for (const { line, sides } of present) {
        const sums = own.get(line.frequency) ?? new Float64Array(2 * SIDE + 1);
        own.set(line.frequency, sums);
        sides.forEach((side, at) => addSide(sums, at * SIDE, side, modulation));
        sums[2 * SIDE]++;
      }
    }
  }

  gathered(): SidebandData {
    return { target: this.state.lines, channels: this.state.channels };
  }

  private findLines(rate: number): void {
    const { state, given } = this;
    // A line that has wandered off, or was only noise, makes room.
    const gone = state.lines.filter(({ age, windows }) => !given && age >= 8 && windows < Math.min(age / 4, 8));
    state.lines = state.lines.filter((line) => !gone.includes(line));
    for (const own of state.channels.values()) for (const { frequency } of gone) own.delete(frequency);
    const power = this.usual.power as Float64Array;
    const df = binWidth(rate);
    const margin = REACH / LENGTH + 0.5;
    const fitting = given?.filter((frequency) => frequency > margin && frequency < rate / 2 - margin);
    for (const frequency of fitting ?? strongLines(power, df)) {
      const isKnown = state.lines.some((line) => Math.abs(line.frequency - frequency) <= (given ? 0 : 0.25));
      if (isKnown || state.lines.length === MOST_LINES) continue;
      state.lines.push({ frequency, age: 0, windows: 0, logs: new Float64Array(2 * REACH + 1), floor: 0 });
    }
    const reach = REACH / LENGTH / df;
    for (const line of state.lines)
      line.floor = median(power.subarray(line.frequency / df - reach, line.frequency / df + reach));
  }
}
