import { UsageError } from '../../core/errors.js';
import type { Axis } from '../../series/figure.js';

/** An axis whose limits are settled. */
export class Scale {
  readonly isLog: boolean;
  private readonly origin: number;
  private readonly span: number;

  constructor(
    readonly axis: Axis,
    readonly low: number,
    readonly high: number,
  ) {
    this.isLog = axis.scale === 'log';
    this.origin = this.isLog ? Math.log(low) : low;
    this.span = (this.isLog ? Math.log(high) : high) - this.origin;
    if (!Number.isFinite(this.span) || this.span === 0) {
      const remedy = this.isLog ? 'On a log axis both must be above zero, and differ.' : 'Give two different numbers.';
      throw new UsageError(`The ${axis.label ?? 'plot'} axis cannot run from ${low} to ${high}. ${remedy}`);
    }
  }

  /** 0 at the low limit and 1 at the high one. On a log axis, zero and less lie infinitely far below. */
  fraction(value: number): number {
    return ((this.isLog ? Math.log(Math.max(value, 0)) : value) - this.origin) / this.span;
  }

  valueAt(fraction: number): number {
    const value = this.origin + fraction * this.span;
    return this.isLog ? Math.exp(value) : value;
  }

  shows(value: number): boolean {
    const fraction = this.fraction(value);
    return fraction >= -1e-9 && fraction <= 1 + 1e-9;
  }
}

/** The least and greatest of the values that an axis can show. */
export class Extent {
  low = Infinity;
  high = -Infinity;

  constructor(private readonly axis: Axis) {}

  add(value: number): void {
    if (!Number.isFinite(value) || (value <= 0 && this.axis.scale === 'log')) return;
    if (value < this.low) this.low = value;
    if (value > this.high) this.high = value;
  }

  addAll(values: ArrayLike<number>): this {
    for (let index = 0; index < values.length; index++) this.add(values[index]);
    return this;
  }

  /** Uses the axis's own limits where they are finite, else this extent with margins that are fractions of its span. */
  toScale(below = 0, above = below): Scale {
    const { axis } = this;
    const isLog = axis.scale === 'log';
    const [first, last] = [0, 1].map((end) => {
      const limit = axis.limits?.[end];
      return limit === undefined || !Number.isFinite(limit) || (isLog && limit === 0) ? undefined : limit;
    });
    if (axis.categories) return new Scale(axis, first ?? -0.5, last ?? Math.max(axis.categories.length, 1) - 0.5);
    if (first !== undefined && last !== undefined) return new Scale(axis, first, last);
    let low = first ?? this.low;
    let high = last ?? this.high;
    if (!(high - low > 1e-14 * Math.abs(high))) {
      const middle = first ?? last ?? (Number.isFinite(low) ? low : Number(isLog));
      const reach = Math.abs(middle) / 10 || 1;
      low = isLog ? middle / 3 : middle - reach;
      high = isLog ? middle * 3 : middle + reach;
    }
    const tight = new Scale(axis, low, high);
    if (below) low = tight.valueAt(-below);
    if (above) high = tight.valueAt(1 + above);
    return new Scale(axis, first ?? low, last ?? high);
  }
}
