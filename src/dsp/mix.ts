import { tabulate, uninitialised } from './arrays.js';
import { paddedWidth } from './backend/array-loops.js';
import { backend } from './backend/backend.js';

// Samples that are mixed at once. It is no power of two, so that the channels do not crowd into one set of the cache.
const BATCH = 248;

interface Offsets {
  /** Subtracted from each input. Default: 0. */
  readonly before?: ArrayLike<number>;
  /** Added to each output. Default: 0. */
  readonly after?: ArrayLike<number>;
}

function putCentred(
  table: Float64Array,
  place: number,
  values: Float64Array,
  from: number,
  to: number,
  centre: number,
): void {
  for (let at = from; at < to; at++) table[place++] = values[at] - centre;
}

/** `count` weighted sums of some channels. `weights` has a row for each sum. */
export function mixChannels(
  inputs: readonly Float64Array[],
  weights: ArrayLike<number>,
  count: number,
  { before, after }: Offsets,
): Float64Array[] {
  const { length } = inputs[0];
  const outputs = Array.from({ length: count }, () => uninitialised(length));
  const rows = paddedWidth(count);
  const columns = Math.min(BATCH, paddedWidth(length));
  const transposed = tabulate(inputs.length * rows, (at) =>
    at % rows < count ? weights[(at % rows) * inputs.length + Math.floor(at / rows)] : 0,
  );
  const table = new Float64Array(inputs.length * columns);
  const sums = new Float64Array(rows * columns);
  for (let from = 0; from < length; from += columns) {
    const to = Math.min(from + columns, length);
    inputs.forEach((input, at) => putCentred(table, at * columns, input, from, to, before?.[at] ?? 0));
    sums.fill(0);
    if (after) outputs.forEach((_, row) => sums.fill(after[row], row * columns, (row + 1) * columns));
    backend().addOuterProducts(transposed, table, sums, { columns });
    outputs.forEach((output, row) => output.set(sums.subarray(row * columns, row * columns + to - from), from));
  }
  return outputs;
}
