import { z } from 'zod';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { declareState } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import { filterChannels, type Frame } from '../../core/stream/frame.js';
import { FrameWindows, Strides } from '../../core/stream/strides.js';
import { NO_DATA, Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { fftSegmentOptions, noOverlap, welchPlan } from '../spectra/welch-options.js';
import { fftSegmentLength } from './alignment.js';
import { CrossSums } from './cross-sums.js';

const options = z
  .strictObject({
    reference: z.string().min(1).describe('The channel that all others are compared with.'),
    stride: seconds('Time between rows.'),
    ...fftSegmentOptions,
    fftLength: seconds('Length of each segment. Default: half of `stride`.').optional(),
    overlap: noOverlap,
  })
  .refine(
    ({ stride, fftLength = stride.over(2), overlap }) =>
      overlap.isBelow(fftLength) && !stride.isBelow(fftLength.times(2).minus(overlap)),
    {
      path: ['stride'],
      error: 'It must hold at least two segments, each longer than overlap. Make it longer, or the others shorter.',
    },
  );

function coherenceRows(given: z.output<typeof options>): Processor {
  const { reference, stride, fftLength = stride.over(2) } = given;
  const channels = new ChannelMap(
    (first, _, { rate } = first) => {
      const duration = Ratio.of(welchPlan({ ...given, fftLength }, rate).length).over(rate);
      const length = Math.min(fftSegmentLength(duration, rate), fftSegmentLength(duration, first.rate));
      return { frequencies: frequencyGrid((length >> 1) + 1, duration.inverse()) };
    },
    { reference },
  );
  const state = {
    channels: declareState(channels.state),
    windows: new FrameWindows({ stride }),
    output: new Backlog(),
    position: undefined as Offset | undefined,
    hasRows: false,
  };
  const addRows = (frame: Frame, context: Context): void => {
    // A row from fewer segments would read higher, so a stride with a gap is a gap.
    const whole = new Map([...frame.channels].filter(([, buffers]) => buffers.every(({ data }) => data)));
    if (!whole.has(reference)) return;
    const sums = new CrossSums({ ...given, fftLength, method: 'mean' });
    sums.add({ ...frame, channels: whole }, context);
    sums.flush(true, context);
    for (const spectra of sums.spectra()) {
      const track = state.output.tracks.get(spectra.name) as Track;
      if (spectra.averages > 0) track.append(track.grid.at(track.grid.indexAt(frame.start), spectra.coherence()));
      state.hasRows = true;
    }
  };
  return {
    state,
    push(frame, context): Frame[] {
      const start = (state.position ??= frame.start);
      const { channels: admitted } = channels.admit(frame, context);
      for (const [name, { frequencies }] of channels) {
        if (state.output.tracks.has(name)) continue;
        const rows = { offset: start, rate: stride.inverse(), frequencies, quantity: 'coherence' };
        state.output.tracks.set(name, new Track(new SeriesBuffer({ ...rows, data: [] })));
      }
      const used = filterChannels(frame, (name) => name === reference || admitted.has(name));
      for (const window of state.windows.push(used)) addRows(window.frame, context);
      const strides = new Strides(start, stride);
      const end = (state.position = strides.startOf(strides.indexOf(frame.end)));
      for (const track of state.output.tracks.values()) track.fill(track.grid.indexAt(end), NO_DATA);
      return start.isBelow(end) ? [state.output.take(start, end)] : [];
    },
    finish(context): Frame[] {
      if (!state.hasRows) {
        context.lacksData(
          `No stride of ${stride.toString()} s has data in both ${reference} and another channel. Give it more, or a shorter stride.`,
        );
      }
      return [];
    },
  };
}

/** Coherence of each channel with a reference, against time. */
export const coherenceSpectrogram = defineTransform({
  type: 'coherenceSpectrogram',
  summary: 'Coherence of each channel with a reference, against time.',
  details:
    'Each row is the `coherence` of one stride, and is stamped with its start. A stride with a gap in it is a gap.',
  options,
  example: { reference: 'X1:STRAIN', stride: 2, fftLength: 0.25 },
  emits: 'spectrogram',
  latency: ({ stride }) => stride.toNumber(),
  create: coherenceRows,
});
