import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { evenUp } from '../../src/dsp/backend/plain-segments.js';
import { KNOT } from '../../src/dsp/backend/interface.js';
import { portableBackend } from '../../src/dsp/backend/portable.js';
import { designBandpass } from '../../src/dsp/design.js';
import { ifft, irfft, rfft } from '../../src/dsp/fft.js';
import { polyphaseBank } from '../../src/dsp/polyphase.js';
import { makeWindow } from '../../src/dsp/windows.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose, noise } from '../support/numbers.js';

const LENGTHS = [
  ...Array.from({ length: 70 }, (_, index) => index + 1),
  100,
  127,
  128,
  244,
  256,
  268,
  360,
  512,
  1000,
  1009,
  1024,
];

function dft(pairs: Float64Array) {
  const length = pairs.length / 2;
  return tabulate(pairs.length, (at) => {
    let sum = 0;
    for (let index = 0; index < length; index++) {
      const angle = (2 * Math.PI * ((index * (at >> 1)) % length)) / length + ((at % 2) * Math.PI) / 2;
      sum += pairs[2 * index] * Math.cos(angle) + pairs[2 * index + 1] * Math.sin(angle);
    }
    return sum;
  });
}

describe.each(BACKENDS)('$title', ({ backend: one }) => {
  it.each([4, 10, 44, 256])('gives the means of four cells of a ramp of %d under a large offset', (length) => {
    const edges = [0, 1, 2, 3, 4].map((cell) => Math.ceil((cell * length) / 4));
    const sizes = edges.slice(1).map((to, cell) => to - edges[cell]);
    const cells = new Float64Array(4);
    const ramp = tabulate(length, (at) => 1e12 + at);
    const rms = one.cellMeans(ramp, cells);
    expect([...cells]).toEqual(sizes.map((size, cell) => 1e12 + edges[cell] + (size - 1) / 2));
    expect(rms ** 2).toBeCloseTo(sizes.reduce((sum, size) => sum + (size * (size ** 2 - 1)) / 12, 0) / length, 10);
    expect(one.cellMeans(ramp.with(0, NaN), cells)).toBeNaN();
    expect([...cells].map(Number.isNaN)).toEqual([true, false, false, false]);
  });

  it('gives the DFT, at any length', () => {
    for (const length of LENGTHS) {
      const pairs = noise(2 * length, length);
      expectClose(one.fft(pairs), dft(pairs), 1e-13);
      const real = dft(pairs.map((value, at) => (at % 2 ? 0 : value)));
      expectClose(one.rfft(pairs.filter((_, at) => at % 2 === 0)), real.subarray(0, 2 * (length >> 1) + 2), 1e-13);
    }
  });

  it('gives medians, with ties and in order too', () => {
    for (const length of LENGTHS) {
      for (const values of [
        noise(length),
        noise(length).map(Math.round),
        noise(length).sort(),
        new Float64Array(length),
      ]) {
        const sorted = values.toSorted();
        expect(one.median(values) + 0).toBe((sorted[length >> 1] + sorted[(length - 1) >> 1]) / 2 + 0);
      }
    }
  });

  it.each([50, 256, 1000])('gives the same bits for segments of %d in any type and in any parts', (length) => {
    const transform = one.fftSegments(makeWindow('hann', length));
    const counts = Int16Array.from(noise(3 * length), (value) => 3000 * value);
    const references = [1, 2, 3, 4, 5].map((seed) => noise(2 * evenUp(length / 2 + 1), seed));
    const [plain, ...others] = [
      [Float64Array.from(counts)],
      [Float32Array.from(counts)],
      [counts],
      [Int32Array.from(counts.subarray(0, 9)), new Float32Array(0), Float32Array.from(counts.subarray(9))],
    ].map((parts) => {
      const sums = new Float64Array(3 * evenUp(length / 2 + 1));
      expect(transform.addCross({ parts, count: 5, hop: length / 2 }, references, sums)).toBe(5);
      return sums;
    });
    for (const sums of others) expect(sums).toEqual(plain);
  });

  it.each([50, 256, 1000])('adds segments of %d only up to a sample that is not finite', (length) => {
    const transform = one.fftSegments(makeWindow('hann', length));
    const references = [1, 2, 3, 4, 5].map((seed) => noise(2 * evenUp(length / 2 + 1), seed));
    const added = (samples: Float64Array, count: number) => {
      const sums = new Float64Array(3 * evenUp(length / 2 + 1));
      const segments = { parts: [Float32Array.from(samples)], count, hop: length / 2 };
      return { count: transform.addCross(segments, references.slice(0, count), sums), sums };
    };
    const samples = noise(3 * length);
    for (const [at, value, count] of [
      [length, NaN, 1],
      [2 * length - 1, Infinity, 2],
      [3 * length - 1, -Infinity, 4],
    ])
      expect(added(samples.with(at, value), 5)).toEqual(added(samples, count));
    expect(added(samples.with(0, NaN), 1)).toEqual({ count: 0, sums: new Float64Array(3 * evenUp(length / 2 + 1)) });
  });

  it.each([1000, 1024])('finds no power at all in a constant of %d', (length) => {
    const [power] = one
      .fftSegments(makeWindow('hann', length))
      .powers({ parts: [new Float64Array(length).fill(0.1)], count: 1, hop: 0 }, 1);
    expect(power.every((value) => value === 0)).toBe(true);
  });
});

describe.each(BACKENDS.slice(0, -1))('$title agrees with plain JavaScript', ({ backend: fast }) => {
  it.each([16, 20, 63, 128, 250, 256, 512, 1024, 2048, 4096, 6000, 8192, 65536])('on segments of %d', (length) => {
    const samples = noise(3 * length).map((value) => value + 5);
    const segments = { parts: [samples.subarray(0, 7), samples.subarray(7)], count: 4, hop: length >> 1 };
    const [ours, theirs] = [fast, portableBackend].map((one) => {
      const transform = one.fftSegments(makeWindow('hamming', length));
      const [powers, sums] = [new Float64Array((length >> 1) + 1), new Float64Array(3 * evenUp((length >> 1) + 1))];
      const spectra = transform.spectra(segments);
      transform.addPowers(segments, powers);
      transform.addCross(segments, spectra.toReversed(), sums);
      return [powers, sums, ...spectra, one.columnMedians(transform.powers(segments, 3))];
    });
    ours.forEach((values, index) => expectClose(values, theirs[index], 1e-12));
  });

  it.each([1, 2, 3, 4, 5, 6, 7, 13])('on a cascade of %d sections, bit for bit', (count) => {
    const sections = designBandpass(50, 250, 4096, { ripple: 2, attenuation: 160 }).subarray(0, 5 * count);
    const [ours, theirs] = [fast, portableBackend].map((one) => {
      const delays = noise(2 * count);
      return [5, 1000].flatMap((length) => [
        one.sosfilt(sections, delays, noise(length)),
        one.sosfiltfilt(sections, delays, [noise(3), noise(length)], length - 2),
        one.sosfiltfilt(sections, delays, [noise(length)], length),
      ]);
    });
    expect(sections).toHaveLength(5 * count);
    expect(ours).toEqual(theirs);
  });

  it.each([NaN, Infinity, -Infinity])('on finding a %d anywhere among huge values', (value) => {
    for (const one of [fast, portableBackend]) {
      const values = new Float64Array(10003).fill(-Number.MAX_VALUE);
      expect(one.allFinite(values)).toBe(true);
      for (const at of [0, 1, 2, 3, 4, 5, 6, 7, 4095, 4096, 9999, 10000, 10002])
        expect(one.allFinite(values.with(at, value)), `at ${at}`).toBe(false);
    }
  });

  it.each([1, 2, 95, 96, 97, 1023, 20000])('on the median of %d values, in any order and with ties', (length) => {
    const values = noise(length);
    const orders = [values, values.toSorted(), values.toSorted().reverse(), values.map(Math.round)];
    for (const one of [...orders, values.map((_, at) => at % 7), values.map(() => 3)])
      expect(fast.median(one) + 0).toBe(portableBackend.median(one) + 0);
  });

  it.each([2, 3, 4, 50])('on splines through %d knots, bit for bit', (count) => {
    const plan = {
      knots: noise(KNOT * count),
      cells: Uint32Array.from({ length: 3001 }, (_, at) => at % (count - 1)),
      fractions: noise(3001),
    };
    for (const lines of [1, 2, 7]) {
      const [ours, theirs] = [fast, portableBackend].map((one) => one.splines(plan, [noise(count * lines)], lines));
      expect(ours).toEqual(theirs);
    }
    for (const lines of [8, 21]) {
      const rows = Array.from({ length: count }, (_, knot) => noise(lines, knot + 1));
      expect(fast.splines(plan, rows, lines)).toEqual(portableBackend.splines(plan, rows, lines));
    }
  });

  it.each([1, 7, 8, 29])('on the largest of %d values, wherever it lies', (count) => {
    for (let at = 0; at < count; at++)
      expect(
        fast.largest(
          noise(count)
            .map((value) => value - 100)
            .with(at, -50),
        ),
      ).toBe(-50);
  });

  it.each([64, 128, 256, 2048, 2 ** 13, 2 ** 17])('on FFTs of %d and their inverses', (length) => {
    const [ours, theirs] = [fast, portableBackend].map((one) => {
      const samples = new Float64Array(length);
      one.irfft(noise(length + 2), samples);
      return [samples, one.rfft(noise(length)).slice(), one.fft(noise(2 * length))];
    });
    ours.forEach((values, index) => expectClose(values, theirs[index], 1e-12));
  });

  it.each([130, 258, 260, 1026])('on a channel of 512 samples against a reference of %d bins', (bins) => {
    const segments = { parts: [noise(1024)], count: 3, hop: 256 };
    const [ours, theirs] = [fast, portableBackend].map((one) => {
      const sums = new Float64Array(3 * Math.min(bins, 258));
      const references = [1, 2, 3].map((seed) => noise(2 * bins, seed));
      one.fftSegments(makeWindow('hann', 512)).addCross(segments, references, sums);
      return sums;
    });
    expectClose(ours, theirs, 1e-12);
  });

  it.each([1, 2, 3, 8, 63, 64, 129, 513, 1024])('on the medians of the columns of %d rows, bit for bit', (count) => {
    for (const width of [7, 8, 21]) {
      const rows = Array.from({ length: count }, (_, row) =>
        noise(width, row + 1).map((value, at) => (at % 3 ? value ** 2 : Math.round(Math.abs(value)))),
      );
      expect(fast.columnMedians(rows)).toEqual(portableBackend.columnMedians(rows));
    }
  });

  it('on the median of values with heavy tails or infinities', () => {
    for (let seed = 1; seed <= 300; seed++) {
      const values = noise(1 + ((seed * 37) % 700), seed).map((value) => {
        if (seed % 3 === 0 && Math.abs(value) > (seed % 7) / 4) return value * Infinity;
        return seed % 2 ? Math.exp(30 * value) : 1 / value;
      });
      expect(fast.median(values), `seed ${seed}`).toBe(portableBackend.median(values));
    }
  });

  it('on the bins that are coherent', () => {
    const sums = noise(3 * 102).map(Math.abs);
    const [ours, theirs] = [fast, portableBackend].map((one) => {
      const found = new Int32Array(101);
      return found.slice(0, one.binsAbove(0.7, sums, noise(101, 2).map(Math.abs), 2, 101, found));
    });
    expect(theirs.length).toBeGreaterThan(20);
    expect(ours).toEqual(theirs);
  });

  it('on which rows have a loud tile', () => {
    const bins = noise(600);
    const peak = Math.max(...portableBackend.tileEnergies(bins, -1, 1 / 150, 1024)!);
    expect(Math.max(...fast.tileEnergies(bins, -1, 1 / 150, 1024, peak)!)).toBeCloseTo(peak, 10);
    if (fast.name === 'native') expect(fast.tileEnergies(bins, -1, 1 / 150, 1024, 1.1 * peak)).toBeUndefined();
  });

  it.runIf(fast.filterTogether).each([1, 2, 4, 7, 13])('on many channels through %d sections, bit for bit', (count) => {
    const sections = designBandpass(50, 250, 4096, { ripple: 2, attenuation: 160 }).subarray(0, 5 * count);
    for (const [channels, length, kept] of [
      [1, 5, 5],
      [3, 200, 131],
      [11, 1001, 1001],
    ]) {
      for (const isZeroPhase of [false, true]) {
        const jobs = Array.from({ length: channels }, (_, at) => ({
          delays: noise(2 * count, at + 1),
          input: noise(isZeroPhase ? length : kept, at + 20),
          output: new Float64Array(kept),
        }));
        const expected = jobs.map(({ delays: before, input }) => {
          const delays = before.slice();
          const output = isZeroPhase
            ? portableBackend.sosfiltfilt(sections, delays, [input], kept)
            : portableBackend.sosfilt(sections, delays, input);
          return { delays, input: input.slice(), output };
        });
        fast.filterTogether!(sections, isZeroPhase, jobs);
        expect(jobs).toEqual(expected);
      }
    }
  });

  it('on polyphase filters and Q tiles', () => {
    const [ours, theirs] = [fast, portableBackend].map((one) => [
      one.polyphase(polyphaseBank(noise(41), 3, 7), [noise(400)], 2, 101),
      ...[2, 64, 2048].map((tiles) =>
        one.tileEnergies(noise(2 * Math.ceil(tiles * 0.6)), -1, 3 / tiles, tiles)!.slice(),
      ),
    ]);
    ours.forEach((values, index) => expectClose(values, theirs[index], 1e-12));
  });
});

it('the inverses undo the transforms', () => {
  for (const length of LENGTHS) {
    const values = noise(2 * length);
    expectClose(ifft(dft(values)), values, 1e-13);
    expectClose(irfft(rfft(values.subarray(length)), length), values.subarray(length), 1e-13);
  }
});
