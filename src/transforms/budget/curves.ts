// Interpolates a model's curves. They are mostly power laws, so the interpolation is linear in the logarithms.
import { StrainflowError } from '../../core/errors.js';
import { Complex } from '../../dsp/complex.js';
import type { Axis } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { sameUnit } from '../../core/units.js';

function between(a: Complex, b: Complex, part: number): Complex {
  if (part === 0) return a;
  if (a.abs === 0 || b.abs === 0) return a.plus(b.minus(a).times(part));
  const turn = b.times(1 / b.abs).times(a.conjugate().times(1 / a.abs));
  return a.times(Complex.polar((b.abs / a.abs) ** part, part * Math.atan2(turn.im, turn.re)));
}

/** The curve at other frequencies. Beyond its ends it is NaN. */
export function curveAt(curve: FrequencySeries, frequencies: Float64Array): FrequencySeries {
  const { frequencies: own, data, complex } = curve;
  const valueAt = (bin: number): Complex =>
    complex ? new Complex(data[2 * bin], data[2 * bin + 1]) : new Complex(data[bin]);
  const values = new Float64Array(frequencies.length * (complex ? 2 : 1)).fill(NaN);
  let below = 0;
  frequencies.forEach((frequency, bin) => {
    while (own[below + 1] <= frequency) below++;
    const low = own[below];
    const high = own[below + 1];
    if (!(frequency === low || (frequency > low && frequency < high))) return;
    const part = low > 0 ? Math.log(frequency / low) / Math.log(high / low) : (frequency - low) / (high - low);
    const { re, im } = between(valueAt(below), valueAt(below + 1), part || 0);
    values.set(complex ? [re, im] : [re], complex ? 2 * bin : bin);
  });
  return curve.with(values, { frequencies });
}

/** Throws if the units differ. Strain counts as a pure number, and a curve with no unit matches any. */
export function checkUnits(a: FrequencySeries, b: FrequencySeries): void {
  const [first, second] = [a, b].map(({ unit }) => unit.replace(/\bstrain\b/i, '1'));
  if (a.unit === '' || b.unit === '' || sameUnit(first, second)) return;
  throw new StrainflowError(`'${a.name}' is in ${a.unit}, but '${b.name}' is in ${b.unit}. Convert one of them.`);
}

/** The log axis over the band that all the curves cover. Throws if there is no such band. */
export function sharedAxis(...curves: FrequencySeries[]): Axis & { limits: readonly [number, number] } {
  const ends = curves.map(({ frequencies }) => [frequencies.find((at) => at > 0) ?? 0, frequencies.at(-1) ?? 0]);
  const limits = [Math.max(...ends.map(([low]) => low)), Math.min(...ends.map(([, high]) => high))] as const;
  if (limits[0] < limits[1]) return { label: 'Frequency', unit: 'Hz', scale: 'log', limits };
  const covered = curves.map(({ name }, index) => `'${name}' covers ${ends[index].join(' to ')} Hz`).join(', and ');
  throw new StrainflowError(`There is no band to show: ${covered}. Check that frequencies are in hertz.`);
}
