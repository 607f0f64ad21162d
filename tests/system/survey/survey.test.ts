// The whole survey as a command, on our simulated site and on one that shares no code with it.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { type Cause, TimeSeries, write } from '../../../src/index.js';
import { siteTruth } from '../../../src/sources/simulate/site/truth.js';
import { strainflow, succeeds } from '../../support/cli.js';
import { noise } from '../../support/numbers.js';
import { describePeers, PEERS } from '../../support/peers.js';
import { scratch } from '../../support/scratch.js';

const findingsIn = (folder: string): Cause[] =>
  JSON.parse(readFileSync(join(folder, 'findings.json'), 'utf8')).findings;
const named = (causes: readonly Pick<Cause, 'kind' | 'channel'>[]) =>
  causes.flatMap(({ kind, channel }) => (channel ? `${kind} ${channel}` : [])).sort();

describe('the ready pipeline', () => {
  test('names every cause and no look-alike, alike on one thread, on two and in shards', async () => {
    const [one, two, parts, merged] = [scratch(), scratch(), scratch(), scratch()];
    await succeeds('run', 'survey', '--workers', '1', '--out', one);
    const findings = findingsIn(one);
    const { causes } = siteTruth();
    expect(named(findings)).toEqual(named(causes));
    expect(findings.flatMap(({ witnesses }) => witnesses)).toEqual(causes.flatMap((cause) => cause.otherWitnesses));
    // The family of glitches that no channel sees, and the calibration line.
    expect(findings.filter(({ channel }) => !channel).map(({ kind }) => kind)).toEqual(['glitches', 'line']);
    expect(findings.map(({ cost }) => cost)).toEqual(findings.map(({ cost }) => cost).sort((a, b) => b - a));
    expect(readFileSync(join(one, 'report.html'), 'utf8').match(/<img/g)).toHaveLength(findings.length + 1);

    await succeeds('run', 'survey', '--workers', '2', '--out', two);
    expect(findingsIn(two)).toEqual(findings);

    await Promise.all(['0/2', '1/2'].map((shard) => succeeds('run', 'survey', '--shard', shard, '--out', parts)));
    await succeeds('merge', parts, '--spec', 'survey', '--out', merged);
    expect(named(findingsIn(merged))).toEqual(named(findings));
  }, 900_000);

  test('tells glitches from the arches just below them, and takes no rough spell for a lock loss', async () => {
    const out = scratch();
    await succeeds('run', 'survey', '--set', 'seed=122', '--out', out);
    expect(named(findingsIn(out))).toEqual(named(siteTruth({ seed: 122 }).causes));
    expect(readFileSync(join(out, 'report.html'), 'utf8')).not.toMatch(/had lost lock/);
  });

  test.each([['seed=1'], ['seed=135', 'when=']])('finds nothing when nothing is planted, with %s', async (...sets) => {
    const out = scratch();
    await succeeds('run', 'survey', ...['planted=none', ...sets].flatMap((one) => ['--set', one]), '--out', out);
    expect(findingsIn(out)).toEqual([]);
  });
});

describePeers('a site made with NumPy', () => {
  test.each([
    [0, ['--when', '{Z1:LOCK} == 600']],
    [4, []],
    // Its wandering line has more ridges than its arches have.
    [23, []],
    // An innocent walk is much like the one that drives its trend.
    [28, ['--when', '{Z1:LOCK} == 600']],
  ])('has each of its causes named, with seed %i and flags %j', async (seed, flags) => {
    const out = scratch();
    const [script, path] = [fileURLToPath(new URL('site.py', import.meta.url)), join(out, 'site.h5')];
    const truth = JSON.parse(
      execFileSync(join(PEERS, 'python'), ['-P', script, path, `${seed}`], { encoding: 'utf8' }),
    );
    await succeeds('survey', path, '--target', 'Z1:STRAIN', '--out', out, ...flags);
    expect(named(findingsIn(out))).toEqual(
      Object.entries(truth)
        .map((pair) => pair.join(' '))
        .sort(),
    );
  });
});

describe('the command', () => {
  async function surveyOf(rate: number, ...flags: string[]) {
    const out = scratch();
    const shared = noise(100 * rate, 'shared');
    const channel = (name: string) =>
      new TimeSeries(
        noise(100 * rate, name).map((value, at) => value + shared[at]),
        { name, rate, start: 1e9 },
      );
    await write(join(out, 'data.h5'), ['X1:GROUND', 'X1:FAN'].map(channel));
    return { out, ...(await strainflow(['survey', join(out, 'data.h5'), '--out', out, ...flags])) };
  }

  test('runs what applies to a slow target, and says what does not', async () => {
    const { out, stdout, stderr } = await surveyOf(16, '--target', 'X1:GROUND');
    expect(named(findingsIn(out))).toEqual(['coherence X1:FAN']);
    expect(stdout + stderr).toMatch(/Glitches are not sought/);
    expect(stdout).toMatch(/Sidebands were not sought/);
  });

  test('takes a list of channels to leave out, and a false-alarm rate for all the searches together', async () => {
    const { out, stdout } = await surveyOf(
      128,
      '--target',
      'X1:GROUND',
      '--exclude',
      'X1:NONE',
      '--false-alarm',
      '0.05',
    );
    expect(named(findingsIn(out))).toEqual(['coherence X1:FAN']);
    expect(stdout).toMatch(/innocent channel is named is 5%/);
  });

  test('refuses a target that is not there, and writes no findings', async () => {
    const { out, stderr } = await surveyOf(256, '--target', 'X1:GRUOND');
    expect(stderr).toMatch(/X1:GRUOND.*X1:GROUND/);
    expect(existsSync(join(out, 'findings.json'))).toBe(false);
  });
});
