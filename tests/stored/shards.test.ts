// Shards that a release wrote must merge in every later one. If one of these fails, mend the code, never the file.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSpec, read, TimeSeriesDict, write } from '../../src/index.js';
import { succeeds } from '../support/cli.js';
import { copyOfFixtures, FIXTURES } from '../support/fixtures.js';
import { expectSameFiles } from '../support/same.js';
import { scratch } from '../support/scratch.js';
import { NOT_IN_SHARDS, releasedFindings, withoutUnnoted } from './released.js';

const specOf = (name: string, fixtures = FIXTURES) => join(fixtures, 'specs', `${name}.yaml`);

async function expectMergesToWhole(name: string, shards: string) {
  const [merged, whole] = [scratch(), scratch()];
  const { stdout, stderr } = await succeeds('merge', shards, '--spec', specOf(name), '--out', merged);
  const spec = specOf(name, copyOfFixtures('inputs', 'specs'));
  writeFileSync(spec, readFileSync(spec, 'utf8').replace('type: bruco,', 'type: bruco, outliers: keep,'));
  const { skipped, findings } = await loadSpec(spec).pipeline.run({ outputDir: whole });
  await expectSameFiles(merged, whole, NOT_IN_SHARDS);
  // Shares and the centres of lines are weighted by the target's spectrum, and a released shard lists no excluded channel.
  const said = [...releasedFindings(findings).values()].flat().filter((text) => !text.startsWith('Excluded'));
  for (const text of [
    ...skipped.keys(),
    ...said.map((one) => one.replace(/^line at \S+|, [\d.]+% of the noise.*/g, '')),
  ])
    expect(withoutUnnoted(stdout + stderr)).toContain(text);
}

test.each(['filtered', 'sparse', 'association', 'ranks'])('the %s shards merge into the result of one run', (name) =>
  expectMergesToWhole(name, join(FIXTURES, 'shards', name)),
);

test.each([
  ['filtered', 3],
  ['association', 2],
])('a killed %s shard goes on, and merges with its fellows', async (name, count) => {
  const fixtures = copyOfFixtures('inputs', 'specs', `shards/${name}`, `shards/${name}-killed`);
  const [shards, state] = [name, `${name}-killed`].map((folder) => join(fixtures, 'shards', folder));
  rmSync(join(shards, `scan.shard-0-of-${count}.h5`));
  // A shard that started over would read this file again, and so give another result.
  const first = join(fixtures, 'inputs/parts/X-PART-1000000000-16.h5');
  const early = [...(await read(first, { as: TimeSeriesDict })).values()];
  await write(
    first,
    early.map((series) => series.with(series.data.toReversed())),
  );

  await succeeds('run', specOf(name, fixtures), '--shard', `0/${count}`, '--out', shards, '--checkpoint', state);
  await expectMergesToWhole(name, shards);
});
