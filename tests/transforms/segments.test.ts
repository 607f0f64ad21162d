import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { recordFrame } from '../../src/core/stream/frame.js';
import { Ratio, SegmentList, segments, Table, TimeSeries } from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { processed, streamed } from '../support/streams.js';

const ramp = new TimeSeries(
  Float64Array.from({ length: 100 }, (_, at) => at),
  { start: 1000, rate: 10, name: 'X1:A' },
);
const keptOf = ({ data }: TimeSeries) => [...data].filter(Number.isFinite);

it('keeps the samples from each start up to each end', () => {
  const kept = ramp.apply(
    segments({
      keep: [
        [1000.1, 1000.4],
        [1009.75, 2000],
      ],
      veto: new SegmentList([[1000.2, 1000.3]]),
    }),
  );
  expect(keptOf(kept)).toEqual([1, 3, 98, 99]);
  expect(kept.length).toBe(100);
});

it('trims what is kept, and drops what is then short', () => {
  const options = {
    keep: [
      [1000, 1001],
      [1002, 1003.5],
    ] as const,
    trim: 0.4,
    minDuration: 0.5,
  };
  expect(keptOf(ramp.apply(segments(options)))).toEqual([24, 25, 26, 27, 28, 29, 30]);
});

it('reads files in a pipeline, and says how to elsewhere', async () => {
  const veto = join(scratch(), 'veto.txt');
  writeFileSync(veto, '1000.2 1010\n');
  expect(keptOf((await streamed(ramp, [segments({ veto })])).series())).toEqual([0, 1]);
  expect(() => ramp.apply(segments({ veto }))).toThrow(/readSegments/);
});

it('warns when the segments miss the data', async () => {
  const { journal } = await streamed(ramp, [segments({ keep: [[5, 6]] })]);
  expect(JSON.stringify([...journal.warnings])).toMatch(/covers GPS 1000 to 1010, but the segments lie in GPS 5 to 6/);
});

it('drops the events that are vetoed', () => {
  const span = { start: Ratio.of(0), end: Ratio.of(9) };
  const value = Table.fromRows({ time: 's' }, [{ time: 1.5 }, { time: 2 }, { time: 3 }]);
  const [{ records }] = processed(segments({ veto: [[2, 3]] }), [
    recordFrame(span, [{ ...span, kind: 'table', value }]),
  ]);
  expect((records[0].value as Table).column('time')).toEqual([1.5, 3]);
});

it.each([
  ['[kept.txt, [2015-09-14 09:50:45, 1126259463.1]]', 0, /^/],
  ['[2, 3]', 2, /list of pairs/],
  ['[[3, 2]]', 2, /Swap its ends/],
])('takes keep: %s in a spec', async (keep, code, message) => {
  const folder = scratch();
  writeFileSync(join(folder, 'kept.txt'), '1 2\n');
  writeFileSync(
    join(folder, 'spec.yaml'),
    `version: 1\nelements:\n  a: { type: signal }\n  b: { type: segments, keep: ${keep} }\n`,
  );
  const run = await strainflow(['run', join(folder, 'spec.yaml'), '--out', folder]);
  expect([run.code, run.stderr]).toEqual([code, expect.stringMatching(message)]);
});
