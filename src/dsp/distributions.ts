// Distribution functions. Tails are computed as tails, so a chance of 1e-300 keeps its digits.

const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];

/** ln Γ(x), for x above zero. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < 15; x++) product *= x;
  const series = STIRLING.reduceRight((total, term) => term + total / (x * x), 0) / x;
  return (x - 0.5) * Math.log(x) - x + series + Math.log(Math.sqrt(2 * Math.PI) / product);
}

/** b₀ + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method. `term(n)` is `[aₙ, bₙ]`. */
function continuedFraction(first: number, term: (n: number) => [number, number]): number {
  const tiny = 1e-300;
  let value = first || tiny;
  for (let n = 1, c = value, d = 0; n < 1e6; n++) {
    const [a, b] = term(n);
    d = 1 / (b + a * d || tiny);
    c = b + a / c || tiny;
    value *= c * d;
    if (!(Math.abs(c * d - 1) > Number.EPSILON)) break;
  }
  return value;
}

/** The chance that a gamma variate of this shape and scale 1 exceeds `x`: Q(shape, x). */
export function gammaSurvival(x: number, shape: number): number {
  if (x <= 0 || x === Infinity) return x <= 0 ? 1 : 0;
  const front = Math.exp(shape * Math.log(x) - x - logGamma(shape));
  if (x >= shape + 1) return front / continuedFraction(x + 1 - shape, (n) => [n * (shape - n), x + 2 * n + 1 - shape]);
  let total = 0;
  for (let n = 1, term = 1 / shape; term > total * Number.EPSILON; term *= x / (shape + n++)) total += term;
  return 1 - front * total;
}

/** The chance that a beta variate is below `x`: the regularised incomplete beta function Iₓ(a, b). */
export function betaCdf(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return x <= 0 ? 0 : 1;
  const front = Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b));
  const tail = (at: number, p: number, q: number): number =>
    front /
    p /
    continuedFraction(1, (n) => {
      const m = n >> 1;
      return [((n % 2 ? -(p + m) * (p + q + m) : m * (q - m)) * at) / ((p + n - 1) * (p + n)), 1];
    });
  return x < (a + 1) / (a + b + 2) ? tail(x, a, b) : 1 - tail(1 - x, b, a);
}

/** The chance that a standard Gaussian variate exceeds `x`. */
export function normalSurvival(x: number): number {
  const tail = gammaSurvival((x * x) / 2, 0.5) / 2;
  return x < 0 ? 1 - tail : tail;
}

export function chiSquareSurvival(x: number, freedom: number): number {
  return gammaSurvival(x / 2, freedom / 2);
}

/** The chance that Student's t lies further from zero than `t`, on either side. */
export function studentTails(t: number, freedom: number): number {
  return betaCdf(freedom / (freedom + t * t), freedom / 2, 0.5);
}

/** The positive value that is exceeded with this chance, given the falling function that gives the chance. */
export function inverseSurvival(survival: (x: number) => number, chance: number): number {
  let low = 0;
  let high = 1;
  while (high < Infinity && survival(high) > chance) {
    low = high;
    high = 2 * high;
  }
  for (let middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
    if (survival(middle) > chance) low = middle;
    else high = middle;
  }
  return low;
}

/** The value below which a `fraction` of standard Gaussian variates lie. */
export function normalQuantile(fraction: number): number {
  if (fraction === 0.5) return 0;
  const distance = inverseSurvival(normalSurvival, Math.min(fraction, 1 - fraction));
  return fraction < 0.5 ? -distance : distance;
}
