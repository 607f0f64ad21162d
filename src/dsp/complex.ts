// Arrays of complex values, held as pairs: real part, then imaginary.

export function fromReal(values: Float64Array): Float64Array {
  const pairs = new Float64Array(2 * values.length);
  for (let index = 0; index < values.length; index++) pairs[2 * index] = values[index];
  return pairs;
}

/** Multiplies element by element, for as many values as `b` has. */
export function multiplyPairs(
  a: Float64Array,
  b: Float64Array,
  into: Float64Array = new Float64Array(b.length),
): Float64Array {
  for (let at = 0; at < b.length; at += 2) {
    const real = a[at] * b[at] - a[at + 1] * b[at + 1];
    into[at + 1] = a[at] * b[at + 1] + a[at + 1] * b[at];
    into[at] = real;
  }
  return into;
}

export function conjugatePairs(pairs: Float64Array, scale = 1): Float64Array {
  const result = new Float64Array(pairs.length);
  for (let at = 0; at < pairs.length; at += 2) {
    result[at] = pairs[at] * scale;
    result[at + 1] = -pairs[at + 1] * scale;
  }
  return result;
}

/** One complex number, for filter design and other work that is not hot. */
export class Complex {
  constructor(
    readonly re: number,
    readonly im = 0,
  ) {}

  static polar(magnitude: number, angle: number): Complex {
    return new Complex(magnitude * Math.cos(angle), magnitude * Math.sin(angle));
  }

  static product(factors: readonly Complex[]): Complex {
    return factors.reduce((product, factor) => product.times(factor), new Complex(1));
  }

  get abs(): number {
    return Math.hypot(this.re, this.im);
  }

  plus({ re, im }: Complex): Complex {
    return new Complex(this.re + re, this.im + im);
  }

  minus({ re, im }: Complex): Complex {
    return new Complex(this.re - re, this.im - im);
  }

  times(factor: Complex | number): Complex {
    const { re, im } = typeof factor === 'number' ? new Complex(factor) : factor;
    return new Complex(this.re * re - this.im * im, this.re * im + this.im * re);
  }

  over(divisor: Complex): Complex {
    return this.times(divisor.conjugate()).times(1 / (divisor.re ** 2 + divisor.im ** 2));
  }

  conjugate(): Complex {
    return new Complex(this.re, -this.im);
  }

  sqrt(): Complex {
    return Complex.polar(Math.sqrt(this.abs), Math.atan2(this.im, this.re) / 2);
  }
}
