// Putting series on one axis.
import { StrainflowError, within } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan } from '../../core/time/segments.js';
import { lateBound } from '../late-bound.js';
import { positionOn } from '../samples.js';
import type { Series } from '../series.js';
import type { TimeSeries } from '../time-series.js';
import type { Values, ValuesMetadata } from '../values.js';

/** `intersection` keeps what all the series cover. `union` keeps what any does, with gaps in the others. */
export type Alignment = 'intersection' | 'union';

/** The faster series, resampled onto the grid of the slowest. */
export function atSlowestRate(series: readonly TimeSeries[]): TimeSeries[] {
  const slowest = series.reduce((a, b) => (b.rate.isBelow(a.rate) ? b : a));
  return series.map((one) =>
    one.rate.equals(slowest.rate) ? one : within(`'${one.name}'`, () => one.apply(lateBound.ontoGrid(slowest))),
  );
}

/** No sample is moved or invented. */
export function alignInTime<One extends Series>(series: readonly One[], alignment: Alignment): One[] {
  const [first] = series;
  for (const { name, rate, start } of series) {
    if (!rate.equals(first.rate)) {
      throw new StrainflowError(
        `'${first.name}' is at ${first.rate.toString()} Hz, but '${name}' at ${rate.toString()} Hz. Apply resample to bring them to one rate.`,
      );
    }
    const step = start.minus(first.start).times(rate).modulo(1);
    if (!step.equals(0)) {
      throw new StrainflowError(
        `'${name}' is misaligned: it lies ${step.toString()} of a sample out of step with '${first.name}'. Shift or interpolate it.`,
      );
    }
  }
  const isUnion = alignment === 'union';
  const start = series.map((one) => one.start).reduce((a, b) => (isUnion ? Ratio.min(a, b) : Ratio.max(a, b)));
  const end = series.map((one) => one.end).reduce((a, b) => (isUnion ? Ratio.max(a, b) : Ratio.min(a, b)));
  if (!start.isBelow(end)) {
    const between = describeSpan({ start: end, end: start });
    throw new StrainflowError(
      `The series share no time: one ends and another starts across ${between}. Align by 'union'.`,
    );
  }
  return series.map((one) => {
    if (one.start.equals(start) && one.end.equals(end)) return one;
    if (!isUnion) return one.crop(start, end);
    return one.pad(one.start.minus(start).times(one.rate).round(), end.minus(one.end).times(one.rate).round(), NaN);
  });
}

/** What alignment needs of a `FrequencySeries`. */
interface Spectrum extends Values {
  readonly frequencies: Float64Array;
  interpolate(frequencies: Float64Array): this;
  with(data: ArrayLike<number>, changes?: ValuesMetadata & { frequencies?: Float64Array }): this;
}

export function alignInFrequency<One extends Spectrum>(spectra: readonly One[], alignment: Alignment): One[] {
  const has = (axis: Float64Array, frequency: number): boolean => {
    const position = positionOn(axis, frequency);
    return Number.isInteger(position) && position >= 0 && position < axis.length;
  };
  const frequencies = spectra
    .map((spectrum) => spectrum.frequencies)
    .reduce((all, axis) =>
      alignment === 'union'
        ? Float64Array.from([...all, ...axis.filter((frequency) => !has(all, frequency))]).sort()
        : all.filter((frequency) => has(axis, frequency)),
    );
  if (frequencies.length === 0)
    throw new StrainflowError("The spectra share no bin. Interpolate them, or align by 'union'.");
  return spectra.map((spectrum) => {
    const { data } = spectrum.interpolate(frequencies);
    const parts = spectrum.complex ? 2 : 1;
    frequencies.forEach((frequency, bin) => {
      if (!has(spectrum.frequencies, frequency)) data.fill(NaN, bin * parts, (bin + 1) * parts);
    });
    return spectrum.with(data, { frequencies });
  });
}
