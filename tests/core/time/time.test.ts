import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { snapRate, snapTime } from '../../../src/core/time/snap.js';
import { Ratio, SegmentList, toGps, toUtc } from '../../../src/index.js';

describe('Ratio', () => {
  it('gives a GPS time back digit for digit', () => {
    for (const text of ['1126259640.413', '1126259462.123456789', '-0.25', '1/60'])
      expect(Ratio.from(text).toString()).toBe(text);
  });

  it('takes a float for the number that was meant', () => {
    expect([0.1, 1 / 60, 1 / 16384, 1126259640.413].map((value) => Ratio.from(value).toString())).toEqual([
      '0.1',
      '1/60',
      '0.00006103515625',
      '1126259640.413',
    ]);
  });

  it('loses nothing in sums and products', () => {
    const ratio = fc
      .tuple(fc.bigInt(-(10n ** 20n), 10n ** 20n), fc.bigInt(1n, 10n ** 9n))
      .map(([top, bottom]) => Ratio.of(top, bottom));
    const property = fc.property(ratio, ratio, (a, b) => {
      expect(a.plus(b).minus(b)).toEqual(a);
      if (!b.equals(0)) expect(a.times(b).over(b)).toEqual(a);
      expect(Ratio.from(a.toString())).toEqual(a);
    });
    fc.assert(property, { seed: 1 });
  });

  it('rounds towards minus infinity', () => {
    const value = Ratio.from('-2.5');
    expect([value.floor(), value.ceil(), value.round(), value.modulo(2).toNumber()]).toEqual([-3, -2, -2, 1.5]);
  });
});

describe('floats from files', () => {
  it.each([16384, 20000, 100, 44100, 1 / 60])('a spacing means a rate of %d', (rate) => {
    expect(snapRate(1 / rate)).toEqual(Ratio.from(rate));
  });

  it('1 kHz timestamps near GPS 1142726468 mean exactly 1000 Hz, and whole samples', () => {
    const rate = snapRate(1142726468.001 - 1142726468, 2.4e-4);
    expect(rate.toString()).toBe('1000');
    expect(snapTime(1142726468 + 333 * 0.001, rate).toString()).toBe('1142726468.333');
  });
});

describe('GPS and UTC', () => {
  it.each([
    '2015-09-14 09:50:45',
    '2015-09-14T09:50:45Z',
    'Sep 14 2015 09:50:45',
    '14 September 2015, 09:50:45 UTC',
    '2015/09/14 09:50:45',
    '9/14/2015 9:50:45',
    '2015-09-14T18:50:45+09:00',
    '2015-09-14 18:50:45 JST',
  ])('reads %s', (text) => expect(toGps(text).toString()).toBe('1126259462'));

  it('knows the leap seconds', () => {
    expect([1167264016, 1167264017, 1167264018].map(toUtc)).toEqual([
      '2016-12-31T23:59:59Z',
      '2016-12-31T23:59:60Z',
      '2017-01-01T00:00:00Z',
    ]);
    expect(toGps('2016-12-31T23:59:60Z').toString()).toBe('1167264017');
    expect(toUtc(0)).toBe('1980-01-06T00:00:00Z');
    expect(() => toGps('2015-12-31 23:59:60')).toThrow(/no leap second/);
  });

  it('goes there and back', () => {
    const time = fc.bigInt(0n, 2n * 10n ** 18n).map((nanoseconds) => Ratio.of(nanoseconds, 1e9));
    fc.assert(
      fc.property(time, (gps) => toGps(toUtc(gps)).equals(gps)),
      { seed: 2 },
    );
  });

  it('refuses a date that reads two ways, or does not exist', () => {
    expect(() => toGps('03/04/2015')).toThrow(/03\/04\/2015/);
    expect(() => toGps('2015-02-30')).toThrow(/2015-02-30/);
  });
});

describe('SegmentList', () => {
  const pairs = fc.array(
    fc.tuple(fc.nat(30), fc.nat(8)).map(([start, length]) => [start, start + length] as const),
    { maxLength: 6 },
  );

  it('does what sets of seconds do', () => {
    const holds = (list: (readonly [number, number])[], time: number) =>
      list.some(([start, end]) => start <= time && time < end);
    const property = fc.property(pairs, pairs, (a, b) => {
      const list = new SegmentList(a);
      const [union, intersection, difference] = [list.union(b), list.intersection(b), list.difference(b)];
      for (let time = 0; time < 40; time++) {
        const [inA, inB] = [holds(a, time), holds(b, time)];
        expect([union, intersection, difference].map((one) => one.contains(time))).toEqual([
          inA || inB,
          inA && inB,
          inA && !inB,
        ]);
      }
    });
    fc.assert(property, { seed: 3 });
  });

  it('joins what touches, and shrinks to nothing', () => {
    const list = new SegmentList([
      [0, 1],
      [1, 4],
      [6, 7],
    ]);
    expect(list.segments).toHaveLength(2);
    expect(list.pad(-1).duration.toNumber()).toBe(2);
  });
});
