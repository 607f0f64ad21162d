import { newZeros, reusedMemory, tabulate, uninitialised } from '../arrays.js';
import { ARITHMETIC } from './array-loops.js';
import type { Backend, FftSegments, SegmentTransform } from './interface.js';
import type { Addon } from './native-addon.js';
import { evenUp, rowsOf } from './plain-segments.js';

// The complex points of the add-on's FFTs, which must also be a power of two.
const POINTS = { least: 64, most: 2 ** 23 };
// The add-on takes a vector of columns at a time.
const LEAST_COLUMNS = 8;

function fits(points: number): boolean {
  return points >= POINTS.least && points <= POINTS.most && Number.isInteger(Math.log2(points));
}

function nativeSegments(addon: Addon, window: Float64Array): SegmentTransform {
  const bins = window.length / 2 + 1;
  // The kernel computes twice the DFT.
  const halved = tabulate(window.length, (at) => window[at] / 2);
  const powerTable = ({ parts, count, hop }: FftSegments, scale: number): Float64Array => {
    const table = uninitialised(count * bins);
    addon.powerTable(halved, parts, count, hop, scale, table);
    return table;
  };
  return {
    spectra({ parts, count, hop }, zeros = newZeros) {
      const spectra = Array.from({ length: count }, () => zeros(2 * evenUp(bins)));
      addon.spectra(halved, parts, count, hop, spectra);
      return spectra;
    },
    powerTable,
    powers: (segments, scale) => rowsOf(powerTable(segments, scale), bins),
    addPowers: ({ parts, count, hop }, sums) => addon.addPowers(halved, parts, count, hop, sums),
    addCross: ({ parts, count, hop }, references, sums) => addon.addCross(halved, parts, count, hop, sums, references),
  };
}

/** The add-on's loops, with `rest` for all others and for the lengths that it does not take. */
export function nativeBackend(addon: Addon, rest: Backend): Backend {
  const reused = reusedMemory();
  const ofPairs = (part: 'magnitudes' | 'phases', pairs: Float64Array): Float64Array => {
    const values = uninitialised(pairs.length / 2);
    addon[part](values, pairs);
    return values;
  };
  return {
    ...rest,
    name: 'native',
    foldCrc: addon.foldCrc,
    inflateInto: (packed, bytes) => addon.inflateInto(packed, bytes) === 1,
    adviseHugePages: (array) => addon.adviseHugePages(array),
    allFinite: (values) => addon.allFinite(values) === 1,
    median: (values) => (values.length > 0 ? addon.median(values) : rest.median(values)),
    binsAbove: (level, sums, inverseXx, from, to, found) => addon.binsAbove(level, from, to, sums, inverseXx, found),
    coherences: (sums, xx, values) => addon.coherences(values, sums, xx),
    fftSegments: (window) => (fits(window.length / 2) ? nativeSegments(addon, window) : rest.fftSegments(window)),

    largest: (values) => addon.largest(values),
    cellMeans: (samples, cells) => addon.cellMeans(samples, cells),
    magnitudes: (pairs) => ofPairs('magnitudes', pairs),
    phases: (pairs) => ofPairs('phases', pairs),
    addOuterProducts: (a, b, sums, { columns, upper = false }) =>
      addon.addOuterProducts(columns, Number(upper), sums, b, a),

    combine(operation, a, b, into = uninitialised(a.length)) {
      if (a.length > 0) addon.combine(ARITHMETIC.indexOf(operation), a, b, into);
      return into;
    },

    fft(pairs) {
      if (!fits(pairs.length / 2)) return rest.fft(pairs);
      const result = uninitialised(pairs.length);
      addon.fft(pairs, result);
      return result;
    },

    rfft(samples) {
      if (!fits(samples.length / 2)) return rest.rfft(samples);
      const pairs = reused(samples.length + 2);
      // The whole input is read before any output is written, so it may be an earlier call's result.
      addon.rfft(samples, pairs);
      return pairs;
    },

    irfft(pairs, samples) {
      if (!fits(samples.length / 2) || pairs.length < samples.length + 2) return rest.irfft(pairs, samples);
      addon.irfft(samples, pairs);
    },

    columnMedians(rows) {
      if (rows[0].length < LEAST_COLUMNS) return rest.columnMedians(rows);
      const medians = uninitialised(rows[0].length);
      addon.columnMedians(medians, rows);
      return medians;
    },

    tileEnergies(bins, x0, dx, tiles, least = 0) {
      if (!fits(tiles) || bins.length > 2 * tiles) return rest.tileEnergies(bins, x0, dx, tiles, least);
      const energies = reused(tiles);
      return addon.tileEnergies(bins, x0, dx, least, energies) ? energies : undefined;
    },

    splines(plan, parts, count) {
      if (count < LEAST_COLUMNS || parts.some(({ length }) => length !== count))
        return rest.splines(plan, parts, count);
      const output = uninitialised(count * plan.cells.length);
      addon.splines(count, parts, plan.knots, plan.cells, plan.fractions, output);
      return output;
    },

    filterTogether(sections, isZeroPhase, jobs) {
      const [{ input, output }] = jobs;
      addon.filter(
        sections,
        Number(isZeroPhase),
        output.length,
        input.length,
        jobs.map((job) => job.delays),
        jobs.map((job) => job.input),
        jobs.map((job) => job.output),
      );
    },
  };
}
