// Kills, stops, failures, growing and expiring inputs and rival runs, mixed by lot: nothing that was saved is ever lost.
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import * as sf from '../../src/index.js';
import { spy } from '../support/live.js';
import { rawName, record, savedTimes, START, timesOf } from '../support/recording.js';
import { scratch } from '../support/scratch.js';

const FILE = 2;
const TOTAL = 200;

const archive = mkdtempSync(join(tmpdir(), 'strainflow-'));
beforeAll(async () => {
  await record(archive, 0, TOTAL, FILE);
  return () => rmSync(archive, { recursive: true });
});

/** One life of the run. Counts are in input files. */
const life = fc.record({
  added: fc.integer({ min: 1, max: 14 }),
  expired: fc.oneof(fc.constant(0), fc.nat(12)),
  ending: fc.constantFrom('killed', 'killed', 'stopped', 'failed', 'finished'),
  /** The share of the new input after which it ends. */
  after: fc.integer({ min: 1, max: 10 }).map((tenths) => tenths / 10),
  hasRival: fc.boolean(),
});
const stories = fc.sample(fc.tuple(fc.constantFrom('file', 'watch'), fc.array(life, { minLength: 4, maxLength: 7 })), {
  seed: 9,
  numRuns: 24,
});

function pipelineOf(source: sf.Source, onFrame?: (frame: sf.Frame) => unknown) {
  const pipeline = new sf.Pipeline();
  const data = pipeline.from(source);
  data.to(sf.write({ path: 'X-OUT.h5', rotate: 10 }));
  // Each odd second is a row.
  data
    .pipe(sf.trend({ stride: 1, statistics: 'first' }), sf.stateSegments({ bits: [0] }))
    .to(sf.write({ path: 'odd.jsonl' }));
  data.to(spy(onFrame).sink);
  return pipeline;
}

function rowsIn(folder: string): number[] {
  const lines = existsSync(join(folder, 'odd.jsonl'))
    ? readFileSync(join(folder, 'odd.jsonl'), 'utf8').split('\n')
    : [];
  return lines.filter(Boolean).map((line) => JSON.parse(line).start - START);
}

test.each(stories.map((story, index) => [index, ...story] as const))('story %i, from %s', async (_, type, lives) => {
  const input = scratch();
  let [home, first, last, reached] = [scratch(), 0, 0, 0];
  let saved = { times: [] as number[], rows: [] as number[] };
  let hasLostInput = false;

  for (const { added, expired, ending, after, hasRival } of [...lives, { ...lives[0], ending: 'finished' }]) {
    for (const end = Math.min(last + added * FILE, TOTAL); last < end; last += FILE) {
      cpSync(join(archive, rawName(last, FILE)), join(input, rawName(last, FILE)));
    }
    for (const end = Math.min(first + expired * FILE, last - FILE); first < end; first += FILE) {
      rmSync(join(input, rawName(first, FILE)));
      hasLostInput = true;
    }
    const source = () =>
      type === 'file'
        ? sf.file({ path: input, bufferDuration: 1 })
        : sf.watch({ path: input, start: START, end: START + last, wait: 0 });
    const [outputDir, stop, endsAt] = [
      join(home, 'out'),
      new AbortController(),
      START + reached + after * (last - reached),
    ];
    const checkpoints = sf.checkpointsIn(join(home, 'state'), { fingerprint: 'test' }, 14);
    let corpse: string | undefined;
    let isRivalDue = hasRival;
    const onFrame = async ({ end, channels }: sf.Frame) => {
      if (isRivalDue && channels.get('A')?.some(({ data }) => data) && !stop.signal.aborted) {
        isRivalDue = false;
        await expect(pipelineOf(source()).run({ outputDir })).rejects.toThrow('in use by another run');
      }
      if (ending === 'finished' || end.toNumber() < endsAt || stop.signal.aborted) return;
      if (ending === 'failed') throw new sf.StrainflowError('A planted failure.');
      // A kill leaves the folders as they are at that moment.
      if (ending === 'killed') cpSync(home, (corpse = scratch()), { recursive: true });
      stop.abort();
    };
    await pipelineOf(source(), onFrame)
      .run({ outputDir, checkpoints, signal: stop.signal })
      .catch((error: Error) => expect(error.message).toContain('A planted failure.'));
    home = corpse ?? home;

    const now = { times: await savedTimes(join(home, 'out')), rows: rowsIn(join(home, 'out')) };
    expect(saved.times.filter((time) => !now.times.includes(time))).toEqual([]);
    expect(saved.rows.filter((row) => !now.rows.includes(row))).toEqual([]);
    expect(now.rows).toEqual([...new Set(now.rows)]);
    saved = now;
    reached = ending === 'finished' ? last : endsAt - START;
  }
  // Whatever the input still holds has been saved, and if none of it ever expired, that is everything.
  expect(saved.times.filter((time) => time >= first)).toEqual(timesOf(first, last));
  if (!hasLostInput) expect(saved.rows).toEqual(Array.from({ length: last / 2 }, (_, at) => 2 * at + 1));
});
