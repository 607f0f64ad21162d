import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';

const latencyOf = ({ declaration, options }: sf.Transform) => declaration.latency?.(options) ?? 0;
const digital = { poles: [0.5], analog: false };

it('claims no figure for a lag that the input sets', () => {
  const filters = [sf.decimate({ factor: 4 }), sf.fir({ taps: [1, 1] }), sf.zpk({ ...digital, zeroPhase: true })];
  for (const transform of [...filters, sf.ifft(), sf.idct(), sf.istft(), sf.chain(sf.rms(), sf.findPeaks())]) {
    expect(latencyOf(transform), transform.declaration.type).toBeNaN();
  }
});

it('claims no figure for resampling, as the input may be the slower side', () => {
  expect(latencyOf(sf.resample({ rate: 256 }))).toBeNaN();
});

it('has no lag in a causal filter', () => {
  expect([sf.decimate({ factor: 4, zeroPhase: false }), sf.zpk(digital)].map(latencyOf)).toEqual([0, 0]);
});
