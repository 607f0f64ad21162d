// The maximal information coefficient, by the approximate search of Reshef et al. (Science 334, 1518).
import { tabulate } from '../../dsp/arrays.js';
import { sortedRuns } from './measures.js';

/** A grid has at most n to this power cells. */
const ALPHA = 0.6;
/** Places at which a grid line is tried, for each column. */
const CLUMPS = 15;

type Runs = ReturnType<typeof sortedRuns>;

/** Of the `ends` of runs that may not be split, those that make `parts` parts of sizes as equal as can be. */
function equipartition(ends: Int32Array | readonly number[], parts: number): number[] {
  const count = ends[ends.length - 1];
  const cuts: number[] = [];
  let start = 0;
  let reached = 0;
  for (const end of ends) {
    const size = (count - start) / (parts - cuts.length);
    if (reached > start && Math.abs(end - start - size) >= Math.abs(reached - start - size))
      cuts.push((start = reached));
    reached = end;
  }
  return [...cuts, count];
}

/** Where, along x, the row changes. Equal values of x stay together. */
function clumpEnds({ ends }: Runs, rows: Int32Array): number[] {
  const clumps: number[] = [];
  let from = 0;
  let last = -1;
  for (const to of ends) {
    let row = rows[from];
    for (let at = from + 1; at < to; at++) if (rows[at] !== row) row = -1;
    if (row >= 0 && row === last) clumps.pop();
    clumps.push(to);
    from = to;
    last = row;
  }
  return clumps;
}

/** The best score of the grids that have rows of equal counts along y, and at most `most` columns along x. */
function bestScore(x: Runs, y: Runs, wanted: number, most: number, nLogN: Float64Array): number {
  const { length } = x.order;
  const rowEnds = equipartition(y.ends, wanted);
  const rowOf = new Int32Array(length);
  for (let at = 0, row = 0; at < length; at++) rowOf[y.order[at]] = at < rowEnds[row] ? row : ++row;
  const rows = x.order.map((index) => rowOf[index]);
  const clumps = clumpEnds(x, rows);
  const edges = [0, ...(clumps.length > CLUMPS * most ? equipartition(clumps, CLUMPS * most) : clumps)];
  const height = rowEnds.length;
  if (height < 2) return 0;

  // counts[edge, row] is of the points before an edge; least[k][edge] is their least entropy in k + 1 columns.
  const counts = new Int32Array(edges.length * height);
  const least = Array.from({ length: most }, () => new Float64Array(edges.length));
  const entropies = new Float64Array(edges.length);
  for (let to = 1; to < edges.length; to++) {
    counts.copyWithin(to * height, (to - 1) * height, to * height);
    for (let at = edges[to - 1]; at < edges[to]; at++) counts[to * height + rows[at]]++;
    for (let from = 0; from < to; from++) {
      let entropy = nLogN[edges[to] - edges[from]];
      for (let row = 0; row < height; row++) entropy -= nLogN[counts[to * height + row] - counts[from * height + row]];
      entropies[from] = entropy;
    }
    least[0][to] = entropies[0];
    for (let columns = 1; columns < most; columns++) {
      const fewer = least[columns - 1];
      let best = Infinity;
      for (let from = 0; from < to; from++)
        if (fewer[from] + entropies[from] < best) best = fewer[from] + entropies[from];
      least[columns][to] = best;
    }
  }
  const [whole, ...split] = least.map((entropy) => entropy[edges.length - 1] / length);
  return Math.max(...split.map((entropy, at) => (whole - entropy) / Math.log(Math.min(at + 2, height))));
}

/** The most cells in a grid for this many samples. */
export function gridCells(count: number): number {
  return Math.max(count ** ALPHA, 4);
}

/** From 0 for independent values to 1 for a noiseless relation of any shape. Its cost grows as n to the power 1.8. */
export function mic(first: Float64Array, second: Float64Array): number {
  const x = sortedRuns(first);
  const y = sortedRuns(second);
  const cells = gridCells(first.length);
  const nLogN = tabulate(first.length + 1, (count) => count && count * Math.log(count));
  let best = 0;
  for (let rows = 2; 2 * rows <= cells; rows++) {
    const most = Math.floor(cells / rows);
    best = Math.max(best, bestScore(x, y, rows, most, nLogN), bestScore(y, x, rows, most, nLogN));
  }
  return Math.min(best, 1);
}
