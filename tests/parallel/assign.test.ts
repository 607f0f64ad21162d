import { describe, expect, it } from 'vitest';
import { inShard, newTurns } from '../../src/parallel/assign.js';

const names = Array.from({ length: 400 }, (_, index) => `X1:AUX_${index}`);

describe('threads that share a turns', () => {
  const share = (list: string[], index: number, count: number, turns: Int32Array) =>
    list.filter((name) => inShard(name, { index, count, turns }));

  it.each([2, 3, 8])('take as many channels each, with %i of them', (count) => {
    const turns = newTurns();
    for (let index = 0; index < count; index++) {
      expect(Math.abs(share(names, index, count, turns).length - names.length / count)).toBeLessThan(1);
    }
  });

  it('take each channel once, whatever order each meets them in', () => {
    const turns = newTurns();
    share(names.slice(100, 150), 1, 2, turns);
    const taken = [...share(names.toReversed(), 0, 2, turns), ...share(names, 1, 2, turns)];
    expect(taken.sort()).toEqual(names.toSorted());
  });

  it('split every second channel of a list between them too', () => {
    const mine = new Set(share(names, 0, 2, newTurns()));
    const fast = names.filter((name, index) => index % 2 === 0 && mine.has(name));
    // Three standard deviations of 200 fair tosses.
    expect(Math.abs(fast.length - 100)).toBeLessThan(3 * Math.sqrt(50));
  });
});
