import { describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { designAsd } from '../../src/sources/simulate/planted.js';
import { expectClose, sine } from '../support/numbers.js';

async function collected(source: sf.Source) {
  const pipeline = new sf.Pipeline();
  const sink = pipeline.from(source).to(sf.collect());
  await pipeline.run();
  return sink.dict();
}
const only = async (source: sf.Source) => [...(await collected(source)).values()][0];

describe('signal', () => {
  it('makes a sine whose phase is exact at any GPS time', async () => {
    expectClose(
      (await only(sf.signal({ frequency: 7, rate: 100, start: 1400000000, duration: 30 }))).data,
      sine(3000, 7, 100),
      1e-11,
    );
  });

  it('makes no frame shorter than a sample', async () => {
    expect(await only(sf.signal({ rate: 16, duration: 2, bufferDuration: 1e-12 }))).toHaveLength(32);
  });

  it('makes an impulse, a sweep and Gaussian noise', async () => {
    expect([
      ...(await only(sf.signal({ waveform: 'impulse', rate: 2, duration: 2, time: 0.5, amplitude: 3 }))).data,
    ]).toEqual([0, 3, 0, 0]);
    const sweep = await only(sf.signal({ waveform: 'chirp', frequency: 50, endFrequency: 250, duration: 8 }));
    const middle = sweep.crop(3.875, 4.125).apply(sf.psd({ fftLength: 0.25 }));
    expect(Math.abs(middle.frequencies[middle.data.indexOf(Math.max(...middle.data))] - 150)).toBeLessThanOrEqual(2);
    const { data } = await only(sf.signal({ waveform: 'noise', amplitude: 2, duration: 64 }));
    const moment = (power: number) => data.reduce((sum, value) => sum + (value / 2) ** power, 0) / data.length;
    expectClose([1, 2, 3, 4].map(moment), [0, 1, 0, 3], 0.02);
  });
});

describe('simulate', () => {
  it('has no seam: a sample depends only on seed, channel and time', async () => {
    const span = (start: string, duration: string, more = {}) =>
      collected(sf.simulate({ seed: 3, start, duration, auxChannels: 8, ...more }));
    const joined = (await span('1400000036', '4.75', { bufferDuration: 0.3 })).append(
      await span('1400000040.75', '5.25', { auxChannels: 9 }),
    );
    for (const [name, whole] of await span('1400000036', '10'))
      expect(joined.get(name)?.data, name).toEqual(whole.data);
    expect((await span('1400000036', '1', { seed: 4 })).get('X1:STRAIN')?.data[0]).not.toBe(
      joined.get('X1:STRAIN')?.data[0],
    );
  });

  it("has Advanced LIGO's noise, a gap and a state vector", async () => {
    const dict = await collected(sf.simulate({ auxChannels: 0, couplings: false }));
    const asd = dict.get('X1:STRAIN')!.apply(sf.asd({ fftLength: 4 }));
    for (const low of [15, 30, 100, 1000]) {
      const band = asd.crop(low, low * 1.4);
      const ratio =
        band.data.reduce((sum, value, bin) => sum + value / designAsd(band.frequencies[bin]), 0) / band.length;
      expect(Math.abs(ratio - 1)).toBeLessThan(0.07);
    }
    // The design curve's floor, from LIGO-T0900288.
    expect(designAsd(245) / 3.7e-24).toBeCloseTo(1, 1);
    expect(dict.get('X1:STRAIN')!.gaps.map(({ start, end }) => `${start} ${end}`)).toEqual(['1400000100 1400000104']);
    expect([97, 98, 107, 108].map((second) => dict.get('X1:STATE')!.data[16 * second])).toEqual([3, 1, 1, 3]);
  });

  it('has a chirp that a Q-scan finds', async () => {
    const strain = await only(sf.simulate({ start: 1400000030, duration: 24, channels: 'X1:STRAIN' }));
    const { loudest } = sf.qScan(strain, { frange: [20, 500] });
    // The tile lies on the Newtonian track of a chirp mass of 15 solar masses.
    const left = 1400000041 - loudest.time.toNumber();
    const frequency = (((256 / 5) * left) ** (-3 / 8) * (15 * 4.925e-6) ** (-5 / 8)) / Math.PI;
    expect(Math.abs(loudest.frequency / frequency - 1)).toBeLessThan(0.2);
    expect(loudest.snr).toBeGreaterThan(15);
  });
});
