import { describe, expect, it } from 'vitest';
import { select, sortedIndices } from '../../src/dsp/order.js';
import { noise } from '../support/numbers.js';

describe.each([
  ['noise', noise(301)],
  ['ties, with both zeros', noise(301).map(Math.round)],
  ['values in order', noise(301).sort()],
  ['a constant', new Float64Array(301)],
  ['a large offset', noise(301).map((value) => 1e12 + value)],
  ['all scales', noise(301).map((value, at) => value * 10 ** (2 * at - 300))],
])('%s', (_, values) => {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);

  it('is sorted stably', () => expect([...sortedIndices(values)]).toEqual(order));

  it('gives the value of any rank, with none larger before it or smaller after', () => {
    order.forEach((index, rank) => {
      const copy = values.slice();
      expect(select(copy, rank) + 0).toBe(values[index] + 0);
      expect(copy.every((value, at) => (value - copy[rank]) * Math.sign(at - rank) >= 0)).toBe(true);
    });
  });
});
