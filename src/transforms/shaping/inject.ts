import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { gpsTime, textList } from '../../core/element/options.js';
import { StrainflowError, suggest, within } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type Frame, mapChannels } from '../../core/stream/frame.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { combine } from '../../dsp/elementwise.js';
import { TimeSeries } from '../../series/time-series.js';
import { givenOption, givenValue, loadGiven } from '../support/given.js';

const options = z
  .strictObject({
    signal: givenOption(
      (value) => value instanceof TimeSeries,
      'a TimeSeries',
      'What is added: a file or, in a program, a TimeSeries at the rate of the data.',
    ).optional(),
    samples: z
      .array(z.number())
      .min(1)
      .optional()
      .describe('In place of `signal`: its values, at the rate of the data.'),
    time: gpsTime("Where its first sample goes, to the nearest sample. Default: the signal's own start.").optional(),
    factor: z.number().default(1).describe('What it is multiplied by.'),
    into: textList('Names or globs of the channels that get it. The others pass unchanged. Default: all.').optional(),
  })
  .refine(({ signal, samples }) => !signal !== !samples, 'Give either signal or samples.')
  .refine(({ samples, time }) => !samples || time, 'With samples, give the time of the first.');

type Options = z.output<typeof options>;

/** The signal on the grid of a channel, in its unit. */
function placed({ signal: given, samples = [], time, factor }: Options, like: SeriesBuffer): TimeSeries {
  const signal = given ? givenValue(given) : new TimeSeries(samples, { rate: like.rate });
  if (!signal.rate.equals(like.rate)) {
    throw new StrainflowError(
      `The channel is at ${like.rate.toString()} Hz, but the signal at ${signal.rate.toString()} Hz. Resample the signal, or set into.`,
    );
  }
  if (signal.complex && !like.complex)
    throw new StrainflowError('The channel is real, but the signal is complex. Take its real part.');
  const index = (time ?? signal.start).minus(like.offset).times(like.rate);
  if (!time && !index.isInteger) {
    throw new StrainflowError(
      `The signal is misaligned by ${index.modulo(1).toString()} of a sample. Set time, which goes to the nearest one.`,
    );
  }
  // A gap in the signal adds nothing.
  const { data } = signal.unit && like.unit ? signal.toUnit(like.unit) : signal;
  return signal.with(
    data.map((value) => (Number.isFinite(value) ? value * factor : 0)),
    { start: like.timeAt(index.round()) },
  );
}

function injector(options: Options): Processor {
  const state = { hasLanded: false, span: undefined as Segment | undefined };
  const signals = new Map<string, TimeSeries>();
  const gets = options.into ? channelMatcher(options.into) : (): boolean => true;
  const added = (buffer: SeriesBuffer, name: string): SeriesBuffer => {
    const signal = signals.get(name) ?? placed(options, buffer);
    signals.set(name, signal);
    state.span = { start: signal.start, end: signal.end };
    const { data, complex, offset, length } = buffer.crop(signal.start, signal.end);
    if (!buffer.data || !data || length === 0) return buffer;
    state.hasLanded = true;
    const sum = buffer.data.slice();
    sum.set(
      combine('add', { data, complex }, signal.crop(offset, buffer.end)).data,
      buffer.indexAt(offset) * (complex ? 2 : 1),
    );
    return buffer.at(0, sum);
  };
  const change = (buffers: readonly SeriesBuffer[], name: string): readonly SeriesBuffer[] =>
    gets(name) ? within(`channel ${name}`, () => buffers.map((buffer) => added(buffer, name))) : buffers;
  return {
    state,
    push(frame, context): Frame[] {
      const names = [...frame.channels.keys()];
      // If no pattern matches, the end of the stream says so.
      if (!state.span && names.some(gets)) {
        for (const pattern of options.into?.filter((one) => !names.some(channelMatcher([one]))) ?? [])
          context.warn(`No channel matches '${pattern}' of the option into. ${suggest(pattern, names)}`);
      }
      return [mapChannels(frame, change)];
    },
    finish(context): Frame[] {
      const cause = state.span
        ? `there is no data in ${describeSpan(state.span)}. Check its time.`
        : "no channel matches 'into'.";
      if (!state.hasLanded) context.lacksData(`Nothing was injected: ${cause}`);
      return [];
    },
  };
}

/** Adds a signal to the data at a GPS time. */
export const inject = defineTransform({
  type: 'inject',
  summary: 'Adds a signal to the data at a GPS time.',
  details: 'What falls in a gap, or beyond the data, is left out.',
  options,
  example: { samples: [1, 2, 1], time: 1126259462.4 },
  accepts: ['timeseries', 'complex'],
  emits: 'same',
  load: async (given) => ({ ...given, signal: given.signal && (await loadGiven(TimeSeries, given.signal)) }),
  create: injector,
});
