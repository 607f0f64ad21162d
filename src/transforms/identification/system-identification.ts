import { z } from 'zod';
import { accumulateChannels, channelResults, summarised } from '../../core/element/accumulate-channels.js';
import { accumulate, accumulateOptions, accumulatorLatency } from '../../core/element/accumulate.js';
import { namedChannel } from '../../core/element/admit.js';
import { selectChannels } from '../../core/element/channels.js';
import { defineTransform, inSeries } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice, hertz, interval, seconds, textList } from '../../core/element/options.js';
import { eachUnused } from '../../core/element/unused.js';
import { StrainflowError } from '../../core/errors.js';
import type { Frame } from '../../core/stream/frame.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { describeSpan } from '../../core/time/segments.js';
import { TimeSeriesDict } from '../../series/dict.js';
import type { TimeSeries } from '../../series/time-series.js';
import { CrossSums } from '../coherence/cross-sums.js';
import { fftSegmentOptions, overlapFits } from '../spectra/welch-options.js';
import { allData, checkSimultaneous, runsAcross } from '../support/simultaneous.js';
import { correlationEstimate, TAPERS, welchEstimate } from './estimates.js';
import { FrequencyResponse } from './frequency-response.js';
import { LaggedProducts } from './lagged-products.js';
import { USUAL_SMOOTHING } from './smoothing.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    frequencyResponse: FrequencyResponse;
  }
}

const MAX_LAG = 2 ** 20;
const MAX_SMOOTHING = 1001;

const options = z
  .strictObject({
    input: z.string().min(1).describe('The channel that drives the system.'),
    output: textList('Names or globs of the channels that respond. Default: all the others.').optional(),
    method: choice(
      ['welch', 'correlation'],
      'Averages spectra of segments, or transforms tapered correlations.',
    ).prefault('welch'),
    ...fftSegmentOptions,
    maxLag: seconds('For `correlation`: the longest lag. The bins are half its inverse apart.').prefault(1),
    taper: choice(
      TAPERS,
      'For `correlation`: the lag window. Only the first two keep every spectrum positive.',
    ).prefault('parzen'),
    removeMean: z
      .boolean()
      .default(true)
      .describe("For `correlation`: removes each channel's mean. `welch` always does."),
    frange: interval(
      hertz('', { allow: 'zero' }),
      'The band that is kept, and judged for quality. Default: all.',
    ).optional(),
    coherenceThreshold: z
      .number()
      .min(0)
      .max(1)
      .default(0.8)
      .describe('The quality counts the bins whose coherence is above this.'),
    smoothing: z
      .int()
      .min(1)
      .max(MAX_SMOOTHING)
      .refine((width) => width % 2 === 1, 'It must be odd, so that it is centred on a bin.')
      .default(USUAL_SMOOTHING)
      .describe('The bins over which the smoothed response is averaged. 1 leaves it as it is.'),
    ...accumulateOptions,
  })
  .refine(...overlapFits);

type Options = z.output<typeof options>;

function byWelch(given: Options): Processor {
  const sums = new CrossSums({ ...given, reference: given.input, method: 'mean', medianLimit: 3 });
  return accumulate('frequencyResponse', given, {
    state: sums.state,
    restsOn: (output) => [output, given.input],
    add: (frame, context) => sums.add(frame, context),
    results(span, final, context) {
      const input = sums.flush(final, context);
      if (!input) return [];
      const outputs = Array.from(sums.spectra(), (spectra) => [spectra.name, spectra] as const);
      const results = channelResults(outputs, final, context, (spectra, output) => {
        if (final && spectra.averages > 0 && spectra.averages < input.averages) {
          context.warn(`${output} has data in only ${spectra.averages} of the input's ${input.averages} segments.`);
        }
        return FrequencyResponse.of(welchEstimate(spectra, input), { ...given, output, epoch: span.start });
      });
      return summarised(results, context);
    },
  });
}

function byCorrelation(given: Options): Processor {
  const options = { ...given, reference: given.input, report: summarised<FrequencyResponse> };
  return accumulateChannels('frequencyResponse', options, (first, output, input = first) => {
    checkSimultaneous(first, input, `the input ${given.input}`);
    const lags = samplesIn(given.maxLag, first.rate, 'maxLag', 2);
    if (lags > MAX_LAG) {
      throw new StrainflowError(`maxLag is ${lags} samples, but may be ${MAX_LAG}. Shorten it, or resample.`);
    }
    const about = { rate: first.rate, inputUnit: input.unit, outputUnit: first.unit, taper: given.taper };
    const state = { products: new LaggedProducts(lags, given.removeMean) };
    return {
      state,
      add(buffers, inputs): void {
        for (const { parts } of runsAcross([inputs, buffers])) {
          if (allData(parts)) state.products.add(parts[0], parts[1]);
          else state.products.interrupt();
        }
      },
      result: ({ start }) =>
        FrequencyResponse.of(correlationEstimate(state.products, about), { ...given, output, epoch: start }),
    };
  });
}

/** The frequency response from an input to each output, with its coherence, confidence bands and quality. */
export const systemIdentification = defineTransform({
  type: 'systemIdentification',
  summary: 'The frequency response from an input to each output, with its coherence, confidence bands and quality.',
  details:
    '`welch` needs three segments, and takes channels at different rates. `correlation` needs four times `maxLag`, at one rate.',
  options,
  example: { input: 'X1:AUX-A', output: 'X1:STRAIN', fftLength: 1 },
  emits: 'frequencyResponse',
  latency: accumulatorLatency,
  unused: ({ method }) =>
    eachUnused(
      method === 'welch' ? ['maxLag', 'taper', 'removeMean'] : ['fftLength', 'overlap', 'window'],
      `with the method ${method}`,
    ),
  create(given) {
    const sums = (given.method === 'welch' ? byWelch : byCorrelation)(given);
    return given.output ? inSeries({ outputs: outputsOf(given.input, given.output), sums }) : sums;
  },
});

/** Lets through the input and the outputs. A name that matches nothing is refused as `channels` refuses it. */
function outputsOf(input: string, outputs: readonly string[]): Processor {
  const selection = selectChannels(outputs);
  return {
    ...selection,
    push(frame, context): Frame[] {
      const buffers = namedChannel(frame, input, context);
      const [selected] = selection.push(frame, context);
      return [buffers ? { ...selected, channels: new Map(selected.channels).set(input, buffers) } : selected];
    },
  };
}

/** The options of `systemIdentification`, but for its channels. */
export type IdentificationOptions = Omit<z.input<typeof options>, 'input' | 'output'>;

/** The frequency response from one series to another that covers the same span, by `systemIdentification`. */
export function identifySystem(
  input: TimeSeries,
  output: TimeSeries,
  given: IdentificationOptions = {},
): FrequencyResponse {
  if (!input.start.equals(output.start) || !input.end.equals(output.end)) {
    const [own, other] = [input, output].map((series) => `${describeSpan(series)} in ${series.length} samples`);
    throw new StrainflowError(`The input covers ${own}, but the output ${other}. Crop them to one span.`);
  }
  const [inputName, outputName] =
    input.name && output.name && input.name !== output.name ? [input.name, output.name] : ['input', 'output'];
  const both = new TimeSeriesDict([
    [inputName, input],
    [outputName, output],
  ]);
  return both.apply(systemIdentification({ ...given, input: inputName })).get(outputName) as FrequencyResponse;
}
