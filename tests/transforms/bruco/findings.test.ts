import { describe, expect, it } from 'vitest';
import { mean } from '../../../src/dsp/arrays.js';
import { bruco, type BrucoResult, psd, sensemonRange } from '../../../src/index.js';
import { COUPLINGS, designAsd, MAINS } from '../../../src/sources/simulate/planted.js';
import { sine } from '../../support/numbers.js';
import { simulated } from '../../support/simulated.js';
import { scenery } from '../../support/witnessed.js';

const scan = bruco({ target: 'y', fftLength: 1 });

describe('bruco, on the simulated detector', async () => {
  const data = await simulated({ seed: 1, duration: 128, auxChannels: 24, rate: 1024, auxRates: [256] });
  const result = data.apply(bruco({ target: 'X1:STRAIN' }));

  it('finds each planted band and line with its witnesses, and nothing else', () => {
    const bands = result.findings.filter(({ kind }) => kind === 'band').sort((a, b) => a.low - b.low);
    expect(bands.map(({ channel, witnesses }) => [channel, ...witnesses])).toEqual(
      COUPLINGS.map(({ witnesses }) => witnesses.map(({ name }) => name)),
    );
    bands.forEach(({ low, high, share }, index) => {
      expect(Math.abs(low - COUPLINGS[index].band[0])).toBeLessThanOrEqual(1);
      expect(Math.abs(high - COUPLINGS[index].band[1])).toBeLessThanOrEqual(1);
      // Twice the detector's amplitude is four fifths of the power.
      expect(Math.abs(share - 0.8)).toBeLessThan(0.06);
    });
    const lines = result.findings.filter(({ kind }) => kind === 'line').sort((a, b) => a.low - b.low);
    expect(lines.map(({ channel, frequency }) => [channel, Math.round(frequency)])).toEqual(
      MAINS.lines.map(({ frequency }) => [MAINS.witness.name, frequency]),
    );
    // The detector's data has a gap, but its glitches do not interrupt a coupling.
    for (const { present } of result.findings) expect(present.flat()).toEqual([0, 100, 104, 128]);
  });

  it('tells the range that removing a band would gain', () => {
    const measured = data.get('X1:STRAIN')!.apply(psd());
    const { low, high, rangeGain } = result.findings.find(({ channel }) => channel === 'X1:PEM-TABLE_ACC')!;
    const cured = measured.with(
      measured.frequencies.map((at, bin) => (at >= low && at <= high ? designAsd(at) ** 2 : measured.data[bin])),
    );
    const gain = sensemonRange(cured, { fmin: 10 }) / sensemonRange(measured, { fmin: 10 }) - 1;
    expect(rangeGain / gain).toBeGreaterThan(0.85);
    expect(rangeGain / gain).toBeLessThan(1.15);
    expect(result.summary().join('\n')).toMatch(/X1:PEM-TABLE_ACC \(also seen by X1:PEM-TABLE_MIC\).* Mpc without it/);
  });
});

describe('significance', () => {
  it.each([0, 0.5])('on pure noise the false-alarm rate is the stated one, at overlap %s', (overlap) => {
    const { white, dict } = scenery(12, 64);
    const scans = 600;
    const alarms = Array.from({ length: scans }, (_, seed) =>
      dict({ y: white(`y${seed}`) }, 4, `${seed} `).apply(
        bruco({ target: 'y', fftLength: 1, overlap, falseAlarm: 0.2 }),
      ),
    ).filter(({ findings }) => findings.length > 0).length;
    expect(Math.abs(alarms - 0.2 * scans)).toBeLessThan(3 * Math.sqrt(scans * 0.2 * 0.8));
  });

  it('without overlap has the threshold of the beta distribution', () => {
    const { white, dict } = scenery(20);
    const { data } = dict({ y: white('y') }, 3).apply(bruco({ target: 'y', fftLength: 1, overlap: 0 }));
    expect(data.threshold).toBeCloseTo(1 - (1 - 0.99 ** (1 / (3 * 62))) ** (1 / 19), 10);
  });

  it('judges a channel with gaps by its own, fewer, segments', () => {
    const { white, dict } = scenery(100);
    const brief = white('brief').fill(NaN, 3 * 128);
    const result = dict({ y: white('y'), brief }).apply(scan);
    expect(result.ranked(1)[0].coherence).toBeGreaterThan(3 * result.data.threshold);
    expect(result.findings).toEqual([]);
  });
});

describe('witnesses', () => {
  const { white, band, mix, dict } = scenery(256);
  const [a, b] = [white('a'), white('b')];
  const total = ({ data }: BrucoResult) => mean(data.multipleCoherence.subarray(12, 29));

  it('counts a source once, however many see it', () => {
    const y = mix([1, white('y')], [1, band(a, 10, 30)]);
    const views = Object.fromEntries([1, 2, 3].map((at) => [`view${at}`, mix([1, a], [0.1 * at, white(`v${at}`)])]));
    const result = dict({ y, ...views }, 5).apply(scan);
    expect(result.findings).toMatchObject([{ kind: 'band', channel: 'view1', witnesses: ['view2', 'view3'] }]);
    expect(total(result)).toBeCloseTo(0.5, 1);
  });

  it('adds up separate sources in one band, and keeps them apart', () => {
    const y = mix([1, white('y')], [1, band(a, 10, 30)], [Math.SQRT2, band(b, 10, 30)]);
    const result = dict({ y, a, b }, 5).apply(scan);
    expect(result.findings).toMatchObject([
      { channel: 'b', witnesses: [] },
      { channel: 'a', witnesses: [] },
    ]);
    expect(Math.abs(total(result) - 0.75)).toBeLessThan(0.02);
  });

  it('gains from two noisy views of one source', () => {
    const y = mix([1, white('y')], [3, band(a, 10, 30)]);
    const result = dict({ y, left: mix([1, a], [1, white('l')]), right: mix([1, a], [1, white('r')]) }).apply(scan);
    expect(result.findings).toHaveLength(1);
    // Each alone explains half of 0.9, and their mean two thirds.
    expect(Math.abs(total(result) - 0.6)).toBeLessThan(0.03);
  });

  it('flags near-copies of the target, and finds what they would hide', () => {
    const y = mix([1, white('y')], [1, band(a, 10, 30)]);
    const copies = Object.fromEntries([...'12345678'].map((at) => [`copy${at}`, mix([-7, y], [0.7, white(at)])]));
    const result = dict({ y, a, ...copies }).apply(scan);
    expect(result.data.unsafe).toEqual(Object.keys(copies));
    expect(result.findings).toMatchObject([{ channel: 'a', witnesses: [] }]);
    expect(result.dominantChannel()).toMatch(/^copy/);
  });

  it('tells a loud line between bins from a weak, wide band', () => {
    const tone = sine(256 * 128, 50.4, 128);
    const y = mix([1, white('y')], [300, tone], [0.22, band(a, 5, 25)]);
    const { findings } = dict({ y, a, mains: mix([300, tone], [1, b]) }, 5).apply(scan);
    expect(findings).toMatchObject([
      { kind: 'line', channel: 'mains' },
      { kind: 'band', channel: 'a' },
    ]);
    expect(findings[0].frequency).toBeCloseTo(50.4, 1);
    expect(findings[1].high - findings[1].low).toBeGreaterThan(17);
  });
});

describe('history', () => {
  const { white, band, during, mix, dict } = scenery(600);
  const a = white('a');
  // There is an interim every 64 of the 1199 FFT segments, which is every 32 s.
  const expectPresent = (coupled: Float64Array, spans: number[][], witness = a) => {
    const [{ present }] = dict({ y: mix([1, white('y')], [1, coupled]), witness }, 8).apply(scan).findings;
    expect(present).toHaveLength(spans.length);
    present.flat().forEach((time, at) => expect(Math.abs(time - spans.flat()[at])).toBeLessThan(33));
  };

  it.each([
    [2, [[200, 400]]],
    [2, [[0, 150]]],
    [0.7, [[380, 600]]],

    [2, [[70, 200], [400, 500]]], // prettier-ignore
    [0.18, [[0, 600]]],
  ])('times a band of gain %s that is there in %j', (gain, spans) => {
    const on = spans.map(([start, end]): [number, Float64Array] => [gain, during(band(a, 10, 30), start, end)]);
    expectPresent(mix(...on), spans);
  });

  it('lists a short and loud coupling as a transient', () => {
    const y = mix([1, white('y')], [6, during(band(a, 10, 30), 300, 320)]);
    const { findings, loudTimes } = dict({ y, a }, 8).apply(scan);
    expect(findings).toEqual([]);
    expect(loudTimes).toMatchObject([{ witnesses: [{ channel: 'a' }] }]);
    expect(Math.abs(loudTimes[0].start.toNumber() - 300) + Math.abs(loudTimes[0].end.toNumber() - 320)).toBeLessThan(2);
  });

  it('times a line', () => {
    const tone = sine(600 * 128, 50, 128);
    expectPresent(during(tone, 250, 450), [[250, 450]], mix([1, tone], [0.1, a]));
  });

  it('takes no glitch for an absence', () => {
    expectPresent(mix([2, band(a, 10, 30)], [100, during(white('glitch'), 300, 301)]), [[0, 600]]);
  });
});
