import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { streamed } from '../support/streams.js';
import { dictOf } from './statistics/series.js';

it.each([
  ['coherence', (fftLength: number) => sf.coherence({ reference: 'a', fftLength })],
  ['coherenceMatrix', (fftLength: number) => sf.coherenceMatrix({ fftLength })],
  ['autoCoherence', (fftLength: number) => sf.autoCoherence({ dt: 1, fftLength })],
])('%s warns of one average, and not of two', async (_, element) => {
  const both = dictOf({ a: noise(64 * 9, 1), b: noise(64 * 9, 2) }, 64);
  const warnings = async (fftLength: number) => [
    ...(await streamed(both, [element(fftLength)])).journal.warnings.keys(),
  ];
  expect((await warnings(8)).join()).toMatch(/one average, which is always 1/);
  expect(await warnings(5)).toEqual([]);
});
