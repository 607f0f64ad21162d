import { describe, expect, it } from 'vitest';
import { collect, events, file, gate, Pipeline, simulate, Table, TimeSeries, triggers } from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';
import { describeShared, GW150914 } from '../support/shared.js';
import { streamed } from '../support/streams.js';

const rate = 512;

/** White noise with sine-Gaussians of this matched-filter SNR. */
function withBursts(duration: number, times: number[], snr = 30, frequency = 70, q = 12) {
  const data = noise(duration * rate, 'bursts');
  for (const time of times) {
    const shape = data.map(
      (_, at) =>
        Math.exp(-(((2 * Math.PI * frequency * (at / rate - time)) / q) ** 2)) *
        Math.sin(2 * Math.PI * frequency * (at / rate - time)),
    );
    const size = Math.sqrt(shape.reduce((sum, value) => sum + value * value, 0));
    shape.forEach((value, at) => (data[at] += (snr * value) / size));
  }
  return new TimeSeries(data, { name: 'A', rate, start: 1000 });
}

describe('triggers', () => {
  it('finds each burst once, on and around the edges of blocks', () => {
    const times = [5, 14, 17.99, 22.01, 25.9, 30.2, 34, 45.5];
    const rows = withBursts(47, times)
      .apply(triggers({ whiten: false }))
      .rows() as Record<string, number>[];
    expect(rows.length).toBe(times.length);
    rows.forEach(({ time, frequency, q, snr, bandwidth }, at) => {
      expect(Math.abs(time - 1000 - times[at])).toBeLessThan(0.02);
      expect(Math.abs(frequency - 70)).toBeLessThan(12);
      expect(bandwidth).toBeCloseTo((2 * Math.sqrt(Math.PI) * frequency) / q);
      // Energies are over the median, which for noise is ln 2 of the mean.
      expect(Math.abs((snr * Math.sqrt(Math.LN2)) / 30 - 1)).toBeLessThan(0.2);
    });
  });

  it('gives an empty table for noise, and tells of a stretch too short to search', async () => {
    const series = withBursts(60, []);
    series.data.fill(NaN, 2 * rate, 3 * rate);
    const result = await streamed(series, [triggers()]);
    expect(result.value(Table).length).toBe(0);
    expect([...result.journal.warnings.keys()].join()).toMatch(/too short/);
  });
});

describeShared('triggers on real data', () => {
  it('finds GW150914 and nothing else', async () => {
    const pipeline = new Pipeline();
    const found = pipeline
      .from(file({ path: GW150914.H1 }))
      .pipe(triggers())
      .to(collect());
    await pipeline.run();
    const rows = found.value(Table).rows();
    expect(rows.length).toBe(1);
    expect(rows[0].time).toBeCloseTo(1126259462.42, 1);
  });
});

describe('gate', () => {
  const spiked = (peaks: [number, number][]) => {
    const data = new Float64Array(2000).fill(1);
    for (const [at, height] of peaks) data[at] = height;
    return new TimeSeries(data, { name: 'A', rate: 100 });
  };

  it('zeroes a second on either side, with half-cosine ramps beyond', async () => {
    const ramp = Array.from({ length: 50 }, (_, k) => 0.5 - 0.5 * Math.cos((2 * Math.PI * k) / 99));
    const expected = [
      ...Array(850).fill(1),
      ...ramp.toReversed(),
      ...Array(200).fill(0),
      ...ramp,
      ...Array(850).fill(1),
    ];
    expectClose((await streamed(spiked([[1000, -80]]), [gate({ whiten: false })])).series().data, expected, 1e-15);
  });

  it('keeps the tallest of close peaks, joins spans that touch, and stops at the ends', () => {
    const series = spiked([
      [20, 51],
      [500, 60],
      [540, 70],
      [580, 80],
      [1000, 90],
      [1150, 55],
      [1500, 49],
      [1990, 50],
    ]);
    const rows = series.apply(gate({ whiten: false }), events()).rows();
    expect(rows.map(({ start, end, time, peak }) => [start, end, time, peak])).toEqual([
      [0, 1.2, 0.2, 51],
      [4, 6.8, 5.8, 80],
      [9, 12.5, 10, 90],
      [18.9, 20, 19.9, 50],
    ]);
  });

  it('removes the loud glitch of the simulated strain, and leaves the rest and a flat channel as they were', async () => {
    const pipeline = new Pipeline();
    const raw = pipeline.from(simulate({ start: 150, duration: 30, rate: 1024, channels: ['X1:STRAIN', '*DEAD*'] }));
    const [before, after] = [raw.to(collect()), raw.pipe(gate()).to(collect())];
    await pipeline.run();
    expect(after.value(Table).column('time')).toEqual([expect.closeTo(171.2, 1)]);
    expect(
      after
        .series('X1:STRAIN')
        .crop(170.3, 172.1)
        .data.every((value) => value === 0),
    ).toBe(true);
    expect(after.series('X1:STRAIN').crop(150, 169.6).data).toEqual(before.series('X1:STRAIN').crop(150, 169.6).data);
    expect(after.series('X1:SUS-DEAD_SENSOR').data).toEqual(before.series('X1:SUS-DEAD_SENSOR').data);
  });
});
