import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { admitChannels, checkSampling } from '../../core/element/admit.js';
import { selectChannels } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform, inSeries } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice, hertz, interval, seconds, textList } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import type { Frame } from '../../core/stream/frame.js';
import { samplesIn } from '../../core/stream/windows.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { TimeSeriesDict } from '../../series/dict.js';
import type { TimeSeries } from '../../series/time-series.js';
import { CrossSums } from '../coherence/cross-sums.js';
import { overlapFits, segmentOptions } from '../spectra/welch-options.js';
import { channelResults } from '../support/channel-results.js';
import { allData, checkSimultaneous, namedChannel, runsAcross } from '../support/simultaneous.js';
import { correlationEstimate, TAPERS } from './correlation-method.js';
import { FrequencyResponse, type SpectralEstimate } from './frequency-response.js';
import { LaggedProducts } from './lagged-products.js';
import { welchEstimate } from './welch-method.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    frequencyResponse: FrequencyResponse;
  }
}

const MAX_LAG = 2 ** 20;

const options = z
  .strictObject({
    input: z.string().min(1).describe('The channel that drives the system.'),
    output: textList('Names or globs of the channels that respond. Default: all the others.').optional(),
    method: choice(
      ['welch', 'correlation'],
      'Averages spectra of segments, or transforms tapered correlations.',
    ).prefault('welch'),
    ...segmentOptions,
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
    ...accumulateOptions,
  })
  .refine(...overlapFits);

type Options = z.output<typeof options>;

function responses(
  given: Options,
  estimates: Iterable<readonly [string, (() => SpectralEstimate) | undefined]>,
  { start }: Segment,
  final: boolean,
  context: Context,
): { channel: string; value: FrequencyResponse }[] {
  const lanes = [...estimates];
  if (lanes.length === 0) {
    if (final)
      context.lacksData(
        `There is no output beside the input ${given.input}. Feed it both: a list in 'from' joins streams.`,
      );
    return [];
  }
  return channelResults(lanes, final, context, (estimate, output) =>
    FrequencyResponse.of(estimate(), { ...given, output, epoch: start }),
  );
}

function byWelch(given: Options): Accumulator {
  const sums = new CrossSums({ ...given, reference: given.input, method: 'mean', medianLimit: 3 });
  return {
    state: sums.state,
    add: (frame, context) => sums.add(frame, context),
    results(span, final, context) {
      const input = sums.flush(final, context);
      if (!input) return [];
      const estimates = Array.from(sums.spectra(), (spectra) => {
        if (final && spectra.averages > 0 && spectra.averages < input.averages) {
          context.warn(
            `${spectra.name} has data in only ${spectra.averages} of the input's ${input.averages} segments.`,
          );
        }
        return [spectra.name, () => welchEstimate(spectra, input)] as const;
      });
      return responses(given, estimates, span, final, context);
    },
  };
}

function byCorrelation(given: Options): Accumulator {
  const state = {
    lanes: new Map<
      string,
      { products: LaggedProducts; about: Parameters<typeof correlationEstimate>[1] } | undefined
    >(),
  };
  return {
    state,
    add(frame, context): void {
      const input = namedChannel(frame, given.input, context);
      if (!input) return;
      checkSampling(input[0]);
      const others = { ...frame, channels: new Map([...frame.channels].filter(([name]) => name !== given.input)) };
      const { channels } = admitChannels(others, state.lanes, context, (first) => {
        checkSimultaneous(first, input[0], `the input ${given.input}`);
        const lags = samplesIn(given.maxLag, first.rate, 'maxLag', 2);
        if (lags > MAX_LAG)
          throw new StrainflowError(`maxLag is ${lags} samples, but may be ${MAX_LAG}. Shorten it, or resample.`);
        const about = { rate: first.rate, inputUnit: input[0].unit, outputUnit: first.unit, taper: given.taper };
        return { products: new LaggedProducts(lags, given.removeMean), about };
      });
      for (const [name, buffers] of channels) {
        const products = state.lanes.get(name)?.products as LaggedProducts;
        for (const { parts } of runsAcross([input, buffers])) {
          if (allData(parts)) products.add(parts[0], parts[1]);
          else products.interrupt();
        }
      }
    },
    results(span, final, context) {
      const estimates = Array.from(
        state.lanes,
        ([name, lane]) => [name, lane && (() => correlationEstimate(lane.products, lane.about))] as const,
      );
      return responses(given, estimates, span, final, context);
    },
  };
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
  create(given) {
    const accumulator = accumulate(
      'frequencyResponse',
      given,
      (given.method === 'welch' ? byWelch : byCorrelation)(given),
    );
    return given.output ? inSeries(outputsOf(given.input, given.output), accumulator) : accumulator;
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
