import { expect, test } from 'vitest';
import type { Found } from '../../../src/transforms/causes/cause.js';
import { distinct, safely } from '../../../src/transforms/survey/overlap.js';

const cause = (kind: Found['kind'], channel: string | null, low: number, high: number, more = {}): Found => ({
  ...{ kind, channel, low, high, witnesses: [], times: [], chance: 0, cost: 1, evidence: '' },
  ...more,
});
const listed = (causes: Found[]) =>
  distinct(causes).map(({ kind, channel, witnesses }) => [kind, channel, ...witnesses].join(' '));

test('a coherent band that a line wanders through is a cause of its own', () => {
  expect(listed([cause('coherence', 'B', 100, 110), cause('line', 'A', 95, 125)])).toEqual(['coherence B', 'line A']);
});

test.each([
  ['a bump in a coherent band', [cause('coherence', null, 82, 98), cause('coherence', 'A', 80, 100)], ['coherence A']],
  ['the carrier of sidebands', [cause('line', null, 60, 60), cause('sidebands', 'A', 57, 63)], ['sidebands A']],
  ['a line that has a witness', [cause('line', null, 60, 60), cause('coherence', 'A', 59, 61)], ['coherence A']],
  ['a sensor of a wandering line', [cause('coherence', 'B', 70, 73), cause('line', 'A', 70, 74)], ['line A B']],
  ['the sidebands of a wander', [cause('sidebands', 'A', 69, 71), cause('line', 'A', 68, 72)], ['line A']],
  [
    'the rumble of arches',
    [cause('trend', 'B', 10, 30, { isWeak: true }), cause('scattering', 'A', 20, 40)],
    ['scattering A'],
  ],
  [
    'the faint coherence of glitches',
    [cause('coherence', 'A', 90, 120, { isWeak: true }), cause('glitches', 'A', 80, 130)],
    ['glitches A'],
  ],
])('%s is not listed apart', (_, causes, expected) => {
  expect(listed(causes)).toEqual(expected);
  expect(listed(causes.toReversed())).toEqual(expected);
});

test.each([
  [cause('coherence', 'A', 59, 61), cause('sidebands', 'B', 57, 63)],
  [cause('trend', 'A', 20, 40), cause('scattering', 'B', 20, 40)],
  [cause('line', null, 90, 90), cause('coherence', 'B', 60, 120)],
  [cause('line', 'A', 90, 95), cause('trend', 'B', 60, 120)],
])('two causes in one band both stay: %#', (...causes) => expect(distinct(causes)).toEqual(causes));

test("a drift of a witness's own level is put down to what drives that", () => {
  const drift = cause('trend', 'A', 80, 100, { isWeak: true, alternatives: [cause('trend', 'HEAT', 80, 100)] });
  expect(listed([drift, cause('coherence', 'A', 80, 100)])).toEqual(['trend HEAT', 'coherence A']);
});

test('a near-copy of the target gives way to the next witness', () => {
  const drift = cause('trend', 'COPY', 80, 100, {
    witnesses: ['HEAT'],
    alternatives: [cause('trend', 'HEAT', 80, 100)],
  });
  expect(safely(drift, new Set(['COPY']))).toMatchObject({ channel: 'HEAT', witnesses: [] });
  expect(safely(drift, new Set(['COPY', 'HEAT']))).toMatchObject({ channel: null, chance: null });
});
