import { Table } from '../../src/index.js';
import { channelsAt, recordsOf, samples } from './input.js';
import { type LawCase, NAMES_A_CHANNEL } from './subject.js';

export default {
  expression: {
    ...NAMES_A_CHANNEL,
    variants: [
      { name: undefined, keep: true, expression: { ROOT: 'sqrt({X1:AUX-A})', RATIO: '{ROOT} / {X1:AUX-B}' } },
      { options: {}, input: (changes) => channelsAt({ 'X1:STRAIN': 7, 'X1:AUX-B': 100 }, changes) },
    ],
  },
  filterRows: {
    options: { where: 'snr > 3' },
    hasThreshold: 'Its condition is in the units of the columns.',
    input: (changes) =>
      recordsOf('table', [{ value: new Table([{ name: 'snr', values: samples('X1:STRAIN', 1, changes) }]) }]),
  },
} satisfies Record<string, LawCase>;
