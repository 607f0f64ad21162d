import { z } from 'zod';
import { channelResults } from '../../core/element/accumulate-channels.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { choice, converted, interval } from '../../core/element/options.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { StrainflowError } from '../../core/errors.js';
import { type Frame, recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { groupBy } from '../../series/group-by.js';
import { Histogram } from '../../series/histogram/histogram.js';
import { TimeSeries } from '../../series/time-series.js';
import { wholeStream } from '../support/whole-stream.js';
import type { CurveFit } from './curve-fit.js';
import { type Curve, CURVE_NAMES, type CurveName } from './curves.js';
import { fitPoints, type Fittable, unknownParameter } from './solve.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    fit: CurveFit;
  }
}

const MAX_POINTS = 2 ** 24;

const curveName = choice(CURVE_NAMES, '');
const byName = z.record(z.string(), z.number());
// Unlike `z.number()`, it takes an infinity, for a bound that is open on one side.
const limit = z.custom<number>((value) => typeof value === 'number', 'Give a number.').meta({ type: 'number' });

const options = z
  .strictObject({
    model: converted(
      {
        type: 'string',
        enum: CURVE_NAMES,
        description: 'The curve: a name or, in a program, a function of x and the parameters.',
      },
      (value: CurveName | Curve): CurveName | Curve => {
        if (typeof value === 'function') return value;
        const { data, error } = curveName.safeParse(value);
        if (error) throw new StrainflowError(error.issues[0].message);
        return data;
      },
    ),
    degree: z.int().min(0).max(12).default(2).describe('Of a polynomial.'),
    offset: z.boolean().default(false).describe('Adds a constant to a named curve, as the parameter `offset`.'),
    initial: byName.optional().describe('First guesses, by name. Default: from the data.'),
    fixed: byName.optional().describe('Parameters that are held at these values.'),
    bounds: z
      .record(z.string(), interval(limit, 'Least and greatest.'))
      .optional()
      .describe('[least, greatest] for parameters, by name.'),
    range: interval(limit, "The x that are fitted: hertz, seconds from the start, or a histogram's unit.").optional(),
    sigma: z
      .number()
      .positive()
      .optional()
      .describe('The error of each value. Default: as the scatter about the curve suggests.'),
    log: z.boolean().default(false).describe('Compares logarithms, which suits a spectrum that spans decades.'),
  })
  .superRefine((given, context) => {
    const message = context.issues.length === 0 && unknownParameter(given);
    if (message) context.addIssue({ code: 'custom', message });
  });

/** The options of `fitCurve`. */
export type CurveFitOptions = z.input<typeof options>;

/** Fits a curve to a series, a histogram or plain points. */
export function curveFit(data: Fittable, given: CurveFitOptions): CurveFit {
  return fitPoints(data, parseOptions('curveFit', options, given));
}

function fitAll(
  inputs: readonly (Segment & { channel?: string; value: unknown })[],
  given: z.output<typeof options>,
  context: Context,
): TimedRecord[] {
  const byChannel = new Map(inputs.map((input) => [input.channel ?? '', input]));
  const results = channelResults(byChannel, true, context, ({ value }) => {
    if (value instanceof TimeSeries || value instanceof FrequencySeries || value instanceof Histogram)
      return fitPoints(value, given);
    throw new StrainflowError('A curve is fitted to a time series, a spectrum or a histogram.');
  });
  return results.map((result) => {
    const { start, end } = byChannel.get(result.channel) as Segment;
    return { kind: 'fit', start, end, ...result };
  });
}

/** Fits a curve to each spectrum, histogram or time series, with uncertainties. */
export const fitCurve = defineTransform({
  type: 'fitCurve',
  summary: 'Fits a curve to each spectrum, histogram or time series, with uncertainties.',
  details:
    'Each spectrum or histogram is fitted as it comes. Time series are held whole, up to ' +
    `${MAX_POINTS} samples in all. A histogram brings its own errors, and its empty bins are left out.`,
  options,
  example: { model: 'linear' },
  accepts: ['spectrum', 'histogram', 'timeseries'],
  emits: 'fit',
  separable: true,
  latency: () => NaN,
  unused: ({ model }) => ({ degree: model !== 'polynomial' && 'unless model is polynomial' }),
  create(given) {
    const series = wholeStream(MAX_POINTS, ({ start, end, channels }, context) => {
      const inputs = Array.from(channels, ([channel, buffers]) => ({
        start,
        end,
        channel,
        value: TimeSeries.fromBuffers(buffers, channel),
      }));
      return [recordFrame({ start: end, end }, fitAll(inputs, given, context))];
    });
    return {
      state: series.state,
      push(frame, context): Frame[] {
        if (frame.channels.size > 0) series.push({ ...frame, records: [] }, context);
        const records = frame.records.filter(({ kind }) => kind === 'spectrum' || kind === 'histogram');
        // Records that end together are fitted together, so that one bad channel among them is only skipped.
        const groups = groupBy(records, ({ end }) => end.toString());
        const fits = groups.flatMap((inputs) => fitAll(inputs, given, context));
        return [recordFrame(frame, fits)];
      },
      finish: (context) => series.finish(context),
    };
  },
});
