import { expect, test } from 'vitest';
import { Ratio } from '../../src/index.js';
import { ifoOf } from '../../src/sinks/figures/names.js';
import { datedTitle } from '../../src/sinks/figures/titles.js';

test.each([
  [['L1:A', 'H1:B'], 'H1L1'],
  [['IU.COLA.00.BHZ', 'IU.COLA.00.BH1'], 'COLA'],
  [['IU.COLA.00.BHZ', 'IU.ANMO..BHZ'], 'X1'],
  [['voltage'], 'X1'],
])('the files of %j begin with %s', (channels, first) => expect(ifoOf(channels)).toBe(first));

test('a figure without a time axis says which times it is about', () => {
  const span = { start: Ratio.of(1126259446), end: Ratio.of(1126259478) };
  const figure = (x: object) => ({ name: '', title: 'H1:STRAIN', panels: [{ x, y: {}, marks: [] }] });
  expect(datedTitle(figure({}), span)).toBe('H1:STRAIN, 32 s from 2015-09-14 09:50:29 UTC');
  expect(datedTitle(figure({ epoch: span.start }), span)).toBe('H1:STRAIN');
});
