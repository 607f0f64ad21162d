import { join } from 'node:path';
import { expect, it } from 'vitest';
import { mean } from '../../../src/dsp/arrays.js';
import { bruco, type BrucoResult, type FrequencySeries, read, TimeSeriesDict, write } from '../../../src/index.js';
import { succeeds } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { describeShared, shared } from '../../support/shared.js';
import { exactMultipleCoherence } from './exact.js';

const load = (...paths: string[]) => read(paths.map(shared), { as: TimeSeriesDict });
const answer = (name: string) => load(`cases/answers/${name}.h5`);
const within = (spectrum: FrequencySeries, low: number, high: number) => mean(spectrum.crop(low, high).data);
const seconds = ({ data, loudTimes }: BrucoResult) =>
  loudTimes.map(({ start, end }) => [start, end].map((time) => time.minus(data.start).toNumber()));

describeShared('bruco, on the reported cases', () => {
  it('keeps the real coupling through a lock loss, and blames no channel for the loss', async () => {
    const result = (await answer('lock-loss')).apply(bruco({ target: 'X1:STRAIN' }));
    expect(result.findings.map(({ channel }) => channel)).toEqual(['X1:JITTER']);
    expect(Number(/\+([\d.]+) Mpc/.exec(result.summary()[0])![1])).toBeCloseTo(0.67, 1);
    expect(seconds(result)).toEqual([[127, 129]]);
    expect(result.summary()[1]).toMatch(/^Left out GPS 1400000127 to 1400000129: .* transient, also seen by X1:POP/);
  });

  it('counts the same FFT segments in the multiple coherence as in the others, and warns of the loud ones', async () => {
    const result = (await answer('bruco-multiple')).apply(bruco({ target: 'target', outliers: 'keep' }));
    expect(Math.abs(mean(result.data.multipleCoherence.subarray(2, -1)) - 0.556)).toBeLessThan(0.01);
    expect(result.summary().join()).toContain('A few loud FFT segments carry the average');
  });

  it('gives a shared burst as a transient, and not as a share of the noise', async () => {
    const result = (await answer('bruco-quake')).apply(bruco({ target: 'target' }));
    const explained = within(result.projection('witness', { asd: false }), 2, 8) / within(result.target, 2, 8);
    expect(explained).toBeLessThan(0.025);
    expect(result.findings.map(({ low }) => low)).toEqual([10]);
    expect(result.loudTimes).toMatchObject([{ witnesses: [{ channel: 'witness' }] }]);
  });

  it('has a steady coupling present throughout, though it is nearly a copy', async () => {
    const { findings } = (await answer('bruco-steady')).apply(bruco({ target: 'target' }));
    expect(findings.map(({ present }) => present)).toEqual([[[0, 180]]]);
  });

  it('suits its FFT to data at 1 Hz', async () => {
    const path = shared('cases/answers/bruco-1hz.h5');
    const { stdout } = await succeeds('bruco', path, '--target', 'target', '--out', scratch());
    expect(stdout).toMatch(/0\.0625–0\.46875 Hz: witness/);
  });
});

describeShared('bruco, on real recordings', () => {
  const [target, pressure] = ['XS.S11D..LHZ', 'XS.S11D..LDH'];
  const day = () => load('data/witnessed/XS.S11D.LH.2016.12.11.mseed');

  it('finds compliance and tilt on the ocean bottom, and does not blame pressure for what an earthquake did', async () => {
    const result = (await day()).apply(bruco({ target }));
    const over = (frequency: number) =>
      result.findings.filter(({ low, high }) => low <= frequency && frequency <= high);
    const compliance = over(0.01).find(({ channel }) => channel === pressure)!;
    expect(Math.abs(compliance.low - 0.004)).toBeLessThan(0.001);
    expect(Math.abs(compliance.high - 0.023)).toBeLessThan(0.002);
    expect(compliance.share).toBeGreaterThan(0.7);
    expect(over(0.03).map(({ channel }) => channel)).toEqual(['XS.S11D..LH1']);
    for (const { share } of [0.05, 0.06, 0.07, 0.08, 0.09].flatMap(over)) expect(share).toBeLessThan(0.15);
    expect(within(result.coherence(pressure, { asd: false }), 0.05, 0.1)).toBeLessThan(0.15);
    expect(result.loudTimes.flatMap(({ witnesses }) => witnesses.map(({ channel }) => channel))).toContain(pressure);
  });

  it.each(['drop', 'keep'] as const)('has the exact multiple coherence there, with outliers: %s', async (outliers) => {
    const data = await day();
    const result = data.apply(bruco({ target, outliers }));
    const exact = exactMultipleCoherence(data, result);
    expect(exact.filter(({ witnesses }) => witnesses > 1).length).toBeGreaterThan(20);
    for (const { bin, value } of exact) expect(result.data.multipleCoherence[bin]).toBeCloseTo(value, 3);
  });

  it('finds that the sensors of a huddle see the same, in the quiet and in passing disturbances', async () => {
    const paths = ['STS2', 'other'].map((name) => `data/witnessed/huddle-${name}.mseed`);
    const { findings, loudTimes, spans } = (await load(...paths)).apply(bruco({ target: 'CA.STS2..EHZ' }));
    expect(findings[0]).toMatchObject({ channel: 'CA.0438..EHZ', low: 1 });
    expect(findings[0].share).toBeGreaterThan(0.99);
    expect(loudTimes.some(({ witnesses }) => witnesses.length > 0)).toBe(true);
    expect(spans.duration.toNumber()).toBeGreaterThan(3000);
  });

  it('says so if the only witness is unsafe, and takes it when allowed', async () => {
    const [folder, data] = [scratch(), await answer('bruco-steady')];
    const copy = data.get('target')!;
    await write(
      join(folder, 'copy.h5'),
      new TimeSeriesDict({ target: copy, copy: copy.with(copy.data.map((one) => 2 * one)) }),
    );
    const scan = (...flags: string[]) =>
      succeeds('bruco', join(folder, 'copy.h5'), '--target', 'target', '--out', scratch(), ...flags);
    const [plain, allowed] = await Promise.all([scan(), scan('--allow-unsafe')]);
    expect(plain.stdout).toMatch(/Unsafe: copy.*--allow-unsafe.*\n.*Only unsafe channels are coherent/);
    expect(allowed.stdout).toMatch(/Hz: copy, coherence 1\.00/);
  });
});
