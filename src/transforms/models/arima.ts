import { z } from 'zod';
import { channelResults } from '../../core/element/accumulate-channels.js';
import { checkSampling } from '../../core/element/admit.js';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { recordFrame } from '../../core/stream/frame.js';
import { TimeSeries } from '../../series/time-series.js';
import { wholeStream } from '../support/whole-stream.js';
import { type ArimaModel, MAX_STEPS } from './arima-model.js';
import { type ArimaOptions, fitArima } from './fit-arima.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    arima: ArimaModel;
  }
}

const MAX_SAMPLES = 2 ** 22;
const MAX_PERIOD = 2 ** 20;
/** The work for a sample grows as the square of the longest lag. */
const MAX_LAG = 400;

const upTo = (most: number): z.ZodInt => z.int().min(0).max(most);
const period = z.int().min(2).max(MAX_PERIOD);

const options = z
  .strictObject({
    order: z
      .tuple([upTo(64), upTo(3), upTo(64)], { error: 'Give [p, d, q], such as [2, 0, 1].' })
      .optional()
      .describe('[p, d, q]: AR terms, differences and MA terms. Default: [1, 0, 0], or [5, 2, 5] with `auto`.'),
    seasonalOrder: z
      .tuple([upTo(8), upTo(2), upTo(8), period], { error: 'Give [P, D, Q, period], such as [0, 1, 1, 24].' })
      .optional()
      .describe('[P, D, Q, period]: the same at multiples of a period, which is in samples.'),
    constant: z
      .boolean()
      .optional()
      .describe('Fits a mean, which after differencing is a drift. Default: only if nothing is differenced.'),
    auto: z
      .boolean()
      .default(false)
      .describe('Chooses p, d, q, P and Q. Those given are then the greatest that are tried.'),
    criterion: choice(['aic', 'bic'], 'What `auto` chooses by.').prefault('aic'),
    steps: z.int().min(1).max(MAX_STEPS).default(50).describe('Samples in the forecast.'),
  })
  .refine(
    ({ order = [5, 0, 5], seasonalOrder = [0, 0, 0, 1] }) =>
      [0, 2].every((kind) => order[kind] + seasonalOrder[kind] * seasonalOrder[3] <= MAX_LAG),
    { path: ['seasonalOrder'], error: `The longest lag may be ${MAX_LAG} samples. Resample the data to a lower rate.` },
  );

/** A channel from its first sample of data to its last. */
function trimmed(buffers: readonly SeriesBuffer[], name: string): TimeSeries | undefined {
  checkSampling(buffers[0]);
  const first = buffers.findIndex(({ data }) => data?.length);
  const last = buffers.findLastIndex(({ data }) => data?.length);
  if (first < 0) return undefined;
  const series = TimeSeries.fromBuffers(buffers.slice(first, last + 1), name);
  if (series.length <= MAX_SAMPLES) return series;
  const cause = `The channel has ${series.length} samples, but a fit takes at most ${MAX_SAMPLES}.`;
  throw new StrainflowError(`${cause} Crop or resample it.`);
}

/** Fits an AR, MA, ARMA or seasonal ARIMA model to each channel, and forecasts it. */
export const arima = defineTransform({
  type: 'arima',
  summary: 'Fits an AR, MA, ARMA or seasonal ARIMA model to each channel, and forecasts it.',
  details: `By exact Gaussian likelihood, with gaps as missing samples. It holds the whole record, of up to ${MAX_SAMPLES} samples a channel.`,
  options,
  example: { order: [1, 0, 0], steps: 20 },
  emits: 'arima',
  separable: true,
  latency: () => Infinity,
  unused: ({ auto }) => ({ criterion: !auto && 'without auto' }),
  create({ auto, order, seasonalOrder, criterion, ...rest }) {
    const plan: ArimaOptions = {
      ...rest,
      order: order ?? (auto ? [5, 2, 5] : [1, 0, 0]),
      seasonalOrder: seasonalOrder ?? [0, 0, 0, 1],
      criterion: auto ? criterion : undefined,
    };
    return wholeStream(16 * MAX_SAMPLES, ({ start, end, channels }, context) => {
      const results = channelResults(channels, true, context, (buffers, name) => {
        const series = trimmed(buffers, name);
        return series && fitArima(series, plan, (message) => context.warn(message));
      });
      const records = results.map((result) => ({ kind: 'arima', start, end, ...result }));
      return [recordFrame({ start, end }, records)];
    });
  },
});
