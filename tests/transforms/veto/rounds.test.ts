import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { GlitchWitnesses, read, write } from '../../../src/index.js';
import { scratch } from '../../support/scratch.js';
import { COMPARED, families, inGps, sensors, Site, START, TARGET } from './glitches.js';

// From `hveto.core` of hveto 2.1.8 with SciPy 1.18.1, on the same triggers and with its default settings. A row has the
// channel, threshold, window, significance, μ, efficiency, dead time and use.
const HVETO = {
  families: [
    ['X1:MIC', 20, 0.1, 89.6948139, 0.4615, 54 / 213, 0.00214255, 54 / 78],
    ['X1:FLOOR', 8, 0.5, 29.7932279, 0.575399489, 24 / 159, 0.003618865, 23 / 26],
    ['X1:MAG', 50, 0.2, 22.8099943, 0.143324641, 14 / 135, 0.001061663, 14 / 19],
    ['X1:ACC', 8, 1, 9.21116624, 5.34696419, 25 / 121, 0.04264636, 24 / 158],
  ],
  bursts: [
    ['X1:AUX-2', 8, 0.1, 16.8118184, 1.09157734, 20 / 198, 0.005314534, 17 / 54],
    ['X1:AUX-0', 8, 0.5, 9.6940541, 7.21650447, 35 / 178, 0.03686526, 32 / 79],
    ['X1:AUX-1', 8, 1, 8.8728298, 11.8864832, 55 / 143, 0.06938048, 32 / 78],
  ],
  ties: [
    ['X1:C', 10, 1, 24.119695, 0.53, 20 / 53, 0.01, 20 / 20],
    ['X1:D', 8, 0.1, 21.9808043, 0.015, 9 / 33, 0.000454545, 9 / 9],
    ['X1:B', 8, 0.5, 22.3667628, 0.0727603456, 12 / 24, 0.003031681, 12 / 12],
    ['X1:A', 8, 0.5, 25.9487634, 0.0364908013, 12 / 12, 0.0030409, 12 / 12],
  ],
  underflow: [
    ['X1:A', 8, 0.1, 852.727064, 1.1, 400 / 550, 0.001995692, 400 / 400],
    ['X1:B', 8, 0.1, 240.338747, 0.150299952, 100 / 150, 0.001001999, 100 / 200],
  ],
} satisfies Record<string, [string, ...number[]][]>;

const winners = ({ rounds }: GlitchWitnesses) => rounds.map(({ channel }) => channel);

test.each(Object.keys(HVETO) as (keyof typeof HVETO)[])("the rounds are hveto's: %s", (name) => {
  const { rounds } = COMPARED[name]().witnesses({ method: 'hveto' });
  expect(rounds.map(({ channel }) => channel)).toEqual(HVETO[name].map(([channel]) => channel));
  rounds.forEach(({ threshold, window, significance, expected, efficiency, deadTime, use }, at) => {
    const ours = [threshold, window, significance, expected, efficiency, deadTime, use];
    HVETO[name][at].slice(1).forEach((value, column) => expect(ours[column] / Number(value)).toBeCloseTo(1, 6));
  });
});

describe('a result', () => {
  const result = families().witnesses();

  test('has the strong witnesses pass the slides, and lists the channel that sees the same glitches', () => {
    expect(winners(result)).toEqual(['X1:MIC', 'X1:FLOOR', 'X1:MAG']);
    const runnersUp = result.rounds.map((round) => round.runnersUp.map(({ channel }) => channel));
    expect(runnersUp).toEqual([[], ['X1:ACC'], []]);
    expect(result.rounds.map(({ vetoed }) => vetoed.length)).toEqual([54, 24, 14]);
    expect([result.unvetoed.length, result.livetime.duration.toNumber()]).toEqual([121, 3600]);
  });

  test.each([families, COMPARED.ties])('has segments that hold just the vetoed triggers', (site) => {
    const { rounds, unvetoed, kept } = site().witnesses({ method: 'hveto' });
    for (const { vetoes, vetoed } of rounds)
      expect(vetoed.rows().filter(({ time }) => !vetoes.contains(time) || kept.contains(time))).toEqual([]);
    expect(unvetoed.rows().filter(({ time }) => !kept.contains(time))).toEqual([]);
    expect(rounds.length).toBe(4);
  });

  test.each(['h5', 'json', 'npz'])('comes back from .%s, also with no round', async (type) => {
    for (const one of [result, new Site(0, [[0, 9]]).add(TARGET, [1]).witnesses()]) {
      const path = join(scratch(), `found.${type}`);
      await write(path, one);
      expect((await read(path, { as: GlitchWitnesses })).data).toEqual(one.data);
    }
  });

  test('leaves out and lists an unsafe channel', () => {
    const site = families();
    const copy = site.rows.filter(({ channel }) => channel === TARGET).map(({ time }) => time - START);
    site.add('X1:OMC-COPY', copy);
    expect(winners(site.witnesses())).toEqual(['X1:OMC-COPY']);
    const safe = site.witnesses({ unsafe: '*OMC*' });
    expect([winners(safe), [...safe.skipped.keys()]]).toEqual([winners(result), ['X1:OMC-COPY']]);
  });
});

describe('the livetime', () => {
  test('of a channel that was searched for less time is its own', () => {
    const site = new Site(1, [[0, 4000]]);
    const times = Array.from({ length: 40 }, (_, at) => 100 * at + 50);
    site.add(TARGET, times).add('X1:A', times.slice(0, 10), { snr: 8 });
    const [round] = site.witnesses({}, { 'X1:A': [[0, 1000]] }).rounds;
    expect(round.expected).toBeCloseTo((10 * 10 * 0.1) / 1000, 12);
  });

  test('is what the option and the search have in common', () => {
    const { livetime } = families().witnesses({ livetime: inGps([[1000, 2000]]) });
    expect(livetime.duration.toNumber()).toBe(600);
    expect(() => families().witnesses({ livetime: [[1, 2]] })).toThrow('searched in none of the livetime');
  });

  test('does not hide a slip in the name of the target', () => {
    expect(() => families().witnesses({ target: 'X1:STRAN' })).toThrow(/in no table.*X1:STRAIN/);
  });
});

describe('no witness is named', () => {
  const names = [TARGET, ...sensors(12)];
  const quiet = (seed: number) => {
    const site = new Site(seed, [
      [0, 2000],
      [2300, 3600],
    ]);
    for (const name of names) site.add(name, site.times(30));
    return site;
  };
  const LOOK_ALIKES: Record<string, (site: Site) => void> = {
    'rates that rise in the same minutes'(site) {
      for (const time of site.times(8)) for (const name of names) site.add(name, site.times(25, time, time + 60));
    },
    'bursts, of which one in each channel meets one of the target'(site) {
      for (const name of names.slice(1)) {
        const shared = site.between(0, 1900);
        site.add(TARGET, site.times(20, shared, shared + 2));
        for (const time of [shared, ...site.times(5)]) site.add(name, site.times(20, time, time + 2));
      }
    },
    'a lock loss'(site) {
      for (const name of names) site.add(name, site.times(30, 1994, 2000), { snr: 400 });
    },
    'one event with pulses that every channel sees'(site) {
      site.plant(names.slice(1), site.times(20, 500, 540));
    },
  };

  test.each(Object.keys(LOOK_ALIKES))("for %s, as one is in hveto's rounds", (kind) => {
    const sites = Array.from({ length: 10 }, (_, seed) => quiet(seed));
    sites.forEach(LOOK_ALIKES[kind]);
    const results = sites.map((site) => site.witnesses());
    expect(results.flatMap(winners)).toEqual([]);
    const fooled = sites.map((site) => site.witnesses({ method: 'hveto' }).rounds.length > 0);
    expect(fooled.filter(Boolean).length).toBeGreaterThan(7);
    expect(results.map((one) => one.summary().join().includes('not in time slides'))).toEqual(fooled);
  });

  test('but a true one is, among all of those', () => {
    for (let seed = 0; seed < 3; seed++) {
      const site = quiet(seed);
      for (const add of Object.values(LOOK_ALIKES)) add(site);
      expect(winners(site.plant(['X1:MIC'], site.times(15, 0, 1900)).witnesses())).toEqual(['X1:MIC']);
    }
  });

  test('more often than falseAlarm says, for steady triggers', () => {
    const options = { falseAlarm: 0.2, minSignificance: 0 };
    const named = Array.from({ length: 50 }, (_, seed) => quiet(seed).witnesses(options).rounds.length > 0);
    expect(named.filter(Boolean).length).toBeLessThanOrEqual(10);
  });
});
