import { uninitialised } from '../arrays.js';

// Sines are slow, so only every so many values take their own, and the others are turned on from those.
const RUN = 64;

/** `size`·e^(i·(`first` + k·`step`)) for `count` values of k from 0, as pairs. */
export function phasors(count: number, step: number, size = 1, first = 0): Float64Array {
  const pairs = uninitialised(2 * count);
  const turns = new Float64Array(2 * Math.min(RUN, count));
  for (let index = 0; index < turns.length / 2; index++) {
    turns[2 * index] = Math.cos(index * step);
    turns[2 * index + 1] = Math.sin(index * step);
  }
  for (let from = 0; from < count; from += RUN) {
    const re = size * Math.cos(first + from * step);
    const im = size * Math.sin(first + from * step);
    for (let at = 0, to = 2 * from; at < turns.length && to < pairs.length; at += 2, to += 2) {
      pairs[to] = re * turns[at] - im * turns[at + 1];
      pairs[to + 1] = re * turns[at + 1] + im * turns[at];
    }
  }
  return pairs;
}
