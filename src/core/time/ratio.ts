import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';

/** A number, a text such as `'0.1'` or `'1/60'`, or a ratio. */
export type RatioLike = Ratio | number | bigint | string;

/** A time: an exact number of GPS seconds. */
export type Offset = Ratio;

const DECIMAL = /^([+-]?)(\d{0,40})(?:\.(\d{0,60}))?(?:e([+-]?\d{1,3}))?$/i;

function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return a < 0n ? -a : a;
}

function floorDivide(a: bigint, b: bigint): bigint {
  if (b === 1n) return a;
  const quotient = a / b;
  return a < 0n && quotient * b !== a ? quotient - 1n : quotient;
}

/** An exact rational number, in lowest terms. Times, durations and sample rates are ratios. */
export class Ratio {
  /** 0, which as a time is the start of GPS time. */
  static readonly ZERO: Ratio = new Ratio(0n, 1n);

  private constructor(
    /** It carries the sign. */
    readonly numerator: bigint,

    /** Always positive. */
    readonly denominator: bigint,
  ) {}

  /** The ratio of two whole numbers. */
  static of(numerator: bigint | number, denominator: bigint | number = 1n): Ratio {
    const top = typeof numerator === 'bigint' ? numerator : BigInt(numerator);
    const bottom = typeof denominator === 'bigint' ? denominator : BigInt(denominator);
    if (bottom === 1n) return new Ratio(top, 1n);
    if (bottom === 0n) throw new RangeError('A ratio cannot have a zero denominator.');
    const common = bottom < 0n ? -gcd(top, bottom) : gcd(top, bottom);
    return new Ratio(top / common, bottom / common);
  }

  /** Reads a decimal or a fraction, digit for digit. Gives undefined for anything else. */
  static parse(text: string): Ratio | undefined {
    const parts = text.split('/');
    if (parts.length === 2) {
      const [top, bottom] = parts.map((part) => Ratio.parse(part));
      return top && bottom && bottom.numerator !== 0n ? top.over(bottom) : undefined;
    }
    const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text.trim()) ?? [];
    if (whole + fraction === '') return undefined;
    const digits = BigInt(sign + whole + fraction);
    const shift = BigInt(Number(exponent) - fraction.length);
    return shift < 0n ? Ratio.of(digits, 10n ** -shift) : Ratio.of(digits * 10n ** shift);
  }

  /** A float stands for its shortest decimal (0.1 is a tenth) or, if that is long, for a simple fraction (1/60). */
  static from(value: RatioLike): Ratio {
    if (value instanceof Ratio) return value;
    if (typeof value === 'bigint' || Number.isSafeInteger(value)) return new Ratio(BigInt(value), 1n);
    const decimal = Ratio.parse(String(value));
    if (!decimal) throw new StrainflowError(`'${value}' is not a number: write a decimal, or a fraction such as 1/60.`);
    if (typeof value === 'string' || Number(value.toPrecision(15)) === value) return decimal;
    if (Number.isSafeInteger(value * 2 ** 16)) return Ratio.of(value * 2 ** 16, 2 ** 16);
    const simple = decimal.simplified(2 * Number.EPSILON);
    // Every float is near some fraction; only a small one is there on purpose.
    return Math.abs(Number(simple.numerator * simple.denominator)) < 1e12 ? simple : decimal;
  }

  /** The lesser of two. */
  static min(a: Ratio, b: Ratio): Ratio {
    return b.isBelow(a) ? b : a;
  }

  /** The greater of two. */
  static max(a: Ratio, b: Ratio): Ratio {
    return a.isBelow(b) ? b : a;
  }

  /** The exact sum. */
  plus(value: RatioLike): Ratio {
    const { numerator, denominator } = Ratio.from(value);
    if (denominator === this.denominator) return Ratio.of(this.numerator + numerator, denominator);
    return Ratio.of(this.numerator * denominator + numerator * this.denominator, this.denominator * denominator);
  }

  /** The exact difference. */
  minus(value: RatioLike): Ratio {
    const { numerator, denominator } = Ratio.from(value);
    if (denominator === this.denominator) return Ratio.of(this.numerator - numerator, denominator);
    return Ratio.of(this.numerator * denominator - numerator * this.denominator, this.denominator * denominator);
  }

  /** The exact product. */
  times(value: RatioLike): Ratio {
    const { numerator, denominator } = Ratio.from(value);
    return Ratio.of(this.numerator * numerator, this.denominator * denominator);
  }

  /** The exact quotient. */
  over(value: RatioLike): Ratio {
    const { numerator, denominator } = Ratio.from(value);
    return Ratio.of(this.numerator * denominator, this.denominator * numerator);
  }

  /** One over this: of a rate, the seconds between samples. */
  inverse(): Ratio {
    return Ratio.of(this.denominator, this.numerator);
  }

  /** What is left after taking away whole multiples of `step`: from 0 up to, but not including, `step`. */
  modulo(step: RatioLike): Ratio {
    const { numerator, denominator } = this.over(step);
    return this.minus(Ratio.from(step).times(floorDivide(numerator, denominator)));
  }

  /** Negative, zero or positive, as for `Array.sort`. */
  compare(value: RatioLike): number {
    const other = Ratio.from(value);
    const isAlike = this.denominator === other.denominator;
    const mine = isAlike ? this.numerator : this.numerator * other.denominator;
    const theirs = isAlike ? other.numerator : other.numerator * this.denominator;
    return mine < theirs ? -1 : mine > theirs ? 1 : 0;
  }

  /** True if this is less than `value`. */
  isBelow(value: RatioLike): boolean {
    return this.compare(value) < 0;
  }

  /** True if the two are exactly equal. */
  equals(value: RatioLike): boolean {
    const other = Ratio.from(value);
    return this.numerator === other.numerator && this.denominator === other.denominator;
  }

  /** True for a whole number. */
  get isInteger(): boolean {
    return this.denominator === 1n;
  }

  /** The nearest whole number at or below it. */
  floor(): number {
    return Number(floorDivide(this.numerator, this.denominator));
  }

  /** The nearest whole number at or above it. */
  ceil(): number {
    return Number(-floorDivide(-this.numerator, this.denominator));
  }

  /** The nearest whole number. */
  round(): number {
    return Number(floorDivide(2n * this.numerator + this.denominator, 2n * this.denominator));
  }

  /** The first convergent of the continued fraction that is within a relative `tolerance`. @internal */
  simplified(tolerance: number): Ratio {
    let top = this.numerator;
    let bottom = this.denominator;
    let p = 1n;
    let q = 0n;
    let lastP = 0n;
    let lastQ = 1n;
    for (;;) {
      const term = floorDivide(top, bottom);
      [p, q, lastP, lastQ] = [term * p + lastP, term * q + lastQ, p, q];
      [top, bottom] = [bottom, top - term * bottom];
      const convergent = Ratio.of(p, q);
      if (bottom === 0n || Math.abs(convergent.minus(this).over(this).toNumber()) <= tolerance) return convergent;
    }
  }

  /** The nearest float. A GPS time keeps about a quarter of a microsecond. */
  toNumber(): number {
    const top = Number(this.numerator);
    const bottom = Number(this.denominator);
    if (Number.isSafeInteger(top) && Number.isSafeInteger(bottom)) return top / bottom;
    const places = 25 + String(this.denominator).length;
    return Number(`${(this.numerator * 10n ** BigInt(places)) / this.denominator}e-${places}`);
  }

  /** As `toNumber`, so that in JavaScript `start + 5` adds and `<` compares. Templates and `String` stay exact. */
  valueOf(): number {
    return this.toNumber();
  }

  /** The exact decimal if there is one, else `numerator/denominator`. `Ratio.from` reads both back. */
  toString(): string {
    for (let places = 0, scale = 1n; places <= 60; places++, scale *= 10n) {
      if (scale % this.denominator !== 0n) continue;
      const scaled = (this.numerator * scale) / this.denominator;
      if (places === 0) return String(scaled);
      const digits = String(scaled < 0n ? -scaled : scaled).padStart(places + 1, '0');
      return `${scaled < 0n ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
    }
    return `${this.numerator}/${this.denominator}`;
  }

  /** As `toString`, so that JSON keeps it exact. */
  toJSON(): string {
    return this.toString();
  }
}
storable('Ratio', Ratio);
