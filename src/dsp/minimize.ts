const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** Where `cost` is least between two bounds, to about `tolerance`, by Brent's mix of golden sections and parabolas. */
export function minimizeBetween(cost: (x: number) => number, low: number, high: number, tolerance = 1e-5): number {
  const start = low + GOLDEN * (high - low);
  let best = { x: start, cost: cost(start) };
  let second = best;
  let third = best;
  let step = 0;
  let earlierStep = 0;
  for (let round = 0; round < 500; round++) {
    const middle = (low + high) / 2;
    const least = Math.sqrt(2.2e-16) * Math.abs(best.x) + tolerance / 3;
    if (Math.abs(best.x - middle) <= 2 * least - (high - low) / 2) break;

    const r = (best.x - second.x) * (best.cost - third.cost);
    const q = (best.x - third.x) * (best.cost - second.cost);
    const vertex = -((best.x - third.x) * q - (best.x - second.x) * r) / (2 * (q - r));
    const isUsable = Math.abs(vertex) < Math.abs(earlierStep) / 2 && best.x + vertex > low && best.x + vertex < high;
    if (Math.abs(earlierStep) > least && isUsable) {
      const isAtEdge = Math.min(best.x + vertex - low, high - best.x - vertex) < 2 * least;
      earlierStep = step;
      step = isAtEdge ? (middle < best.x ? -least : least) : vertex;
    } else {
      earlierStep = (best.x >= middle ? low : high) - best.x;
      step = GOLDEN * earlierStep;
    }

    const x = best.x + (step < 0 ? -1 : 1) * Math.max(Math.abs(step), least);
    const trial = { x, cost: cost(x) };
    if (trial.cost <= best.cost) {
      if (x >= best.x) low = best.x;
      else high = best.x;
      third = second;
      second = best;
      best = trial;
    } else {
      if (x < best.x) low = x;
      else high = x;
      if (trial.cost <= second.cost || second.x === best.x) {
        third = second;
        second = trial;
      } else if (trial.cost <= third.cost || third.x === best.x || third.x === second.x) third = trial;
    }
  }
  return best.x;
}
