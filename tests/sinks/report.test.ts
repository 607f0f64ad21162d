import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Context } from '../../src/core/element/context.js';
import { Journal } from '../../src/core/element/journal.js';
import { asd, bruco, Pipeline, plot, Ratio, report, signal, simulate, Table } from '../../src/index.js';
import { reportPage } from '../../src/plot/report.js';
import { KeptRecords, MAX_EVENTS } from '../../src/sinks/figures/kept.js';
import { scratch } from '../support/scratch.js';

const SMALL = { figsize: [4, 2], dpi: 30 } as const;
const headings = (page: string) => Array.from(page.matchAll(/<h2>(.*?)<\/h2>/g), ([, text]) => text);
const captions = (page: string) => Array.from(page.matchAll(/<figcaption>(.*?)<\/figcaption>/g), ([, text]) => text);

async function pageOf(build: (pipeline: Pipeline) => unknown, options = {}) {
  const [pipeline, outputDir] = [new Pipeline(), scratch()];
  build(pipeline);
  await pipeline.run({ outputDir, ...options });
  return readFileSync(join(outputDir, 'report.html'), 'utf8');
}

it("holds a scan, the other sinks' last figures, and what was skipped and why", async () => {
  const page = await pageOf((pipeline) => {
    const data = pipeline.from(simulate({ duration: 16, auxChannels: 8 }));
    data.pipe(bruco({ target: 'X1:STRAIN', fftLength: 0.5 })).to(report());
    data.pipe(asd({ channels: ['X1:STRAIN', 'X1:ABSENT'] })).to(plot(SMALL));
  });
  expect(headings(page)).toEqual(['Coherence scan', 'Figures', 'Skipped', 'What made it', 'Files']);
  expect(page).toContain('X1:PEM-TABLE_ACC');
  expect(page).toMatch(/>X1:ABSENT<\/td><td[^>]*>not in the data<\/td><td[^>]*>asd</);
  expect(page.match(/findings? in \d+ channels|Nothing is significant/g)).toHaveLength(1);
  expect(page).not.toMatch(/<a href="(?!#)/);
  expect(captions(page)).toEqual([expect.stringMatching(/^X1-STRAIN_ASD-\d+-16\.png$/)]);
  expect(page).not.toMatch(/<(img|script|link)[^>]* (src|href)="(?!data:)/);
});

it('embeds a fair, even share of too many figures, and says so', async () => {
  const page = await pageOf((pipeline) => {
    const data = pipeline.from(signal({ duration: 9, rate: 256 }));
    data.to(plot({ ...SMALL, plotStride: 1, description: 'MANY' }));
    data.to(plot({ ...SMALL, description: 'ONE' }));
    data.to(report({ maxFigures: 4 }));
  });
  expect(captions(page)).toEqual(['X1-MANY-0-1.png', 'X1-MANY-4-1.png', 'X1-MANY-8-1.png', 'X1-ONE-0-9.png']);
  expect(page).toContain('3 of 9 figures');
  expect(headings(page)).toContain('Time series');
});

it('passes over figures that were deleted since', async () => {
  const page = await pageOf((pipeline) => {
    const data = pipeline.from(signal({ duration: 3, rate: 256 }));
    data.to(plot({ ...SMALL, plotStride: 1, keep: 1 }));
    data.to(report());
  });
  expect(captions(page)).toEqual(['X1-SIGNAL-2-1.png']);
});

it('leads with a result that has its own report, and repeats neither its summary nor its figure', async () => {
  const value = { toTree: () => ({}), summary: () => ['The cause is wind.'], report: () => [{ text: 'Wind did it.' }] };
  const journal = new Journal();
  journal.findings.set('survey', value.summary()).set('other', ['Triggers: 3']);
  const table = { kind: 'table', value: Table.fromRows({ level: '' }, []) };
  const page = await reportPage({ title: '', journal, records: [table, { kind: 'causes', value }] });
  expect([headings(page).slice(0, 2), page.includes('The cause is')]).toEqual([['Causes', 'Other findings'], false]);

  const drawn = await pageOf((pipeline) => {
    const spectrum = pipeline.from(signal({ duration: 4, rate: 64 })).pipe(asd({ fftLength: 1 }));
    spectrum.to(plot({ path: 'same.png' }));
    spectrum.to(report());
  });
  expect(drawn.match(/<img/g)).toHaveLength(1);
});

it('opens with the pictures of its lead, which must be a sink', async () => {
  const build = (lead: string) => (pipeline: Pipeline) => {
    const data = pipeline.from(signal({ duration: 1, rate: 64 }));
    data.to(plot(SMALL));
    data.to(report({ lead }));
  };
  expect(await pageOf(build('plot'))).toMatch(/<main>\s*<section[^>]*><h2>Result<\/h2>\s*<div class="pictures">/);
  await expect(pageOf(build('plots'))).rejects.toThrow("The lead 'plots' is no sink");
});

it('says when the run was stopped', async () => {
  const stop = new AbortController();
  const page = await pageOf((pipeline) => pipeline.from(signal()).to(report()), {
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  expect(page).toContain('The run was stopped');
});

it('is there while the run goes on, with outputStride', async () => {
  const [pipeline, outputDir] = [new Pipeline(), scratch()];
  const seen: boolean[] = [];
  pipeline.from(signal({ duration: 3, rate: 256 })).to(report({ outputStride: 2 }));
  await pipeline.run({ outputDir, onProgress: () => seen.push(existsSync(join(outputDir, 'report.html'))) });
  expect(seen).toEqual([false, true, true]);
});

it('keeps every digit of a time, and cuts a long table short', async () => {
  const rows = Array.from({ length: 10_001 }, (_, row) => ({ time: 1126259462.4219 + row }));
  const page = await reportPage({
    title: '',
    records: [{ kind: 'table', value: Table.fromRows({ time: 's' }, rows) }],
  });
  expect(page).toContain('>1126259462.4219<');
  expect(page).toContain('The first 10000 of 10001 rows');
});

it('forgets the oldest rows of an endless table', () => {
  const [kept, context] = [new KeptRecords(), new Context('report')];
  for (let part = 0; part < 5; part++) {
    const value = new Table([{ name: 'part', values: new Float64Array(MAX_EVENTS / 2).fill(part) }]);
    kept.add([{ kind: 'table', start: Ratio.of(part), end: Ratio.of(part + 1), value }], context);
  }
  const table = [...kept][0].value as Table;
  expect([table.length, table.column('part')[0], context.run.journal.warnings.size]).toEqual([MAX_EVENTS, 3, 1]);
});

it('refuses a path that is no page, and a widget that there is not', async () => {
  expect(() => report({ path: 'report.pdf' })).toThrow('end its name in .html');
  const value = { toTree: () => ({}), report: () => [{ widget: '../report', data: 0 }] };
  await expect(reportPage({ title: '', records: [{ kind: 'own', value }] })).rejects.toThrow("no widget '../report'");
});
