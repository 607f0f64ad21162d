import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import type { Kind, Transform } from '../../core/element/element.js';
import type { Stretch } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import type { RatioLike } from '../../core/time/ratio.js';
import { TimeSeries } from '../../series/time-series.js';
import { sameUnit } from '../../core/units.js';
import { perRecord, type RecordFunction, recordLatency, recordOptions, recordResults } from './per-record.js';

/** How `wholeRecord` runs a function. */
export interface WholeRecordOptions<Emits extends Kind> {
  /** Seconds in each window. Default: each unbroken stretch whole, up to 2²⁶ samples. */
  readonly stride?: RatioLike;
  /** Seconds that each window also sees on either side. Default: 0. */
  readonly margin?: RatioLike;
  /** What the function gives: `timeseries` (the default), `complex`, or a kind of result, such as `spectrum` or `table`. */
  readonly emits?: Emits;
  /** Of the samples that it gives. Default: the input's. */
  readonly unit?: string;
  /** Names or globs of the channels that it sees. Default: all. */
  readonly channels?: string | readonly string[];
}

/**
 * A transform that runs your function on each record of each channel. A record has no gaps, and is the function's own copy.
 * The function gives as many samples as it got, as an array or a series, or else one result of the kind in `emits`.
 */
export function wholeRecord<const Emits extends Kind = 'timeseries'>(
  compute: (record: TimeSeries) => unknown,
  { emits = 'timeseries' as Emits, unit, ...options }: WholeRecordOptions<Emits> = {},
): Transform<Emits> {
  const onCopy = (record: TimeSeries): unknown => compute(record.with(record.data.slice()));
  const samples = (stretch: Stretch): RecordFunction => ({
    output: { complex: emits === 'complex', unit: unit ?? stretch.unit },
    compute(record): ArrayLike<number> {
      const result = onCopy(record);
      if (Array.isArray(result) || ArrayBuffer.isView(result)) return new Float64Array(result as ArrayLike<number>);
      if (!(result instanceof TimeSeries))
        throw new StrainflowError('The function must give samples. For any other result, set emits.');
      if (unit !== undefined || sameUnit(result.unit, record.unit)) return result.data;
      throw new StrainflowError(`The function changes the unit. Say so with { unit: '${result.unit}' }.`);
    },
  });
  return defineTransform({
    type: compute.name || 'wholeRecord',
    summary: 'Runs a function on whole records.',
    options: z.strictObject(recordOptions),
    example: {},
    accepts: ['timeseries', 'complex'],
    emits,
    latency: recordLatency,
    create: (windows) =>
      emits === 'timeseries' || emits === 'complex'
        ? perRecord(windows, samples, ['complex'])
        : recordResults(emits, windows, onCopy, ['complex']),
  })(options);
}
