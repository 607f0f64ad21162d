import { StrainflowError } from '../core/errors.js';
import { mean } from '../dsp/arrays.js';
import { conjugatePairs } from '../dsp/complex.js';
import { combine, combineWith, type Numbers, type Operation, partOf, raise, unwrap } from '../dsp/elementwise.js';
import { extremes, finiteValues, median, variance } from '../dsp/statistics.js';
import { conversionFactor, multiplyUnits, raiseUnit } from '../core/units.js';

/** A number, or a complex one. */
export type Scalar = number | { readonly re: number; readonly im: number };

/** A constant, alone or with a unit, or values on the same axes. A bare number is added in the unit of the values. */
export type Operand = Scalar | { readonly value: Scalar; readonly unit: string } | Values;

/** The form in which phases are given. */
export interface AngleOptions {
  /** Removes the jumps of a whole turn. */
  readonly unwrap?: boolean;
  /** Gives degrees, and not radians. */
  readonly degrees?: boolean;
}

/** Of the values that are not in a gap; NaN if there are none. `std` and `variance` divide by `count`. */
export type Statistics = Readonly<
  Record<'count' | 'mean' | 'median' | 'min' | 'max' | 'std' | 'variance' | 'rms', number>
>;

/** What values are, apart from their axes. */
export interface ValuesMetadata {
  /** The channel. */
  readonly name?: string;
  /** As astropy writes it, such as `m / s`. Empty for a pure number. */
  readonly unit?: string;
  /** What is measured, where the unit does not say, such as `psd`. */
  readonly quantity?: string;
  /** True if the values are pairs: real part, then imaginary. */
  readonly complex?: boolean;
}

const POWERS: Readonly<Record<string, string | undefined>> = { 'psd 0.5': 'asd', 'asd 2': 'psd' };

function constant(value: Scalar): Numbers {
  if (typeof value === 'number') return { data: Float64Array.of(value), complex: false };
  if (typeof value?.re === 'number') return { data: Float64Array.of(value.re, value.im), complex: true };
  throw new StrainflowError('The operand must be a number, { re, im }, { value, unit }, or a series on the same axes.');
}

export function scalarAt({ data, complex }: Numbers, index: number): Scalar {
  return complex ? { re: data[2 * index], im: data[2 * index + 1] } : data[index];
}

/** Real or complex values with a unit: the arithmetic that series, spectra and fields share. Gaps stay gaps. */
export abstract class Values {
  /** Every value, last axis fastest. Gaps are NaN. */
  abstract readonly data: Float64Array;
  /** The channel. */
  abstract readonly name: string;
  /** Points along the first axis. */
  abstract readonly length: number;
  /** As astropy writes it, such as `m / s`. Empty for a pure number. */
  abstract readonly unit: string;
  /** What is measured, where the unit does not say, such as `psd`. */
  abstract readonly quantity?: string;
  /** True if the values are pairs: real part, then imaginary. */
  abstract readonly complex: boolean;

  /** The same axes, with other values and whatever else `changes` says. */
  abstract with(data: ArrayLike<number>, changes?: ValuesMetadata): this;

  /** Throws an error that says what differs, unless `other` has the same axes. */
  abstract checkAxes(other: Values): void;

  /** The sum, value by value. The operand is converted to this one's unit. */
  add(operand: Operand): this {
    return this.combined('add', operand);
  }

  /** The difference, value by value. The operand is converted to this one's unit. */
  subtract(operand: Operand): this {
    return this.combined('subtract', operand);
  }

  /** The product, value by value, with the product of the units. */
  multiply(operand: Operand): this {
    return this.combined('multiply', operand);
  }

  /** The quotient, value by value, with the quotient of the units. */
  divide(operand: Operand): this {
    return this.combined('divide', operand);
  }

  /** Each value, and the unit, raised to a power. */
  power(exponent: number): this {
    const quantity = exponent === 1 ? this.quantity : POWERS[`${this.quantity} ${exponent}`];
    return this.with(raise(this, exponent), { unit: raiseUnit(this.unit, exponent), quantity });
  }

  /** The same measurement in another unit, such as `um` for `m`. */
  toUnit(unit: string): this {
    return this.with(converted(this, unit), { unit });
  }

  /** The real part of each value. */
  real(): this {
    return this.with(partOf(this, 'real'), { complex: false });
  }

  /** The imaginary part of each value. */
  imaginary(): this {
    return this.with(partOf(this, 'imaginary'), { complex: false });
  }

  /** The complex conjugate of each value. */
  conjugate(): this {
    return this.complex ? this.with(conjugatePairs(this.data)) : this;
  }

  /** The magnitude of each value. */
  abs(): this {
    return this.with(partOf(this, 'magnitude'), { complex: false });
  }

  /** The phase of each value, by default in radians from −π to π. */
  angle(options: AngleOptions = {}): this {
    const phases = partOf(this, 'phase');
    const data = options.unwrap ? unwrap(phases) : phases;
    const angles = this.with(data, { complex: false, unit: 'rad', quantity: 'phase' });
    return options.degrees ? angles.toUnit('deg') : angles;
  }

  /** The mean, median, extremes and spread of all the values, skipping gaps. */
  statistics(): Statistics {
    if (this.complex) throw new StrainflowError('The values are complex. Take abs(), real() or imaginary() first.');
    const values = finiteValues(this.data);
    const count = values.length;
    if (count === 0) return { count, mean: NaN, median: NaN, min: NaN, max: NaN, std: NaN, variance: NaN, rms: NaN };
    const [min, max] = extremes(values);
    const centre = mean(values);
    const spread = variance(values);
    const rms = Math.sqrt(spread + centre ** 2);
    return { count, mean: centre, median: median(values), min, max, std: Math.sqrt(spread), variance: spread, rms };
  }

  private combined(operation: Operation, operand: Operand): this {
    const isSum = operation === 'add' || operation === 'subtract';
    let other: Numbers & { unit: string };
    if (operand instanceof Values) {
      this.checkAxes(operand);
      other = operand;
    } else if (typeof operand === 'object' && 'unit' in operand)
      other = { ...constant(operand.value), unit: operand.unit };
    else other = { ...constant(operand), unit: isSum ? this.unit : '' };

    if (isSum) other = { complex: other.complex, unit: this.unit, data: converted(other, this.unit) };
    const { data, complex } = combine(operation, this, other);
    const unit =
      isSum || !other.unit ? this.unit : multiplyUnits(this.unit, other.unit, operation === 'divide' ? -1 : 1);
    // A product or quotient of two series is no longer the same quantity.
    const quantity = isSum || !(operand instanceof Values) ? this.quantity : undefined;
    return this.with(data, { complex, unit, quantity });
  }
}

function converted({ data, unit }: { data: Float64Array; unit: string }, wanted: string): Float64Array {
  const factor = conversionFactor(unit, wanted);
  return factor === 1 ? data : combineWith('multiply', data, factor);
}
