import { describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { qScans } from '../../src/sinks/figures/q-scans.js';
import { Context } from '../../src/core/element/context.js';
import type { PlotSettings } from '../../src/sinks/figures/plot-options.js';
import { noise, sine } from '../support/numbers.js';
import { streamed } from '../support/streams.js';

const rate = 512;

/** A loud steady line in noise, with a gap from 20 to 21 s, and glitches of this SNR at 110 Hz. */
function line(glitches: number[] = [], snr = 30) {
  const hum = sine(44 * rate, 60, rate, 1);
  const data = noise(44 * rate, 'edges').map((value, at) => value + 1000 * hum[at]);
  for (const time of glitches) {
    const shape = data
      .map((_, at) => 2 * Math.PI * 110 * (at / rate - time))
      .map((phase) => Math.exp(-((phase / 8) ** 2)) * Math.cos(phase));
    const size = Math.sqrt(shape.reduce((sum, value) => sum + value * value, 0));
    shape.forEach((value, at) => (data[at] += (snr * value) / size));
  }
  return new sf.TimeSeries(data.fill(NaN, 20 * rate, 21 * rate), { name: 'A', rate, start: 1000 });
}

const times = (table: sf.Table) => Array.from(table.column('time'), (time) => Number((Number(time) - 1000).toFixed(1)));
const findings = ({ journal }: { journal: sf.Journal }) => [...journal.findings.values()].flat();

describe('triggers at the edges of whitening', () => {
  it('are there if it is told to search them', () => {
    expect(line().apply(sf.triggers({ edge: 0 })).length).toBeGreaterThanOrEqual(3);
  });

  it.each([
    ['its own whitening', [], '35 s: GPS 1002 to 1018, 1023 to 1042'],
    ['whiten', [sf.whiten()], '35 s: GPS 1002 to 1018, 1023 to 1042'],
    [
      'a long filter',
      [sf.whiten({ fduration: 6, fftLength: 4 }), sf.gain({ factor: 2 })],
      '19 s: GPS 1006 to 1014, 1027 to 1038',
    ],
    ['a causal filter', [sf.whiten({ zeroPhase: false })], '37 s: GPS 1003 to 1020, 1024 to 1044'],
  ])('are not reported after %s', async (_, before, searched) => {
    const result = await streamed(line(), [...before, sf.triggers()]);
    expect(findings(result)).toEqual(['Triggers: 0', `Searched in A: ${searched}.`]);
    expect((line().apply(sf.chain(sf.gain({ factor: 1 }), ...before, sf.triggers())) as sf.Table).length).toBe(0);
  });

  it('do not hide a glitch just inside', () => {
    const glitches = [2.2, 17.8, 23.2, 41.8];
    expect(times(line(glitches).apply(sf.triggers()))).toEqual(glitches);
    expect(times(line(glitches).apply(sf.whiten(), sf.triggers({ whiten: false })))).toEqual(glitches);
  });

  it('take the length of the filter from an earlier stage of apply', () => {
    expect(line().apply(sf.whiten({ fduration: 6, fftLength: 4 }), sf.triggers()).length).toBe(0);
  });
});

describe('gate at the edges of whitening', () => {
  it('gates only the glitches inside, and passes the edges on', async () => {
    const data = line([2.2, 41.8], 300);
    expect(line().apply(sf.gate({ threshold: 30, edge: 0 }), sf.events()).length).toBeGreaterThan(0);
    const result = await streamed(data, [sf.gate({ threshold: 30 })]);
    expect(times(result.value(sf.Table))).toEqual([2.2, 41.8]);
    expect(findings(result)).toEqual(['Spans gated: 2', 'Searched in A: 35 s: GPS 1002 to 1018, 1023 to 1042.']);
    expect(result.series().crop(1018, 1023).data).toEqual(data.crop(1018, 1023).data);
  });

  it('lists only the newest of many spans, and counts the rest', async () => {
    const data = noise(10_000).map((value, at) => (at % 100 >= 90 ? NaN : value));
    const result = await streamed(new sf.TimeSeries(data, { name: 'A', rate: 10 }), [sf.gate({ whiten: false })], 50);
    expect(findings(result)[1]).toMatch(
      /^Searched in A: 900 s: 92 of its spans from GPS 0 on, then GPS 920 to 929, .* 990 to 999\.$/,
    );
  });
});

describe('a Q-scan at the edges of whitening', () => {
  const frange = [20, 150] as const;

  it('takes no tile from them', () => {
    expect(sf.qScan(line(), { frange, edge: 0 }).loudest.snr).toBeGreaterThan(50);
    for (const data of [line(), line().apply(sf.whiten())]) {
      const { loudest, searched } = sf.qScan(data, { frange });
      expect(loudest.snr).toBeLessThan(7);
      expect([searched.start.toNumber(), searched.end.toNumber()]).toEqual([1023, 1042]);
    }
  });

  it('finds a glitch just inside', () => {
    const { time, snr } = sf.qScan(line([23.2]), { frange }).loudest;
    expect(time.toNumber()).toBeCloseTo(1023.2, 1);
    // Energies are over the median, which for noise is ln 2 of the mean.
    expect(Math.abs((snr * Math.sqrt(Math.LN2)) / 30 - 1)).toBeLessThan(0.2);
  });

  it('refuses a time within one', () => {
    expect(() => sf.qScan(line(), { frange, gps: 1019 })).toThrow(/whitening spoils 2 s .* Give it more data/);
  });

  it.each([
    [44, /^loudest tile: SNR [3-6]\./],
    [3, /not searched/],
  ])("keeps them out of plot's caption for %i s", (duration, caption) => {
    const scans = qScans(sf.plot({ plotType: 'qtransform', frange: [20, 150] }).options as PlotSettings);
    const context = new Context('plot');
    const frames = [
      ...scans.push(
        line()
          .crop(1000, 1000 + duration)
          .toFrame(),
        context,
      ),
      ...scans.finish(context),
    ];
    expect(frames.at(-1)?.records[0].value).toMatch(caption);
  });
});
