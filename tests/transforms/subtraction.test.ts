import { describe, expect, it } from 'vitest';
import { rfft } from '../../src/dsp/fft.js';
import { dot, variance } from '../../src/dsp/statistics.js';
import { makeWindow } from '../../src/dsp/windows.js';
import { psd, subtract, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { CHIRP, COUPLINGS, MAINS } from '../../src/sources/simulate/planted.js';
import { noise } from '../support/numbers.js';
import { simulated } from '../support/simulated.js';
import { streamed } from '../support/streams.js';

const target = 'X1:STRAIN';
const minus = (a: TimeSeries, b: TimeSeries) => a.with(a.data.map((value, at) => value - b.data[at]));
const dict = (channels: Record<string, Float64Array>, rate = 128) =>
  new TimeSeriesDict(Object.entries(channels).map(([name, data]) => new TimeSeries(data, { name, rate })));

describe('subtract, on the simulated detector', async () => {
  const about = { seed: 3, duration: 128, rate: 1024, auxChannels: 10 };
  const [data, noChirp] = [await simulated(about), await simulated({ ...about, chirp: false })];
  const clean = (await simulated({ ...about, auxChannels: 0, couplings: false })).get(target)!;
  const cleaner = subtract({ target, witnesses: ['X1:{ASC,PEM,IMC,SUS,AUX}-*'] });
  const [before, after] = [data.get(target)!, data.apply(cleaner).get(target)!];

  it('removes over 90% of the planted power, in each band and line', () => {
    const [planted, left] = [before, after].map((one) => minus(one, clean).apply(psd({ method: 'mean' })));
    const lines = MAINS.lines.map(({ frequency }) => [frequency - 1, frequency + 1.5]);
    for (const [low, high] of [...COUPLINGS.map(({ band }) => band), ...lines, [0, 512]]) {
      const [was, is] = [planted, left].map((one) => one.crop(low, high).data.reduce((a, b) => a + b));
      expect(1 - is / was, `${low} to ${high} Hz`).toBeGreaterThan(0.9);
    }
  });

  it("raises the chirp's matched-filter SNR, and keeps its amplitude", () => {
    const time = before.start.plus(CHIRP.time);
    const spectrumOf = (series: TimeSeries) => {
      const { data } = series.crop(time.minus(4), time.plus(4));
      const window = makeWindow('hann', data.length);
      return rfft(data.map((value, at) => value * window[at]));
    };
    const quietBefore = noChirp.get(target)!;
    const template = spectrumOf(minus(before, quietBefore));
    const match = (strain: TimeSeries, quiet: TimeSeries) => {
      const { data: power } = quiet.apply(psd({ fftLength: 2 }));
      const filter = template.map((value, at) => (at < 2 * 8 * 15 ? 0 : value / power[Math.round(at / 8)]));
      const norm = dot(filter, template);
      const amplitude = dot(filter, spectrumOf(minus(strain, quiet))) / norm;
      return { amplitude, snr: amplitude * Math.sqrt(norm) };
    };
    const [was, is] = [match(before, quietBefore), match(after, noChirp.apply(cleaner).get(target)!)];
    expect(is.snr).toBeGreaterThan(1.05 * was.snr);
    expect(is.amplitude).toBeGreaterThan(0.98);
  });

  it('keeps the span and the gap', () => {
    expect([after.start, after.length, after.gaps]).toEqual([before.start, before.length, before.gaps]);
  });
});

describe('subtract', () => {
  const count = 128 * 200;
  const [own, a, b] = ['own', 'a', 'b'].map((seed) => noise(count, seed));
  const excess = ({ data }: TimeSeries, from = 512, to = count - 512) =>
    variance(data.map((value, at) => value - own[at]).subarray(from, to));

  it('counts a source once, however many witnesses see it', () => {
    const y = own.map((value, at) => value + 10 * (a[at - 3] ?? 0) + 5 * b[at]);
    const mixed = a.map((value, at) => value + b[at]);
    const cleaned = dict({ y, a, copy: a.map((value) => -1e-9 * value), mixed }).apply(subtract({ target: 'y' }));
    // Of a power of 125, the lowest two bins hold three parts in 256, and they are never subtracted.
    expect(excess(cleaned.get('y')!)).toBeLessThan((3 * 125) / 256 + 0.1);
  });

  it('leaves the target almost as it is when the witnesses are unrelated', () => {
    expect(
      excess(
        dict({ y: own, a, b })
          .apply(subtract({ target: 'y' }))
          .get('y')!,
      ),
    ).toBeLessThan(5e-4);
  });

  it('follows a coupling that changes sign, with no look ahead', () => {
    const y = own.map((value, at) => value + (at < count / 2 ? 5 : -5) * a[at]);
    const cleaned = dict({ y, a }).apply(subtract({ target: 'y', training: 32, lookahead: 0 }));
    expect(excess(cleaned.get('y')!, count / 2 + 128 * 40)).toBeLessThan((3 * 25) / 256 + 0.1);
  });

  it('is not thrown by a loud glitch, and leaves it in', () => {
    const glitch = b.map((value, at) => (at >= 128 * 100 && at < 128 * 100.2 ? 1000 * value : 0));
    const y = own.map((value, at) => value + 5 * a[at] + glitch[at]);
    const cleaned = dict({ y, a })
      .apply(subtract({ target: 'y' }))
      .get('y')!;
    expect(excess(cleaned.subtract(cleaned.with(glitch)))).toBeLessThan((3 * 25) / 256 + 0.1);
  });

  it("passes the target through a witness's gap", () => {
    const y = own.map((value, at) => value + 5 * a[at]);
    const holed = a.slice().fill(NaN, 128 * 50, 128 * 60);
    const cleaned = dict({ y, holed })
      .apply(subtract({ target: 'y' }))
      .get('y')!;
    expect(cleaned.crop(51, 59).data).toEqual(y.subarray(128 * 51, 128 * 59));
    expect(excess(cleaned, 128 * 64)).toBeLessThan((3 * 25) / 256 + 0.1);
  });

  it('lists a missing witness, and goes on', async () => {
    const { journal } = await streamed(dict({ y: own, a }), [subtract({ target: 'y', witnesses: ['a', 'gone'] })], 50);
    expect(journal.skipped.get('gone')?.text).toBe('not in the data');
  });

  it('names what is wrong', () => {
    expect(() => dict({ strain: own, a }).apply(subtract({ target: 'strian' }))).toThrow("Did you mean 'strain'");
    expect(() => dict({ y: own }).apply(subtract({ target: 'y' }))).toThrow('no witness');
    expect(() =>
      dict({ y: own, a })
        .crop(0, 1)
        .apply(subtract({ target: 'y' })),
    ).toThrow('One FFT needs 2 s');
    expect(() => subtract({ target: 'y', training: 4 })).toThrow('at least 8 times');
    const data = new TimeSeriesDict({
      y: new TimeSeries(noise(256), { rate: 1 }),
      a: new TimeSeries(noise(256, 1), { rate: 1 }),
    });
    expect(() => data.apply(subtract({ target: 'y', fftLength: 16, training: 64 }))).toThrow('at least 8 times');
    expect(data.apply(subtract({ target: 'y', fftLength: 16 }))).toEqual(
      data.apply(subtract({ target: 'y', fftLength: 16, training: 128 })),
    );
    expect(() => subtract({ target: 'y', training: 'long' })).toThrow("'long' is not a value");
  });
});
