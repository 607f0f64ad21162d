// Every result saves, loads and draws, and the ready pipelines run.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as sf from '../../../src/index.js';
import { strainflow } from '../../support/cli.js';
import { noise } from '../../support/numbers.js';
import { scratch } from '../../support/scratch.js';
import { dictOf } from './series.js';

const drive = noise(1024, 'drive');
const dict = dictOf(
  { drive, '<b>"motion" & more': noise(1024).map((value, at) => value + drive[at]), other: noise(1024, 1) },
  64,
);
const one = dict.get('drive')!;

const results: Record<string, sf.Result> = {
  histogram: one.apply(sf.histogram()).rebin(7),
  moments: one.apply(sf.moments()),
  scaling: dict.apply(sf.fitModel({ method: 'robust' })),
  components: dict.apply(sf.fitModel({ method: ['standardize', 'pca'], components: 2 })),
  arima: one.apply(sf.arima({ order: [1, 0, 0], seasonalOrder: [0, 1, 0, 4] })),
  fit: one.apply(sf.histogram(), sf.fitCurve({ model: 'gaussian' })),
  association: dict.apply(sf.association({ target: 'drive', measure: ['pearson', 'kendall'] })),
  partial: dict.apply(sf.partialCorrelation()),
  graph: dict.apply(sf.partialCorrelation(), sf.edges({ topN: 2 })),
  'empty graph': dict.apply(sf.partialCorrelation(), sf.edges({ threshold: 1 })),
  response: sf.identifySystem(one, [...dict.values()][1]),
};

describe.each(Object.entries(results))('%s', (_, result) => {
  it.each(['h5', 'npz', 'json'])('comes back from .%s', async (extension) => {
    const path = join(scratch(), `result.${extension}`);
    await sf.write(path, result);
    expect(await sf.read(path)).toEqual(result);
  });

  it('has a table and a report section', async () => {
    const folder = scratch();
    await sf.write(join(folder, 'table.csv'), result);
    expect(readFileSync(join(folder, 'table.csv'), 'utf8').trim().split('\n').length).toBe(result.table!().length + 1);
    await sf.writeReport(join(folder, 'report.html'), { title: 'Test', records: [{ kind: 'result', value: result }] });
    const page = readFileSync(join(folder, 'report.html'), 'utf8');
    expect(page.match(/<img/g) ?? []).toHaveLength(result.figures?.().length ?? 0);
    expect(page).not.toContain('<b>"motion');
  });
});

describe('the ready pipeline', () => {
  it('identification finds the planted delay', async () => {
    const out = scratch();
    const { code, stdout } = await strainflow(['run', 'identification', '--set', 'frange=82,98', '--out', out]);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/the measurement is acceptable/)]);
    const result = await sf.read(join(out, 'response.h5'), { as: sf.FrequencyResponse });
    const line = sf.curveFit(result.phase(), { model: 'linear', fixed: { intercept: 0 } });
    expect(line.parameters.slope / -360).toBeCloseTo(0.002, 4);
    expect(readdirSync(out)).toEqual(expect.arrayContaining(['identification.html', 'response.csv', 'response.png']));
  });

  it('association links the two sensors on the table, and nothing else', async () => {
    const out = scratch();
    const source = 'source={type: simulate, duration: 32, auxChannels: 8}';
    expect((await strainflow(['run', 'association', '--set', source, '--out', out])).code).toBe(0);
    const result = await sf.read(join(out, 'association.h5'), { as: sf.Association });
    expect([result.ranking[0].channel, ...result.skipped.keys()]).toEqual(['X1:PEM-TABLE_MIC', 'X1:SUS-DEAD_SENSOR']);
    expect(readFileSync(join(out, 'links.graphml'), 'utf8').match(/<edge [^>]*>/g)).toEqual([
      '<edge source="X1:PEM-TABLE_ACC" target="X1:PEM-TABLE_MIC">',
    ]);
  });
});
