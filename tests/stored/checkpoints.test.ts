// Checkpoints that a release wrote must go on in every later one. If one of these fails, mend the code, never the file.
import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as sf from '../../src/index.js';
import * as pta from '../../src/pta.js';
import { copyOfFixtures, FIXTURES } from '../support/fixtures.js';
import { expectSameFiles, expectSameValues, filesIn } from '../support/same.js';
import { scratch } from '../support/scratch.js';
import { caseNames, loadCase } from './cases.js';
import {
  NOT_NOTED,
  releasedFindings,
  releasedWarnings,
  removeCorrected,
  takeReleasedOptions,
  withoutUnnoted,
} from './released.js';
import { relocate, STAND_IN } from './relocate.js';

const UNCOVERED = {
  datafind: 'It needs a server, and keeps only the position that every source has.',
  gwosc: 'It needs a server, and keeps only the position that every source has.',
  nds: 'It needs a server, and keeps only the position that every source has.',
  byName: 'It needs a server, and keeps only the position that every source has.',
  kafkaSource: 'It needs a broker. Its group and offsets are in no fixture.',
  noiseReduction: 'It is stateless.',
  kafkaSink: 'It is stateless, and needs a broker.',
  stdin: 'It is stateless, but for the counters that every live source has.',
  stdout: 'It is stateless.',
};

/** All that the sinks hold. They do not list their spectrograms, so the one named `rows` is asked for its own. */
function collected(collectors: Record<string, ReturnType<typeof sf.collect>>) {
  return Object.entries(collectors).flatMap(([name, sink]) => {
    const series = name === 'rows' ? ['X1:A', 'X1:C'].map((one) => sink.spectrogram(one)) : [...sink.dict().values()];
    expect(series.length + sink.records.length, name).toBeGreaterThan(0);
    return [
      ...series.map((value) => [`${name} ${value.name}`, value] as const),
      ...sink.records.map(({ kind, channel, value }) => [`${name} ${kind} ${channel}`, value as object] as const),
    ];
  });
}

async function run(name: string, fixtures: string, outputDir: string, checkpointFolder?: string) {
  const { pipeline, fingerprint, collectors } = await loadCase(sf, name, fixtures);
  if (!checkpointFolder) takeReleasedOptions(name, pipeline);
  const positions: string[] = [];
  const { files, fileCount, skipped, warnings, findings }: sf.Journal = await pipeline.run({
    outputDir,
    checkpoints: checkpointFolder && sf.checkpointsIn(checkpointFolder, { fingerprint }, 25),
    onProgress: (position: sf.Offset) => positions.push(position.toString()),
  });
  const written = new Map([...files].map(([path, element]) => [path.replace(outputDir, ''), element]));
  const warned = new Set([...warnings.keys()].map(withoutUnnoted));
  const journal = { written, fileCount, skipped, warned, findings: releasedFindings(findings) };
  return { positions, values: collected(collectors), journal };
}

test.each<string>(caseNames())('%s goes on to the outcome of an unbroken run', async (name) => {
  const fixtures = copyOfFixtures('inputs', `checkpoints/${name}`);
  const [left, state, resumedDir, wholeDir] = [join(fixtures, 'checkpoints', name), scratch(), scratch(), scratch()];
  for (const file of readdirSync(left).filter((one) => !['spec.yaml', 'pipeline.js'].includes(one)))
    renameSync(join(left, file), join(file === 'checkpoint' ? state : resumedDir, file));
  relocate(join(state, 'checkpoint'), STAND_IN, resumedDir);

  const resumed = await run(name, fixtures, resumedDir, state);

  const whole = await run(name, fixtures, wholeDir);

  // A run that started over would have the same outcome, but would pass through the early times too.
  expect(resumed.positions.length).toBeGreaterThan(0);
  expect(Number(resumed.positions[0]) - Number(whole.positions[0])).toBeGreaterThan(10);
  expect(resumed.positions.at(-1)).toBe(whole.positions.at(-1));

  expect(whole.values.length + whole.journal.fileCount).toBeGreaterThan(0);
  expectSameValues(resumed.values, whole.values);
  removeCorrected(name, resumedDir, resumed.journal.findings);
  removeCorrected(name, wholeDir, whole.journal.findings);
  await expectSameFiles(resumedDir, wholeDir, NOT_NOTED);
  for (const warning of releasedWarnings(name)) expect(resumed.journal.warned.delete(warning), warning).toBe(true);
  expect(resumed.journal).toEqual(whole.journal);
});

test('a run keeps the same figures with checkpoints as without', async () => {
  const [checkpointed, plain] = [scratch(), scratch()];
  await run('plot-strides', FIXTURES, checkpointed, scratch());
  await run('plot-strides', FIXTURES, plain);
  expect(filesIn(checkpointed)).toEqual(filesIn(plain));
});

test('every element is in a checkpoint, or is listed with the reason why not', async () => {
  const covered = new Set<string>();
  for (const name of caseNames()) {
    const { pipeline } = await loadCase(sf, name);
    for (const { element } of (pipeline as sf.Pipeline).nodes) covered.add(element.declaration.type);
  }
  const types = Object.values<unknown>({ ...sf, ...pta }).flatMap(
    (value) => (value as Partial<sf.AnyFactory>).declaration?.type ?? [],
  );
  expect(types.length).toBeGreaterThan(100);
  const uncovered = [...new Set([...types, 'collect', 'series'])].filter((type) => !covered.has(type));
  expect(uncovered.sort()).toEqual(Object.keys(UNCOVERED).sort());
});
