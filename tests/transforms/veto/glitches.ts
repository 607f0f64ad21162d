// Seeded triggers, with and without witnesses.
import { recordFrame } from '../../../src/core/stream/frame.js';
import { Random, randomKey } from '../../../src/dsp/random.js';
import { type GlitchWitnesses, glitchWitnesses, Ratio, SegmentList, Table } from '../../../src/index.js';
import { SearchedTimes } from '../../../src/series/searched-times.js';
import { processed } from '../../support/streams.js';

export const START = 1400000000;
export const TARGET = 'X1:STRAIN';

type Pairs = [number, number][];
export const inGps = (pairs: Pairs): Pairs => pairs.map(([from, to]) => [START + from, START + to]);

export class Site {
  readonly rows: { time: number; frequency: number; snr: number; channel: string }[] = [];
  private readonly random: Random;

  constructor(
    seed: string | number,
    /** In seconds from `START`. */
    readonly livetime: Pairs,
  ) {
    this.random = new Random(randomKey('site', seed));
  }

  between = (low: number, high: number) => low + (high - low) * this.random.uniform();

  times = (count: number, from = 0, to = this.livetime.at(-1)![1]) =>
    Array.from({ length: count }, () => this.between(from, to));

  /** By default the SNRs have a long tail above 8. */
  add(channel: string, times: number[], { jitter = 0, snr = 0, frequency = 0 } = {}) {
    for (const time of times) {
      this.rows.push({
        time: START + time + this.between(-jitter, jitter),
        frequency: frequency ? frequency * this.between(0.8, 1.2) : 20 * 50 ** this.between(0, 1),
        snr: snr || 8 / Math.sqrt(this.between(0, 1)),
        channel,
      });
    }
    return this;
  }

  /** Glitches in the target, which the channels see too. */
  plant(channels: string[], times: number[], options = {}) {
    this.add(TARGET, times, { frequency: this.between(30, 300) });
    for (const channel of channels) this.add(channel, times, { jitter: 0.03, ...options });
    return this;
  }

  get table() {
    return Table.fromRows({ time: 's', frequency: 'Hz', snr: '', channel: '' }, this.rows);
  }

  /** `searched` has the channels that were searched for less than the livetime. */
  witnesses(options = {}, searched: Record<string, Pairs> = {}) {
    const { table } = this;
    const spans = table
      .rowChannels()!
      .map((name) => [name, new SegmentList(inGps(searched[name] ?? this.livetime)).segments] as const);
    const now = { start: Ratio.ZERO, end: Ratio.ZERO };
    const records = [{ ...now, kind: 'table', value: table }, new SearchedTimes([], new Map(spans)).toRecord(now)];
    const frames = processed(glitchWitnesses({ target: TARGET, ...options }), [recordFrame(now, records)]);
    return frames.at(-1)!.records[0].value as GlitchWitnesses;
  }
}

export const sensors = (count: number) => Array.from({ length: count }, (_, at) => `X1:AUX-${at}`);

/** Three families of glitches among unrelated triggers, with a hole in the livetime. */
export function families() {
  const site = new Site('families', [
    [0, 1500],
    [1900, 4000],
  ]);
  site.add(TARGET, site.times(120));
  for (const name of [...sensors(5), 'X1:MIC', 'X1:ACC', 'X1:MAG']) site.add(name, site.times(150));
  site.plant(['X1:MIC'], site.times(60), { snr: 25 });
  const thumps = site.times(40);
  site.plant(['X1:ACC'], thumps, { jitter: 0.4 }).add('X1:FLOOR', thumps.slice(12), { jitter: 0.4 });
  return site.plant(['X1:MAG'], site.times(14), { snr: 60, jitter: 0.08 });
}

/** Bursts, whose vetoes overlap each other and the ends of the livetime, and which hveto counts in its own way. */
function bursts() {
  const site = new Site('bursts', [
    [0, 300],
    [300.5, 700],
    [720, 1000],
  ]);
  for (const time of [-1, 298, 698.5, 719, 998.5, ...site.times(25)]) {
    site.add(TARGET, site.times(5, time, time + 3));
    site.add(sensors(2)[Number(site.between(0, 1) < 0.4)], site.times(3, time, time + 3));
  }
  for (const name of [TARGET, ...sensors(4)]) site.add(name, site.times(40));
  return site.plant(['X1:AUX-2'], [0.01, 299.99, 300.52, 699.98, 720.04, 999.97, ...site.times(9)]);
}

/** Times on a grid, so that triggers lie on the very ends of windows, and two channels are exactly as significant. */
function ties() {
  const site = new Site('ties', [[0, 2000]]);
  const grid = (count: number, phase: number) => Array.from({ length: count }, (_, at) => 64 * at + phase);
  const shifted = (times: number[], by: number) => times.map((time) => time + by);
  site.add(TARGET, [...grid(12, 30), ...grid(12, 10), ...grid(20, 50), ...grid(9, 40)]);
  site.add('X1:A', shifted(grid(12, 30), 0.25), { snr: 12 }).add('X1:B', shifted(grid(12, 10), -0.25), { snr: 20 });
  site.add('X1:C', shifted(grid(20, 50), -0.5), { snr: 10 }).add('X1:C', grid(30, 20), { snr: 9.999 });
  return site.add('X1:D', grid(9, 40), { snr: 300 });
}

/** So many coincidences that their chance is no float. */
function underflow() {
  const site = new Site('underflow', [[0, 20000]]);
  site.add(TARGET, site.times(50)).add('X1:B', site.times(100));
  return site.plant(['X1:A'], site.times(400)).plant(['X1:B'], site.times(100));
}

export const COMPARED = { families, bursts, ties, underflow };
