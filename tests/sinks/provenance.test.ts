import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { provenanceLines } from '../../src/cli/provenance.js';
import { describeRun } from '../../src/core/run/origin.js';
import { shownOptions } from '../../src/core/run/shown-options.js';
import { joinGaps, NO_GAPS, withGap } from '../../src/core/stream/gap-list.js';
import * as sf from '../../src/index.js';
import { summariseFile } from '../../src/io/summary.js';
import { finishSpec, runShard } from '../../src/parallel/jobs.js';
import { readShards } from '../../src/parallel/shard-file.js';
import { bytesIn, START, writeRagged } from '../parallel/ragged.js';

const cwd = mkdtempSync(join(tmpdir(), 'strainflow-'));
const FORMATS = ['h5', 'npz', 'json', 'zarr', 'arrow'];
const spec = sf.parseSpec(
  `elements:
  data: { type: file, path: data, channels: [X1:TARGET, X1:WITNESS, X1:LATE] }
  noise: { type: asd, fftLength: 1 }
${FORMATS.map((type) => `  ${type}: { type: write, path: asd.${type} }`).join('\n')}
  level: { type: rms, from: data, stride: 1 }
  typical: { type: rangeSummary }
  levels: { type: write, path: levels.npz }
  scan: { type: bruco, from: data, target: X1:TARGET, fftLength: 1 }
  saved: { type: write, path: scan.json }`,
  { file: join(cwd, 'spec.yaml') },
);
const provenanceIn = async (name: string) => (await summariseFile(join(cwd, 'whole', name), {})).provenance!;

beforeAll(async () => {
  await writeRagged(cwd, '');
  await spec.pipeline.run({ outputDir: join(cwd, 'whole') });
});
afterAll(() => rmSync(cwd, { recursive: true }));

it.each(FORMATS)('a spectrum in .%s says what made it', async (type) => {
  const provenance = await provenanceIn(`asd.${type}`);
  const first = `X-R-${START}-16.h5`;
  expect(provenance.version).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  expect(provenance.elements).toMatchObject([
    { name: 'data', options: { path: 'data' }, files: { count: 3 } },
    { name: 'noise', from: ['data'], options: { fftLength: 1 }, defaults: { method: 'median' } },
  ]);
  expect(provenance.elements[0].files!.listed[0]).toEqual({
    name: first,
    bytes: statSync(join(cwd, 'data', first)).size,
  });
  expect(provenanceLines(provenance).join('\n')).toContain(
    `times of X1:TARGET, X1:WITNESS: GPS ${START} to ${START + 48}, 39.5 s used, 8.5 s left out\n    left out GPS ${START + 20.5} to ${START + 29}`,
  );
  expect(provenance.times.find(({ of }) => of === 'X1:LATE')!.secondsLeftOut).toBe(Math.ceil(17.3 * 128) / 128);
});

it('a scan gives the times in its averages, and a result comes back without the entry', async () => {
  const scan = await sf.read(join(cwd, 'whole/scan.json'), { as: sf.BrucoResult });
  expect((await provenanceIn('scan.json')).times).toMatchObject([{ secondsUsed: scan.spans.duration.toNumber() }]);
  for (const result of (await sf.read(join(cwd, 'whole/levels.npz'), { as: Map })).values())
    expect(Object.keys(result).join()).not.toMatch(/provenance/i);
});

it('is the same from shards, to the byte', async () => {
  const paths = [];
  for (const index of [0, 1])
    paths.push(await runShard(spec, { index, count: 2 }, 'channel', { outputDir: join(cwd, 'parts') }));
  await finishSpec(spec, await readShards(paths), { outputDir: join(cwd, 'merged') });
  expect(bytesIn(join(cwd, 'merged'))).toEqual(bytesIn(join(cwd, 'whole')));
});

it('holds no secret, whether typed or set', () => {
  const { pipeline } = sf.parseSpec(
    `params: { secret: }
elements:
  data: { type: datafind, channels: X1:A, start: 0, end: 1, token: '\${secret}', url: 'https://example.org/\${secret}' }
  loud: { type: alert, above: 1, message: 'See https://me:\${secret}@example.org/log?key=\${secret}' }
  post: { type: webhook, url: 'https://\${secret}.example.org/hook' }`,
    { set: { secret: 'hunter2' } },
  );
  const text = JSON.stringify(describeRun(pipeline.nodes, new Map()));
  expect([text.includes('hunter2'), text.includes('https://example.org/…')]).toEqual([false, true]);

  const given = {
    headers: { a: 'hunter2' },
    more: [{ apiKey: 'hunter2' }],
    host: 'me:hunter2@nds:31200',
    link: 'http://me:hunter2/x@a.org',
  };
  const options = sf.z.strictObject(Object.fromEntries(Object.keys(given).map((key) => [key, sf.z.unknown()])));
  const own = sf.defineSource({
    type: 'own',
    summary: '',
    options,
    example: given,
    open: () => ({ frames: () => [] }),
  });
  expect(shownOptions(own(given))).toEqual({
    headers: '(hidden)',
    more: [{ apiKey: '(hidden)' }],
    host: 'nds:31200',
    link: 'http://a.org',
  });
});

it('bounds long lists of files, values and gaps', () => {
  const path = Array.from({ length: 5000 }, (_, at) => `/frames/${at}.gwf`);
  const [{ files, options }] = describeRun(
    [{ name: 'a', element: sf.file({ path }), inputs: [] }],
    new Map([['a', path]]),
  ).elements;
  expect([files!.count, files!.listed.length, files!.listed.at(-1)!.name]).toEqual([5000, 20, '4999.gwf']);
  expect((options.path as string[]).slice(49)).toEqual(['49.gwf', 'and 4950 more']);

  const gaps = Array.from({ length: 300 }, (_, at) => ({
    start: sf.Ratio.of(2 * at),
    end: sf.Ratio.of(2 * at + 1),
    reason: '',
  }));
  const [whole, ...parts] = [gaps, gaps.slice(0, 70), gaps.slice(70)].map(
    (some) => new Map([['A', some.reduce(withGap, NO_GAPS)]]),
  );
  expect([whole.get('A')!.unlisted.toNumber(), joinGaps(parts)]).toEqual([200, whole]);
});
