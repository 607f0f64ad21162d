// What a slow series can do with no driver. A jump, a settling, a bump or a steady oscillation has few free numbers, so
// among many channels some match it closely by chance. A driver must therefore beat these shapes as well as the random
// process.
import { geometricSpace, tabulate } from '../../dsp/arrays.js';
import { minimizeBetween } from '../../dsp/minimize.js';
import { chanceOfGain, residualOf, type SlowRegression } from '../../dsp/slow-regression.js';
import { variance } from '../../dsp/statistics.js';
import { memoryOf } from './series.js';

// Many channels jump when the lock is lost, so a match in the first few jumps counts for nothing.
const JUMPS = { free: 2, most: 6, tried: 10 };
const MOST_CURVES = 3;
const REFITS = 3;
// Curves describe a series if the drift that they leave is under this share of its variance.
const SIMPLE = 0.03;
// Unrelated channels may share a period or a time constant, so no match counts as finer than this ratio of powers allows.
const MOST_CLARITY = 1000;

/** Regressors, and the count of numbers that they take to state. */
interface Shape {
  readonly regressors: readonly Float64Array[];
  readonly numbers: number;
}

/** Curves that one or two numbers tell apart, with the values of each to start from. */
interface Family {
  readonly grids: readonly Float64Array[];
  readonly curveAt: (values: readonly number[]) => Float64Array[];
  /** Those that state a curve, with its size. */
  readonly numbers: number;
}

/** The best account of a series that needs no channel. */
export interface Baseline {
  /** Regressors that every account may use. */
  readonly known: readonly Float64Array[];
  /** Those of the best shapes, and what they cost an account in twice the log likelihood. */
  readonly shapes: readonly Float64Array[];
  readonly price: number;
  /** Twice its log likelihood, and the same without shapes. */
  readonly likelihood: number;
  readonly plain: number;
  /** The fewest curves that leave only noise of the series. 0 if none do. */
  readonly curves: number;
}

function jumpsIn(series: Float64Array, known: readonly Float64Array[], regression: SlowRegression): Float64Array[] {
  const sizeAt = (at: number): number => Math.abs(series[at + 1] - series[at]);
  const largest = [...series.subarray(1).keys()].sort((a, b) => sizeAt(b) - sizeAt(a)).slice(0, JUMPS.tried);
  const steps = largest.map((edge) => [series.map((_, at) => Number(at > edge))]);
  const jumps: Float64Array[] = [];
  while (jumps.length < JUMPS.most) {
    const [without, ...each] = regression.likelihoods(series, [...known, ...jumps], [[], ...steps]);
    const most = Math.max(...each);
    if (chanceOfGain(most - without, 1) * series.length > 0.1) break;
    jumps.push(steps[each.indexOf(most)][0]);
  }
  return jumps;
}

function familiesAt(times: Float64Array): Family[] {
  const span = times[times.length - 1] - times[0];
  const steps = times.map((time, at) => time - (times[at - 1] ?? time));
  // A detector settles from the start, and from the end of its longest gap.
  const starts = [times[0], times[steps.indexOf(Math.max(...steps))]];
  const oscillation: Family = {
    numbers: 3,
    grids: [tabulate(2 * times.length - 1, (at) => (at + 1) / 4)],
    curveAt: ([turns]) =>
      [Math.sin, Math.cos].map((wave) => times.map((time) => wave((2 * Math.PI * turns * time) / span))),
  };
  const settlings = starts.map((start): Family => ({
    numbers: 2,
    grids: [geometricSpace(span / 100, 100 * span, 24)],
    curveAt: ([length]) => [times.map((time) => (time < start ? 0 : Math.exp((start - time) / length)))],
  }));
  const event = (numbers: number, shape: (place: number) => number): Family => ({
    numbers,
    grids: [tabulate(25, (at) => times[0] + (at * span) / 24), geometricSpace(span / 100, span / 2, 4)],
    curveAt: ([centre, length]) => [times.map((time) => shape((time - centre) / length))],
  });
  // Few points lie on a soft step's slope, so its length counts as half a number.
  return [oscillation, ...settlings, event(2.5, Math.tanh), event(3, (place) => Math.exp(-place * place))];
}

/** The curve of a family that does most for a series, beside the `others`. */
function bestCurve(
  { grids, curveAt, numbers }: Family,
  series: Float64Array,
  others: readonly Float64Array[],
): Shape & { left: number } {
  const rest = residualOf(series, others);
  const starts = grids.reduce<number[][]>(
    (all, grid) => all.flatMap((one) => Array.from(grid.keys(), (at) => [...one, at])),
    [[]],
  );
  const valuesAt = (places: readonly number[]): number[] => places.map((at, axis) => grids[axis][at]);
  const leftAt = (values: readonly number[]): number => variance(residualOf(series, [...others, ...curveAt(values)]));
  // The quick way takes a curve to be unlike the others, which a soft step beside a jump is not.
  const roughAt = grids.length > 1 ? leftAt : (values: number[]): number => variance(residualOf(rest, curveAt(values)));
  const rough = starts.map((places) => roughAt(valuesAt(places)));
  const places = starts[rough.indexOf(Math.min(...rough))];
  const values = valuesAt(places);
  // Two numbers are refined in turn, and then once more.
  for (let turn = 0; turn < grids.length ** 2; turn++) {
    const axis = turn % grids.length;
    const grid = grids[axis];
    const low = Math.max(places[axis] - 1, 0);
    const high = Math.min(places[axis] + 1, grid.length - 1);
    values[axis] = minimizeBetween((value) => leftAt(values.with(axis, value)), grid[low], grid[high]);
  }
  return { regressors: curveAt(values), numbers, left: leftAt(values) };
}

const together = (shapes: readonly Shape[]): Shape => ({
  regressors: shapes.flatMap(({ regressors }) => regressors),
  numbers: shapes.reduce((total, { numbers }) => total + numbers, 0),
});

/** The best one curve, the best two, and so on. */
function curvesIn(
  series: Float64Array,
  times: Float64Array,
  known: readonly Float64Array[],
  most = MOST_CURVES,
): Shape[] {
  const families = familiesAt(times);
  const curves: Shape[] = [];
  const fitAt = (index: number): Shape => {
    const others = [...known, ...together(curves.filter((_, at) => at !== index)).regressors];
    // A curve with more numbers must earn them.
    const scoreOf = ({ left, numbers }: Shape & { left: number }): number => left * 1.1 ** numbers;
    return families
      .map((family) => bestCurve(family, series, others))
      .reduce((a, b) => (scoreOf(b) < scoreOf(a) ? b : a));
  };
  return Array.from({ length: most }, (_, count) => {
    curves.push(fitAt(count));
    for (let turn = 0; count > 0 && turn < REFITS; turn++) curves[turn % curves.length] = fitAt(turn % curves.length);
    return together(curves);
  });
}

function leavesNoise(series: Float64Array, regressors: readonly Float64Array[]): boolean {
  const left = residualOf(series, regressors);
  return memoryOf(left) * variance(left) < SIMPLE * variance(series);
}

/** The power of a drift over that of its noise. Its memory alone would take a quick oscillation for noise. */
function clarityOf(series: Float64Array, regressors: readonly Float64Array[]): number {
  const left = residualOf(series, regressors);
  const [whole, rest] = [series, left].map((one) => Math.max(memoryOf(one), 0));
  const fitted = ((variance(series) / variance(left) - 1) * (1 - rest)) / (1 + rest);
  return Math.min(Math.max(whole / (1 - whole), fitted || 0), MOST_CLARITY);
}

/** Whether so many curves describe a series. */
export function isMadeOf(count: number, series: Float64Array, times: Float64Array): boolean {
  return leavesNoise(series, curvesIn(series, times, [], count)[count - 1].regressors);
}

/** `given` are the regressors of the drivers that have been found already. */
export function baselineOf(
  series: Float64Array,
  times: Float64Array,
  given: readonly Float64Array[],
  regression: SlowRegression,
): Baseline {
  const jumps = jumpsIn(series, given, regression);
  const known = [...given, ...jumps.slice(0, JUMPS.free)];
  const later = jumps.slice(JUMPS.free).map((jump) => ({ regressors: [jump], numbers: 1 }));
  const curves = curvesIn(series, times, known);
  const shapes = [together([]), together(later), ...curves];
  // Each number costs the log of how finely the data can tell it, as a share of its range.
  const each = Math.log(1 + (series.length * clarityOf(series, [...known, ...curves[0].regressors])) / 2);
  const likelihoods = regression.likelihoods(
    series,
    known,
    shapes.map(({ regressors }) => regressors),
  );
  // A channel's size is fitted for free, and so is that of the first shape.
  const scores = shapes.map(({ numbers }, at) => likelihoods[at] - each * Math.max(numbers - 1, 0));
  const likelihood = Math.max(...scores);
  const { regressors, numbers } = shapes[scores.indexOf(likelihood)];
  const needed = 1 + curves.findIndex((some) => leavesNoise(series, [...known, ...some.regressors]));
  return { known, shapes: regressors, price: each * numbers, likelihood, plain: scores[0], curves: needed };
}
