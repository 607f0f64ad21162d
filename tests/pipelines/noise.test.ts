import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { finiteValues, median } from '../../src/dsp/statistics.js';
import { asd, BrucoResult, CouplingResult, loadSpec, NoiseBudget, read, TimeSeries } from '../../src/index.js';
import { designAsd } from '../../src/sources/simulate/planted.js';
import { scratch } from '../support/scratch.js';

/** Runs a ready pipeline, and reads one of its files. */
async function ran<Made>(name: string, set: Record<string, string>, file: string, as: new (...parts: never[]) => Made) {
  const outputDir = scratch();
  await (await loadSpec(name, { set })).pipeline.run({ outputDir });
  expect(existsSync(join(outputDir, `${name}.html`))).toBe(true);
  return read(join(outputDir, file), { as });
}

describe('the ready pipelines for noise hunting', { timeout: 120_000 }, () => {
  it('bruco finds what is planted', async () => {
    const { findings } = await ran('bruco', { duration: '40', auxChannels: '8' }, 'bruco.h5', BrucoResult);
    expect(findings).toHaveLength(6);
    expect(findings.flatMap(({ witnesses }) => witnesses)).toEqual(['X1:PEM-TABLE_MIC']);
  });

  it('subtract leaves the design noise', async () => {
    const cleaned = await ran('subtract', { duration: '40' }, 'cleaned.h5', TimeSeries);
    expect(Math.abs(median(cleaned.apply(asd()).crop(302, 358).data) / designAsd(330) - 1)).toBeLessThan(0.1);
  });

  it('range gives a distance for each stride', async () => {
    const { data } = await ran('range', { duration: '48' }, 'range.csv', TimeSeries);
    expect([...data].map((distance) => Math.round(distance / 100))).toEqual([2, 2, 2]);
  });

  it('budget explains all but the lines', async () => {
    const ratio = (await ran('budget', { duration: '64' }, 'budget.h5', NoiseBudget)).ratio();
    expect(Math.abs(median(finiteValues(ratio.data)) - 1)).toBeLessThan(0.03);
    expect(ratio.valueAt(60)).toBeGreaterThan(10);
  });

  it('coupling measures the pass band, and limits the stop band', async () => {
    const { coupling, upperLimit } = await ran('coupling', {}, 'coupling.h5', CouplingResult);
    // The filter ripples by 2 dB, forwards and again backwards.
    expect(coupling.crop(25, 140).data.every((gain) => gain > 0.6e-20 && gain < 1.05e-20)).toBe(true);
    expect(upperLimit.crop(220, 390).data.every((gain) => gain < 0.05e-20)).toBe(true);
  });
});
