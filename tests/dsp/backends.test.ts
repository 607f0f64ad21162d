import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { backend } from '../../src/dsp/backend/backend.js';
import { evenUp } from '../../src/dsp/backend/plain-segments.js';
import { KNOT } from '../../src/dsp/backend/interface.js';
import { portableBackend } from '../../src/dsp/backend/portable.js';
import { designBandpass } from '../../src/dsp/design.js';
import { ifft, irfft, rfft } from '../../src/dsp/fft.js';
import { polyphaseBank } from '../../src/dsp/polyphase.js';
import { makeWindow } from '../../src/dsp/windows.js';
import { expectClose, noise } from '../support/numbers.js';

const wasm = backend();
const LENGTHS = [...Array.from({ length: 70 }, (_, index) => index + 1), 100, 127, 244, 268, 360, 512, 1000, 1009];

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

it('the SIMD kernels are what runs', () => expect(wasm.name).toBe('wasm-simd'));

describe.each([wasm, portableBackend])('$name', (one) => {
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

  it('finds no power at all in a constant', () => {
    const [power] = one
      .fftSegments(makeWindow('hann', 1000))
      .powers({ parts: [new Float64Array(1000).fill(0.1)], count: 1, hop: 0 }, 1);
    expect(power.every((value) => value === 0)).toBe(true);
  });
});

describe('the two back ends agree', () => {
  it.each([16, 20, 63, 250, 4096, 6000])('on segments of %d', (length) => {
    const samples = noise(3 * length).map((value) => value + 5);
    const segments = { parts: [samples.subarray(0, 7), samples.subarray(7)], count: 4, hop: length >> 1 };
    const [ours, theirs] = [wasm, portableBackend].map((one) => {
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
    const [ours, theirs] = [wasm, portableBackend].map((one) => {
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
    for (const one of [wasm, portableBackend]) {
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
      expect(wasm.median(one) + 0).toBe(portableBackend.median(one) + 0);
  });

  it.each([2, 3, 4, 50])('on splines through %d knots, bit for bit', (count) => {
    const plan = {
      knots: noise(KNOT * count),
      cells: Uint32Array.from({ length: 3001 }, (_, at) => at % (count - 1)),
      fractions: noise(3001),
    };
    for (const lines of [1, 2, 7]) {
      const [ours, theirs] = [wasm, portableBackend].map((one) => one.splines(plan, [noise(count * lines)], lines));
      expect(ours).toEqual(theirs);
    }
  });

  it('on polyphase filters and Q tiles', () => {
    const [ours, theirs] = [wasm, portableBackend].map((one) => [
      one.polyphase(polyphaseBank(noise(41), 3, 7), [noise(400)], 2, 101),
      ...[2, 64, 2048].map((tiles) =>
        one.tileEnergies(noise(2 * Math.ceil(tiles * 0.6)), -1, 3 / tiles, tiles).slice(),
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
