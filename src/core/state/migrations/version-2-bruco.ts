// In version 2 a Bruco scan leaves loud times out, lists the times that it covers, and keeps each channel's curve. A scan
// of version 1 goes on as `outliers: keep`. Its gaps were not noted, so its times begin with all that it had passed.
import { Ratio } from '../../time/ratio.js';
import { AS_CREATED } from '../restore.js';
import { snapshot } from '../state.js';
import { type Migration, rewrite, type Saved, shapeOf } from './migration.js';

function convertResult({ data }: Saved): object {
  const { start, end, channels, threshold, evidence } = data;
  const spans = [{ start, end }];
  const thresholds = Float64Array.from(channels as unknown as string[], () => Number(threshold));
  const unknown = {
    spans,
    loudTimes: [],
    loudShare: 0,
    quietShare: 0,
    episodes: [],
    excluded: [],
    isExact: false,
    totalGain: NaN,
  };
  const [, df = 1] = data.target.frequencies as unknown as Float64Array;
  const fftLength = snapshot(Ratio.from(1 / df).simplified(1e-12));
  const withRuns = evidence && { evidence: { ...evidence, fftLength, runs: spans } };
  return { $class: 'result bruco', data: { ...data, ...unknown, thresholds, ...withRuns } };
}

function convertScan({ sums, log }: Saved): object {
  const { reference } = sums.own;
  const [next = Number(reference?.windows.next)] = (reference?.waiting ?? []) as unknown as number[];
  const { hop, length } = reference?.plan ?? {};
  const kept = Number(log.segments) > 0 ? [{ start: 0, end: next - Number(hop) + Number(length), step: 0 }] : [];
  return { scan: { sums, log, levels: AS_CREATED, times: { kept, loud: [], step: 0 } }, own: AS_CREATED };
}

function convert(saved: object): object {
  return rewrite(saved, (object) => {
    const shape = shapeOf(object);
    if (shape === 'result bruco') return convertResult(object);
    if (shape === 'log sums' && 'interims' in object.log) return convertScan(object);
    if (shape !== 'plan powers spectrum track waiting windows') return object;
    return Object.fromEntries(Object.entries(object).filter(([key]) => key !== 'spectrum'));
  }) as object;
}

export const brucoToVersion2: Migration = {
  run: (saved) => ({ ...saved, parts: convert((saved as Saved).parts) }),
  shard: convert,
};
