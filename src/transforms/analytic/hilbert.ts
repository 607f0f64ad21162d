// The analytic signal, and what is read from it.
import { z } from 'zod';
import { defineTransform, inSeries } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { analyticSignal, turningRate } from '../../dsp/signals/analytic.js';
import type { TimeSeries } from '../../series/time-series.js';
import { perRecord, recordLatency, recordOptions, type RecordWindows, unusedMargin } from '../support/per-record.js';
import { partOfSamples, phaseOptions } from './complex-part.js';

const analyticOf = ({ data, complex }: TimeSeries): Float64Array => (complex ? data : analyticSignal(data));

function analytic(windows: RecordWindows): Processor {
  return perRecord(windows, () => ({ output: { complex: true }, compute: analyticOf }), ['complex']);
}

const shared = {
  details:
    'A record is taken to repeat, as in SciPy, so its ends ring. Complex samples are taken to be analytic already.',
  options: z.strictObject(recordOptions),
  example: { stride: 4, margin: 1 },
  accepts: ['timeseries', 'complex'],
  latency: recordLatency,
} as const;

/** The analytic signal: the samples plus i times their Hilbert transform. */
export const hilbert = defineTransform({
  ...shared,
  type: 'hilbert',
  summary: 'The analytic signal: the samples plus i times their Hilbert transform.',
  emits: 'complex',
  unused: unusedMargin,
  create: analytic,
});

/** The magnitude of the analytic signal. */
export const envelope = defineTransform({
  ...shared,
  type: 'envelope',
  summary: 'The magnitude of the analytic signal.',
  create: (options) => inSeries({ analytic: analytic(options), part: partOfSamples({ part: 'magnitude' }) }),
});

/** The phase of the analytic signal. */
export const instantaneousPhase = defineTransform({
  ...shared,
  type: 'instantaneousPhase',
  summary: 'The phase of the analytic signal.',
  options: z.strictObject({ ...phaseOptions, ...recordOptions }),
  create: (options) => inSeries({ analytic: analytic(options), part: partOfSamples({ ...options, part: 'phase' }) }),
});

/** How fast the phase of the analytic signal turns, in hertz. */
export const instantaneousFrequency = defineTransform({
  ...shared,
  type: 'instantaneousFrequency',
  summary: 'How fast the phase of the analytic signal turns, in hertz.',
  create: (options) =>
    perRecord(
      options,
      ({ rate }) => ({
        output: { complex: false, unit: 'Hz', quantity: 'frequency' },
        nanReason: 'one sample has no frequency',
        compute: (record) => turningRate(analyticOf(record), rate.toNumber()),
      }),
      ['complex'],
    ),
});
