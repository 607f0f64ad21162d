/** The trapezoidal integral of `value(index)` over the points `xs`, which need not be evenly spaced. */
export function trapezoid(xs: Float64Array, value: (index: number) => number): number {
  let sum = 0;
  for (let index = 1, before = value(0); index < xs.length; index++) {
    const here = value(index);
    sum += (xs[index] - xs[index - 1]) * (before + here);
    before = here;
  }
  return sum / 2;
}

/** Makes a function that integrates from 0 to `end` by Gauss–Legendre quadrature on `count` points. */
export function gaussLegendre(count: number): (integrand: (x: number) => number, end: number) => number {
  const points = Array.from({ length: count }, (_, index) => {
    let root = Math.cos((Math.PI * (index + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let round = 0; round < 8; round++) {
      let value = root;
      let lower = 1;
      for (let order = 2; order <= count; order++) {
        const higher = ((2 * order - 1) * root * value - (order - 1) * lower) / order;
        lower = value;
        value = higher;
      }
      slope = (count * (root * value - lower)) / (root ** 2 - 1);
      root -= value / slope;
    }
    return { at: (1 - root) / 2, weight: 1 / ((1 - root ** 2) * slope ** 2) };
  });
  return (integrand, end) => end * points.reduce((sum, { at, weight }) => sum + weight * integrand(at * end), 0);
}
