import { z } from 'zod';
import { FLAT } from '../../core/element/admit.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { stateOf } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type Frame, mapChannels } from '../../core/stream/frame.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import type { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { eventTable, type Report } from '../support/event-table.js';
import { type Searched, withSearchedTimes } from './searched.js';
import { type Unsearched, whitenedSearch, whiteningLatency, whiteningOptions } from './whitening.js';

const columns = { start: 's', end: 's', duration: 's', time: 's', peak: '', channel: '' };

const options = z.strictObject({
  threshold: z
    .number()
    .positive()
    .default(50)
    .describe('The least size of a peak: in standard deviations, if whitened.'),
  tzero: seconds('Time set to zero on either side of a peak.').prefault(1),
  tpad: seconds('Length of the ramp beyond that.', { allow: 'zero' }).prefault(0.5),
  clusterWindow: seconds('Of peaks closer than this, only the tallest counts.', { allow: 'zero' }).prefault(0.5),
  ...whiteningOptions,
});

type Options = z.output<typeof options>;

/** Places are samples from the start of the stretch. */
interface Peak {
  readonly at: number;
  readonly height: number;
}

interface Span {
  readonly from: number;
  to: number;
  tallest: Peak;
  isReported: boolean;
}

const tallest = (peaks: readonly Peak[]): Peak => peaks.reduce((a, b) => (b.height > a.height ? b : a));

/** Turns the data that is searched into the factor, from 0 to 1, that gates it. */
function factors(
  stretch: Stretch,
  unsearched: Unsearched,
  given: Options,
  report: Report<keyof typeof columns>,
  searched: Searched,
): StretchProcessor {
  const { rate, channel } = stretch;
  const zero = samplesIn(given.tzero, rate, 'tzero');
  const [pad, window] = (['tpad', 'clusterWindow'] as const).map((key) => samplesIn(given[key], rate, key, 0));
  const state = {
    unsearched,
    seen: 0,
    emitted: 0,
    last: Infinity,
    isRising: false,
    peaks: [] as Peak[],
    spans: [] as Span[],
  };
  const timeAt = (index: number): Offset => stretch.start.plus(Ratio.of(index).over(rate));

  // Tallest first, as GWpy chooses, but looking no further than two windows ahead.
  const choosePeaks = (known: number): void => {
    while (state.peaks.length > 0 && state.peaks[0].at + 2 * window < known) {
      const [{ at: first }] = state.peaks;
      const top = tallest(state.peaks.filter(({ at }) => at <= first + 2 * window));
      const peak =
        top.at - first < window ? top : tallest(state.peaks.filter(({ at }) => at <= Math.max(top.at - window, first)));
      state.peaks = state.peaks.filter(({ at }) => at >= peak.at + Math.max(window, 1));
      const open = state.spans.at(-1);
      if (open && peak.at - zero <= open.to) {
        open.to = peak.at + zero;
        open.tallest = tallest([open.tallest, peak]);
      } else state.spans.push({ from: peak.at - zero, to: peak.at + zero, tallest: peak, isReported: false });
    }
  };

  const emit = (ended: boolean): Float64Array[] => {
    const { lead, tail } = state.unsearched;
    const clear = state.seen - tail;
    searched(channel, { start: timeAt(lead), end: timeAt(clear) });
    if (ended) state.peaks = state.peaks.filter(({ at }) => at < clear);
    choosePeaks(ended ? Infinity : clear - 1);
    // No span that is yet to come can begin before this.
    const settled = ended ? Infinity : Math.min(state.peaks.at(0)?.at ?? Infinity, clear - 1) - zero;
    const from = state.emitted;
    const to = Math.max(state.emitted, Math.min(settled - pad - 1, state.seen));
    const factor = new Float64Array(to - from).fill(1);
    for (const span of state.spans) {
      for (let at = Math.max(span.from - pad, from); at < Math.min(span.to + pad, to); at++) {
        const away = Math.max(span.from - 1 - at, at - span.to, 0);
        factor[at - from] *= 0.5 - 0.5 * Math.cos((2 * Math.PI * away) / (2 * pad - 1));
      }
      if (span.isReported || span.to >= settled) continue;
      span.isReported = true;
      const start = timeAt(Math.max(span.from, 0));
      const end = timeAt(Math.min(span.to, state.seen));
      report(end, {
        start: start.toNumber(),
        end: end.toNumber(),
        duration: end.minus(start).toNumber(),
        time: timeAt(span.tallest.at).toNumber(),
        peak: span.tallest.height,
        channel,
      });
    }
    state.emitted = to;
    state.spans = state.spans.filter((span) => !span.isReported || span.to + pad > to);
    return [factor];
  };

  return {
    state,
    push(samples): Float64Array[] {
      let { last, isRising } = state;
      for (let at = 0; at < samples.length; at++) {
        const height = Math.abs(samples[at]);
        if (isRising && height < last && last >= given.threshold && state.seen + at > state.unsearched.lead)
          state.peaks.push({ at: state.seen + at - 1, height: last });
        if (height !== last) isRising = height > last;
        last = height;
      }
      Object.assign(state, { last, isRising, seen: state.seen + samples.length });
      return emit(false);
    },
    finish: () => emit(true),
  };
}

/** The data times its factors. A flat channel cannot be whitened, but has nothing to gate either. */
function multiplied(factor: SeriesBuffer, track: Track): SeriesBuffer[] {
  const from = track.grid.indexAt(factor.offset);
  const { data, gap, length } = factor;
  if (gap === FLAT) return track.buffers(from, from + length);
  const content = data
    ? track.read(from, from + length).map((value, at) => value * data[at] + 0)
    : { gap: gap as string, length };
  return [track.grid.at(from, content)];
}

/** Holds the data back until `finder` has given its factors. */
function gating(finder: Processor): Processor {
  const held = { backlog: new Backlog() };
  const apply = (frame: Frame): Frame => {
    const { backlog } = held;
    const gated = mapChannels(frame, (buffers, name) =>
      buffers.flatMap((factor) => multiplied(factor, backlog.tracks.get(name) as Track)),
    );
    backlog.dropBefore(frame.end);
    return gated;
  };
  return {
    state: stateOf({ held: { state: held }, finder }),
    suffixes: finder.suffixes,
    push(frame, context): Frame[] {
      held.backlog.add(frame);
      return finder.push(frame, context).map(apply);
    },
    finish: (context) => finder.finish(context).map(apply),
  };
}

/** Sets the data to zero around loud glitches, and reports where. */
export const gate = defineTransform({
  type: 'gate',
  summary: 'Sets the data to zero around loud glitches, and reports where.',
  details:
    "GWpy's `gate`, with the running spectrum of `whiten`. Beside the data goes a table of the zeroed spans (`start`, " +
    '`end`, `duration`, and the `time` and size of the tallest `peak`, by `channel`), which `events` picks out. ' +
    'Peaks in the edges that whitening spoils do not count, and the summary gives the times that were searched.',
  options,
  example: { threshold: 50, tzero: 1, tpad: 0.5 },
  cost: 60,
  latency: ({ tzero, tpad, clusterWindow, ...rest }) =>
    whiteningLatency(rest) + tzero.plus(tpad).plus(clusterWindow.times(2)).toNumber(),
  create: (given) =>
    withSearchedTimes((searched) =>
      eventTable({ columns, beside: true, counted: 'Spans gated' }, (report) =>
        gating(whitenedSearch(given, (stretch, unsearched) => factors(stretch, unsearched, given, report, searched))),
      ),
    ),
});
