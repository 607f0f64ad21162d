import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Context } from '../../../src/core/element/context.js';
import { createProcessor } from '../../../src/core/element/define.js';
import { revive, snapshot } from '../../../src/core/state/state.js';
import { ownerByName } from '../../../src/parallel/assign.js';
import {
  bruco,
  BrucoResult,
  ChannelList,
  coherence,
  type FrequencySeries,
  psd,
  TimeSeries,
  TimeSeriesDict,
} from '../../../src/index.js';
import { loadResult, saveResult } from '../../../src/series/result.js';
import { expectClose } from '../../support/numbers.js';
import { scratch } from '../../support/scratch.js';
import { describeShared, shared } from '../../support/shared.js';
import { streamed } from '../../support/streams.js';
import { scenery } from '../../support/witnessed.js';

const { white, band, during, mix, dict } = scenery(160);
const [a, b] = [white('a'), white('b')];
const y = mix([1, white('y')], [2, band(a, 10, 20)], [1, during(band(b, 15, 40), 50, 110)]);
const views = Object.fromEntries([...'012345678'].map((at) => [`view${at}`, mix([1, a], [0.5, white(`v${at}`)])]));
const data = dict(
  { y, a, b, ...views, twin: a, holed: b.slice().fill(NaN, 999, 5000), flat: a.map(() => 3), copy: y },
  12,
);
const options = { target: 'y', fftLength: 1 };
const result = data.apply(bruco(options));

describe('bruco in shards', () => {
  const given = { ...options, channelList: new ChannelList(['*', 'absent']) };
  const whole = data.apply(bruco(given));

  it.each([1, 2, 5, 40])('merges %s of them into the very result of one run', (count) => {
    const element = bruco(given);
    const parts = Array.from({ length: count }, (_, index) => {
      const { target, isTaken } = element.declaration.sharding!.channels!(element.options);
      const wants = (name: string) => name === target || (isTaken(name) && ownerByName(name, count) === index);
      const context = new Context('bruco', { ...new Context('').run, shard: { index, count } });
      const processor = createProcessor(element);
      for (const frame of new TimeSeriesDict([...data].filter(([name]) => wants(name))).toFrames(3 + index)) {
        processor.push(frame, context);
      }
      return revive(structuredClone(snapshot(processor.finish(context)[0].records[0].value as object)));
    });
    const merged = element.declaration.sharding!.merge(parts.toReversed(), new Context('bruco'), true) as BrucoResult;
    // Only the second pass, which a merge makes from its spec, is missing.
    const { multipleCoherence, isExact, totalGain } = whole.data;
    expect({ ...merged.data, multipleCoherence, isExact, totalGain }).toStrictEqual(whole.data);
    expect(merged.data.isExact).toBe(false);
    merged.data.multipleCoherence.forEach((value, bin) => expect(value).toBeLessThan(multipleCoherence[bin] + 0.02));
    expect(whole.findings.map(({ present }) => present.length)).toEqual([1, 1]);
    expect([...whole.data.skipped.keys()]).toEqual(['absent', 'flat']);
  });

  it('sets separate scans side by side, and refuses those that differ', () => {
    const scanOf = (name: string, fftLength = 1) => data.apply(bruco({ ...options, fftLength, channels: ['y', name] }));
    const merged = BrucoResult.merge([scanOf('a'), scanOf('b')]);
    expect(merged.findings.map(({ channel }) => channel)).toEqual(['a', 'b']);
    expect(() => BrucoResult.merge([scanOf('a'), scanOf('b', 2)])).toThrow('The scans differ');
    expect(() => BrucoResult.merge([scanOf('a'), scanOf('a')])).toThrow('more than one');
  });
});

describe('BrucoResult', () => {
  const few = dict({ y, a, b }, 3);
  const top2 = few.apply(bruco({ ...options, topN: 2 }));
  const squared = (few.apply(coherence({ reference: 'y', fftLength: 1 })).get('b') as FrequencySeries).data;
  const power = few.get('y')!.apply(psd({ fftLength: 1, method: 'mean' })).data;

  it("gives a channel's coherence and projection, as amplitude or power", () => {
    expectClose(top2.coherence('b', { asd: false }).data, squared, 1e-12);
    expect(top2.coherence('b').data[30]).toBeCloseTo(Math.sqrt(squared[30]), 12);
    expect(top2.projection('b').data[30] / Math.sqrt(power[30] * squared[30])).toBeCloseTo(1, 12);
    expect(top2.projection('b', { asd: false }).data[30] / (power[30] * squared[30])).toBeCloseTo(1, 12);
  });

  it('compares a threshold with the coherence in the form asked for', () => {
    const threshold = (squared[30] + Math.sqrt(squared[30])) / 2;
    expect(top2.projection(0, { threshold }).data[30]).toBeGreaterThan(0);
    expect(top2.projection(0, { threshold, asd: false }).data[30]).toBeNaN();
  });

  it('tells what it scanned, left out and flagged', () => {
    const result = dict({ y, b, a, flat: a.map(() => 3), copy: y }, 0).apply(bruco(options));
    expect([result.target.name, result.target.quantity, result.target.df]).toEqual(['y', 'psd', 1]);
    expect([result.channels, [...result.skipped.keys()], result.unsafe]).toEqual([
      ['a', 'b', 'copy'],
      ['flat'],
      ['copy'],
    ]);
    expect(result.findings.length).toBeGreaterThan(0);
    for (const { coherence } of result.findings) expect(coherence).toBeGreaterThan(result.threshold);
  });

  it('ranks channels, within a band too, and names the dominant one', () => {
    expect(top2.ranked(2).map(({ channel }) => channel)).toEqual(['a', 'b']);
    expect(top2.ranked(1, [25, 35])[0].channel).toBe('b');
    expect(top2.dominantChannel()).toBe('b');
    expect(top2.coherenceFigure({ frange: [25, 35], maxChannels: 1 }).panels[0].marks).toMatchObject([{ label: 'b' }]);
    expect(top2.projectionFigure({ ranks: [0, 1] }).panels[0].marks).toHaveLength(3);
  });

  it('has a long form', () => {
    const rows = top2.longTable({ stride: 10, asd: false }).rows();
    expect(rows).toHaveLength(2 * 7);
    expect(rows[3]).toMatchObject({ frequency: 30, rank: 0, channel: 'b', coherence: expect.closeTo(squared[30], 12) });
  });

  it('saves and loads', () => {
    expect(loadResult(saveResult(result))).toEqual(result);
  });

  it('names what is wrong', () => {
    expect(() => result.coherence('veiw1')).toThrow("Did you mean 'view1'");
    expect(() => result.projection('flat')).toThrow('flat channel');
    expect(() => result.projection(5)).toThrow('no rank 5');
    expect(() => data.apply(bruco({ ...options, exclude: '*' }))).toThrow('no channel to scan');
    expect(() => data.apply(bruco({ ...options, channelList: 'list.txt' }))).toThrow('readChannelList');
  });

  it('forgets a coupling that has left a sliding average', () => {
    const sliding = bruco({ ...options, outputStride: 10, averaging: 'sliding', averagingTime: 40 });
    expect(dict({ y, a, b, view: views.view0 }).apply(sliding).findings).toMatchObject([
      { channel: 'a', witnesses: ['view'], present: [] },
    ]);
  });
});

describeShared('bruco with lists of channels', () => {
  const names = ['GDS-CALIB_STRAIN', 'ASC-DHARD_P_OUT_DQ', 'LSC-MICH_IN1_DQ', 'LSC-DARM_IN1_DQ', 'PEM-UNLISTED'];
  const site = new TimeSeriesDict(names.map((name) => new TimeSeries(white(name), { name: `H1:${name}`, rate: 1024 })));
  const scanned = async (lists: object) => {
    const collected = await streamed(site, [bruco({ target: 'H1:GDS-CALIB_STRAIN', ...lists })]);
    return { ...collected.value(BrucoResult).data, journal: collected.journal };
  };
  const [channelList, excludeList] = ['ChanList_H1.txt', 'bruco_excluded_channels.txt'].map((name) =>
    shared(`data/channel-lists/${name}`),
  );

  it("leaves out what the original BruCo's exclusion file names", async () => {
    expect((await scanned({ excludeList })).channels).toEqual(['H1:ASC-DHARD_P_OUT_DQ', 'H1:PEM-UNLISTED']);
  });

  it('scans what is listed, and lists what is missing unless it is excluded', async () => {
    const { channels, skipped, journal } = await scanned({ channelList, excludeList });
    expect(channels).toEqual(['H1:ASC-DHARD_P_OUT_DQ']);
    expect(journal.skipped.get('ASC-CHARD_P_OUT_DQ')?.text).toBe('not in the data');
    expect(skipped.has('ASC-CHARD_P_OUT_DQ') && !skipped.has('LSC-SRCL_IN1_DQ')).toBe(true);
  });

  it('leaves out what a list marks unsafe, and names a list that is not there', async () => {
    const path = join(scratch(), 'list.txt');
    writeFileSync(path, 'H1:LSC-* 1024 safe\nH1:LSC-DARM_IN1_DQ 1024 unsafe\n');
    expect((await scanned({ channelList: path })).channels).toEqual(['H1:LSC-MICH_IN1_DQ']);
    await expect(scanned({ excludeList: `${path}.gone` })).rejects.toThrow('does not exist');
  });
});
