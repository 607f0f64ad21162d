import { describe, expect, it } from 'vitest';
import { inShard, newDeal } from '../../../src/core/element/shard.js';

const names = Array.from({ length: 400 }, (_, index) => `X1:AUX_${index}`);

describe('threads that share a deal', () => {
  const share = (list: string[], index: number, count: number, deal: Int32Array) =>
    list.filter((name) => inShard(name, { index, count, deal }));

  it.each([2, 3, 8])('take as many channels each, with %i of them', (count) => {
    const deal = newDeal();
    for (let index = 0; index < count; index++) {
      expect(Math.abs(share(names, index, count, deal).length - names.length / count)).toBeLessThan(1);
    }
  });

  it('take each channel once, whatever order each meets them in', () => {
    const deal = newDeal();
    share(names.slice(100, 150), 1, 2, deal);
    const taken = [...share(names.toReversed(), 0, 2, deal), ...share(names, 1, 2, deal)];
    expect(taken.sort()).toEqual(names.toSorted());
  });

  it('split every second channel of a list between them too', () => {
    const mine = new Set(share(names, 0, 2, newDeal()));
    const fast = names.filter((name, index) => index % 2 === 0 && mine.has(name));
    // Three standard deviations of 200 fair tosses.
    expect(Math.abs(fast.length - 100)).toBeLessThan(3 * Math.sqrt(50));
  });
});
