// Glitch witnesses after `triggers` and after trigger files, in each way of running.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { from, lastValueFrom, tap, toArray } from 'rxjs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import * as sf from '../../../src/index.js';
import { finishSpec, runShard } from '../../../src/parallel/jobs.js';
import { readShards } from '../../../src/parallel/shard-file.js';
import { framesOf } from '../../../src/series/frames.js';
import { noise } from '../../support/numbers.js';
import { scratch } from '../../support/scratch.js';
import { ranSpec } from '../../support/specs.js';
import { processed } from '../../support/streams.js';
import { families, START, TARGET } from './glitches.js';

const RATE = 64;
const DURATION = 700;
const GLITCHES = [30, 101, 163, 240, 333, 410, 482, 555, 620, 671];
// More gaps than the summary of `triggers` lists.
const GAPS = [50, 70, 120, 140, 190, 210, 270, 290, 360, 380].map((from) => [from, from + 3]);

function channel(name: string, seed: string, glitches: number[], gaps: number[][]) {
  const data = noise(DURATION * RATE, seed).slice();
  for (const time of glitches)
    for (let at = -16; at <= 16; at++) data[time * RATE + at] += 12 * Math.exp(-((at / 5) ** 2)) * Math.cos(at * 1.4);
  for (const [from, to] of gaps) data.fill(NaN, from * RATE, to * RATE);
  return new sf.TimeSeries(data, { name, rate: RATE, start: START });
}

const data = new sf.TimeSeriesDict([
  channel(TARGET, 'target', GLITCHES, GAPS),
  channel('X1:COPY', 'target', GLITCHES, GAPS),
  channel('X1:MIC', 'mic', GLITCHES.slice(0, -1), [[650, 700]]),
  channel('X1:QUIET', 'quiet', [], []),
]);
const search = { frange: [8, 20], qrange: [4, 8], whiten: false, edge: 1 } as const;
// Each stretch loses its edges.
const LIVETIME = DURATION - 3 * GAPS.length - 2 * (GAPS.length + 1);
const pairsOf = (list: sf.SegmentList) => list.segments.map(({ start, end }) => [start.toNumber(), end.toNumber()]);

describe('after triggers', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
  const specOf = (elements: string) =>
    sf.parseSpec(
      `elements:
  data: { type: file, path: data.h5, bufferDuration: 7 }
  triggers: ${JSON.stringify({ type: 'triggers', ...search })}${elements}
  save: { type: write, path: found.h5 }`,
      { file: join(cwd, 'spec.yaml') },
    );
  const plain = specOf(`\n  found: { type: glitchWitnesses, target: ${TARGET}, unsafe: X1:COPY }`);
  const foundIn = (name: string) => sf.read(join(cwd, name, 'found.h5'), { as: sf.GlitchWitnesses });
  let whole: sf.GlitchWitnesses;
  beforeAll(async () => {
    await sf.write(join(cwd, 'data.h5'), data);
    whole = data.apply(sf.triggers(search), sf.glitchWitnesses({ target: TARGET, unsafe: 'X1:COPY' }));
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  test('the livetime is what was searched, in the target and in the witness', () => {
    expect([whole.livetime.duration.toNumber(), whole.isLivetimeGuessed]).toEqual([LIVETIME, false]);
    expect(whole.channels).toEqual(['X1:MIC', 'X1:QUIET']);
    expect(whole.rounds).toMatchObject([{ channel: 'X1:MIC', coincidences: 9, window: 0.1 }]);
    expect(whole.rounds[0].expected).toBeCloseTo((9 * 9 * 0.1) / (LIVETIME - 50), 12);
  });

  test.each(['channel', 'time'] as const)('shards by %s give the same', async (by) => {
    const paths: string[] = [];
    for (let index = 0; index < 3; index++)
      paths.push(await runShard(plain, { index, count: 3 }, by, { outputDir: join(cwd, `${by}-parts`) }));
    await finishSpec(plain, await readShards(paths), { outputDir: join(cwd, by) });
    const merged = await foundIn(by);
    if (by === 'channel') expect(merged.data).toEqual(whole.data);
    expect(pairsOf(merged.livetime)).toEqual(pairsOf(whole.livetime));
    expect(merged.rounds).toMatchObject([{ channel: 'X1:MIC', expected: whole.rounds[0].expected }]);
  });

  test('a restored run has the same livetime', () => {
    const frames = [...framesOf(new Map([[TARGET, data.get(TARGET)!]]), sf.Ratio.of(9))];
    const tables = processed(sf.triggers(search), frames, [3, 8, 9, 44]);
    const [{ value }] = processed(sf.glitchWitnesses({ target: TARGET }), tables, [20]).at(-1)!.records;
    expect(pairsOf((value as sf.GlitchWitnesses).livetime)).toEqual(pairsOf(whole.livetime));
  });

  test('on workers, the copy that bruco finds cannot win', async () => {
    const spec = specOf(`
  bruco: { type: bruco, from: data, target: ${TARGET} }
  found: { type: glitchWitnesses, from: [triggers, bruco], target: ${TARGET} }`);
    await sf.runSpec(spec, { outputDir: join(cwd, 'workers'), workers: 2 });
    const { data: found } = await foundIn('workers');
    expect(found).toEqual({ ...whole.data, skipped: new Map([['X1:COPY', expect.stringContaining('bruco')]]) });
  });

  test('renaming and segments apply to the livetime too', () => {
    const kept = sf.segments({ keep: [[START + 10, START + 40]] });
    const stages = [sf.triggers(search), sf.rename({ to: 'new {name}' }), kept] as const;
    const short = data.crop(START, START + 48);
    const { livetime } = short.apply(...stages, sf.glitchWitnesses({ target: `new ${TARGET}` }));
    expect(pairsOf(livetime)).toEqual([[START + 10, START + 40]]);
  });

  describe('the searched times', () => {
    const short = new sf.TimeSeriesDict([data.get(TARGET)!.crop(START, START + 48)]);
    const witnesses = sf.glitchWitnesses({ target: TARGET });
    const searched = [[START + 1, START + 47]];
    const kindsIn = (frames: sf.Frame[]) => frames.flatMap(({ records }) => records.map(({ kind }) => kind));

    test('pass through filterRows', () => {
      const { livetime, data: found } = short.apply(
        sf.triggers(search),
        sf.filterRows({ where: 'snr > 1e6' }),
        witnesses,
      );
      expect([pairsOf(livetime), found.triggers.time.length]).toEqual([searched, 0]);
    });

    test('are hidden from RxJS programs, and still reach the next operator', async () => {
      const seen: sf.Frame[] = [];
      const watch = tap((frame: sf.Frame) => seen.push(frame));
      const tables = from(short.toFrames(4)).pipe(sf.triggers(search), watch);
      const output = await lastValueFrom(sf.join(tables).pipe(watch, witnesses, toArray()));
      expect(new Set(kindsIn(seen))).toEqual(new Set(['table']));
      expect(pairsOf((output.at(-1)!.records[0].value as sf.GlitchWitnesses).livetime)).toEqual(searched);
    });

    test("are hidden from a user's transform, and from what apply gives", () => {
      const seen: sf.Frame[] = [];
      const watch = sf.defineTransform({
        type: 'watch',
        summary: 'Notes its frames.',
        options: z.strictObject({}),
        example: {},
        accepts: ['table'],
        emits: 'any',
        create: () => ({ state: {}, push: (frame) => (seen.push(frame), [frame]), finish: () => [] }),
      })();
      const table = short.apply(sf.triggers(search));
      expect([table.length, short.apply(sf.triggers(search), watch)]).toEqual([1, table]);
      expect(pairsOf(short.apply(sf.triggers(search), watch, witnesses).livetime)).toEqual(searched);
      expect(new Set(kindsIn(seen))).toEqual(new Set(['table']));
    });
  });

  test('with a look-back each result has only its own times, however the stream is cut', () => {
    const resultsWith = (length: number) => {
      const frames = [...framesOf(new Map([[TARGET, data.get(TARGET)!]]), sf.Ratio.of(length))];
      const element = sf.glitchWitnesses({ target: TARGET, outputStride: 100, lookBack: 150 });
      const output = processed(element, processed(sf.triggers(search), frames));
      return output.flatMap(({ records }) => records.map(({ value }) => (value as sf.GlitchWitnesses).data));
    };
    const results = resultsWith(3);
    const within = (end: number) => GLITCHES.filter((time) => time >= end - 150 && time < end);
    expect(results.map(({ triggers }) => Array.from(triggers.time, (time) => Math.round(time - START)))).toEqual(
      [70, 170, 270, 370, 470, 570, 700].map(within),
    );
    expect(results[5].livetime).toEqual([[START + 420, START + 570]]);
    expect(resultsWith(DURATION)).toEqual(results);
  });
});

describe('after trigger files', () => {
  const found = `found: { type: glitchWitnesses, target: ${TARGET} }`;

  test('a guess at the livetime is told, and the segments are files that the segments element reads', async () => {
    const folder = scratch();
    await sf.write(join(folder, 'triggers.csv'), families().table);
    const lines = ['data: { type: file, path: triggers.csv }', found, 'save: { type: write, path: found.h5 }'];
    for (const times of ['vetoed', 'kept'])
      lines.push(
        `${times}: { type: vetoSegments, from: found, times: ${times} }`,
        `${times}File: { type: write, path: ${times}.csv }`,
      );
    const { warnings } = await ranSpec(lines, {}, folder);
    expect(warnings).toEqual([expect.stringContaining('The livetime is a guess')]);
    const result = await sf.read(join(folder, 'found.h5'), { as: sf.GlitchWitnesses });
    expect(pairsOf(await sf.readSegments(join(folder, 'vetoed.csv')))).toEqual(pairsOf(result.vetoes));
    expect(pairsOf(await sf.readSegments(join(folder, 'kept.csv')))).toEqual(pairsOf(result.kept));
    expect(result.rounds.length).toBeGreaterThan(2);
  });

  test('the livetime is what they say was analysed, also by one without triggers', async () => {
    const table = (name: string, columns: string[], rows: string) =>
      `<Table Name="${name}:table">${columns.map((one) => `<Column Name="${one}" Type="${one === 'value' || one === 'param' ? 'lstring' : 'real_8'}"/>`).join('')}<Stream Name="${name}:table" Type="Local" Delimiter=",">${rows}</Stream></Table>`;
    const omicron = (start: number, rows: string) =>
      `<?xml version="1.0"?><LIGO_LW>${table('process_params', ['param', 'value'], `"omicron_DATA_CHANNEL","${TARGET}"`)}` +
      table('search_summary', ['out_start_time', 'out_end_time'], `${start},${start + 64}`) +
      `${table('sngl_burst', ['peak_time', 'peak_frequency', 'snr'], rows)}</LIGO_LW>`;
    const files = { 'a.xml': omicron(START, `${START + 20},50,9`), 'b.xml': omicron(START + 100, '') };
    const source = `data: { type: file, path: '*.xml', start: ${START + 4} }`;
    const { folder } = await ranSpec([source, found, 'save: { type: write, path: found.h5 }'], files);
    const { livetime, isLivetimeGuessed } = await sf.read(join(folder, 'found.h5'), { as: sf.GlitchWitnesses });
    expect([livetime.duration.toNumber(), isLivetimeGuessed]).toEqual([124, false]);
  });

  test('a table that holds no triggers is refused', async () => {
    const run = ranSpec(['data: { type: file, path: a.jsonl }', found, 'save: { type: write, path: found.h5 }'], {
      'a.jsonl': '{"time":1}\n',
    });
    await expect(run).rejects.toThrow('triggers need a channel');
  });
});
