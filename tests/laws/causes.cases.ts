import { bruco, slowCauses } from '../../src/index.js';
import { after, type Changes } from './input.js';
import type { LawCase } from './subject.js';

// The input is too short for a finding. `tests/transforms/causes` cuts and restores runs that have some.
const search = {
  timesGaps: 'Its windows lie on a grid from the start of the stream.',
  ignoresZeros: 'It takes a target that is constant for a second to have dropped out.',
};

const inLongWindows = {
  ...search,
  poolsWhenRagged: 'Closing this gap makes no stretch long enough for one more window.',
};

function results(changes: Changes) {
  const [scan, trends] = [bruco, slowCauses].map((element) => after(element({ target: 'X1:STRAIN' }))(changes));
  return { ...scan, records: [...scan.records, ...trends.records] };
}

export default {
  sidebands: inLongWindows,
  wanderingLines: search,
  scattering: inLongWindows,
  slowCauses: { ...search, variants: [{ frange: [20, 40] }] },
  fringes: { lagsBy: 0.2 },
  rankCauses: { input: results },
} satisfies Record<string, LawCase>;
