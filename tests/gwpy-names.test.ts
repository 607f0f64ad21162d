// Each of our names in the table of names exists, and has the options that it is shown with.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as strainflow from '../src/index.js';

const series = new strainflow.TimeSeries([1], { rate: 1 });
const spectrum = new strainflow.FrequencySeries([1], { df: 1 });
const owners: Record<string, object> = {
  ...strainflow,
  series,
  spectrum,
  strain: series,
  specgram: new strainflow.Spectrogram([1], { rate: 1, frequencies: [0] }),
  dict: new strainflow.TimeSeriesDict(),
  matrix: strainflow.TimeSeriesMatrix.from([series]),
  spectra: strainflow.FrequencySeriesMatrix.from([spectrum]),
  field: new strainflow.ScalarField([1], { rate: 1 }),
  hist: strainflow.Histogram.of([1, 2]),
};

const page = readFileSync(new URL('../docs/gwpy-names.md', import.meta.url), 'utf8');
const ours = page
  .split('\n## Bridges')[0]
  .split('\n')
  .flatMap((line) => (line.startsWith('|') ? line.split('|')[2] : []))
  .flatMap((cell) => Array.from(cell.matchAll(/`([^`]+)`/g), ([, code]) => code));

function exists(code: string) {
  const [, name, member, options = ''] = /^(\w+)(?:\.(\w+))?(?:\(\{(.*)\}\))?/.exec(code)!;
  const owner = owners[name] as { prototype?: object; declaration?: { options: { shape: object } } } | undefined;
  if (!owner) return false;
  if (member) return member in owner || member in (owner.prototype ?? {});
  return (options.match(/\w+/g) ?? []).every((option) => option in owner.declaration!.options.shape);
}

it('names only what exists', () => {
  expect(ours.length).toBeGreaterThan(150);
  expect(ours.filter((code) => !exists(code))).toEqual([]);
  expect(['nothing', 'series.nothing()', 'psd({ nothing })'].filter(exists)).toEqual([]);
});
