// The Q-scans of `plot`: one for a stride, or block after block for a whole run.
import { FLAT } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { TOO_SHORT } from '../../core/element/per-channel.js';
import { declareState } from '../../core/state/state.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { type FrameWindow, FrameWindows } from '../../core/stream/strides.js';
import { NO_DATA, Track } from '../../core/stream/track.js';
import { rounded } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { nextPowerOfTwo } from '../../dsp/arrays.js';
import { qFrequencies } from '../../dsp/q-scan.js';
import { qTiling } from '../../dsp/q-tiling.js';
import { extremes } from '../../dsp/statistics.js';
import { TimeSeries } from '../../series/time-series.js';
import { Q_QUANTITY } from '../../transforms/transients/q-options.js';
import { qScan, type QScan, type QScanOptions, SpoiltSpanError } from '../../transforms/transients/q-scan.js';
import { type PlotSettings, withinLimits } from './plot-options.js';

const BLOCK = Ratio.of(32);
const AXIS = { logf: true, fres: 400 };
const USUAL_BAND = [20, 500] as const;
// What one whitening filter needs, in seconds and in samples.
const SHORTEST = [2, 16];

interface Picture {
  readonly frange: readonly [number, number];
  /** The picture so far, of which only the newest block is held. */
  readonly track: Track;
  /** Null if something has been drawn, but all of it lies in the edges that whitening spoils. */
  loudest?: QScan['loudest'] | null;
}

/** Whitening takes its spectrum from more data than is shown, and the longest tiles reach beyond it too. */
export function qMargin({ qrange, frange }: PlotSettings): Ratio {
  const longest = frange?.[0] ? qrange[1] / frange[0] : 0;
  return Ratio.of(Math.min(Math.max(Math.ceil(longest), 8), 256));
}

/** The unbroken stretches of a channel. */
function stretchesOf(buffers: readonly SeriesBuffer[], name: string): (TimeSeries | SeriesBuffer)[] {
  const runs: SeriesBuffer[][] = [];
  for (const buffer of buffers) {
    if (buffer.data && runs.at(-1)?.[0].data) runs[runs.length - 1].push(buffer);
    else runs.push([buffer]);
  }
  return runs.map((run) => (run[0].data ? TimeSeries.fromBuffers(run, name) : run[0]));
}

/** What lies wholly in the edges of whitening is still drawn, but has no loudest tile. */
function scanOrDraw(stretch: TimeSeries, options: QScanOptions): Pick<QScan, 'spectrogram'> & Partial<QScan> {
  try {
    return qScan(stretch, options);
  } catch (error) {
    if (!(error instanceof SpoiltSpanError)) throw error;
    return { spectrogram: qScan(stretch, { ...options, edge: 0 }).spectrogram };
  }
}

/** Emits spectrograms, and a `caption` record for each channel. A stride comes as one frame, with its margins. */
export function qScans(settings: PlotSettings, shown?: Segment): Processor {
  const { qrange, whiten } = settings;
  const margin = qMargin(settings);
  const bandOf = (rate: Ratio, duration: Ratio): Picture['frange'] => {
    const hertz = rate.toNumber();
    const frange = settings.frange ?? (hertz >= 256 ? USUAL_BAND : [hertz / 32, Infinity]);
    return qTiling({ qrange, frange, mismatch: 0.2 }, duration.toNumber(), hertz).band;
  };
  const channels = new ChannelMap(({ rate }) => {
    // This refuses a channel that is too slow for the band.
    bandOf(rate, margin.times(2).plus(settings.plotStride && shown ? shown.end.minus(shown.start) : BLOCK));
    return { state: { picture: undefined as Picture | undefined } };
  });
  const state = {
    windows: new FrameWindows({ stride: BLOCK, before: margin, after: margin }),
    channels: declareState(channels.state),
  };

  const open = ({ rate }: SeriesBuffer, { start, end, frame }: FrameWindow): Picture => {
    const band = bandOf(rate, frame.end.minus(frame.start));
    // Enough rows to fill a picture, and to catch the peak of a short tile.
    const rows = Math.max(1000 / end.minus(start).toNumber(), Math.min(band[1] / 2, 256), 1);
    const sampling = { rate: nextPowerOfTwo(rows), frequencies: qFrequencies(band, AXIS), quantity: Q_QUANTITY };
    return { frange: band, track: new Track(new SeriesBuffer({ ...sampling, offset: start, data: [] })) };
  };

  const scanStretch = (picture: Picture, stretch: TimeSeries | SeriesBuffer, last: number): void => {
    const { track, frange } = picture;
    const { grid } = track;
    const to = Math.min(grid.indexAt(stretch.end), last);
    if (to <= track.end) return;
    if (stretch instanceof SeriesBuffer) return track.fill(to, stretch.gap as string);
    if (stretch.duration.isBelow(SHORTEST[0]) || stretch.length < SHORTEST[1]) return track.fill(to, TOO_SHORT);
    if (new Set(extremes(stretch.data)).size === 1) return track.fill(to, FLAT);
    const outseg = [grid.timeAt(track.end), grid.timeAt(to)] as const;
    const options = { ...AXIS, qrange, frange, whiten, outseg, tres: grid.rate.inverse() };
    const { spectrogram, loudest } = scanOrDraw(stretch, options);
    track.push(spectrogram.data);
    picture.loudest ??= null;
    if (loudest && loudest.energy > (picture.loudest?.energy ?? 0)) picture.loudest = loudest;
  };

  const scan = (window: FrameWindow, context: Context): Frame => {
    const { start, end, frame } = window;
    const scanned = new Map<string, SeriesBuffer[]>();
    for (const [name, buffers] of channels.admit(frame, context).channels) {
      const picture = (channels.get(name).state.picture ??= open(buffers[0], window));
      const { track } = picture;
      const first = track.end;
      const last = track.grid.indexAt(end);
      track.fill(track.grid.indexAt(start), NO_DATA);
      for (const stretch of stretchesOf(buffers, name)) scanStretch(picture, stretch, last);
      scanned.set(name, track.buffers(first, last));
      track.dropBefore(last);
    }
    return { start, end, channels: scanned, records: [] };
  };

  const captions = (span: Segment): TimedRecord[] =>
    [...channels].flatMap(
      ([
        channel,
        {
          state: { picture },
        },
      ]) => {
        if (picture?.loudest === null)
          return { ...span, kind: 'caption', channel, value: 'spoilt by whitening: not searched' };
        if (!picture?.loudest) return [];
        const { snr, frequency, q } = picture.loudest;
        const value = `loudest tile: SNR ${rounded(snr)} at ${rounded(frequency)} Hz, Q = ${rounded(q)}`;
        return { ...span, kind: 'caption', channel, value };
      },
    );
  const scanAll = (windows: Iterable<FrameWindow>, context: Context): Frame[] =>
    [...windows].flatMap((window) => {
      const span = withinLimits(window, settings);
      return span ? { ...scan({ ...window, ...span }, context), records: captions(span) } : [];
    });

  return {
    state,
    push: (frame, context) =>
      scanAll(settings.plotStride && shown ? [{ ...shown, frame }] : state.windows.push(frame), context),
    finish(context): Frame[] {
      const frames = scanAll(state.windows.finish(), context);
      if (!settings.plotStride && ![...channels].some(([, { state }]) => state.picture?.loudest !== undefined)) {
        context.lacksData(
          `A Q-transform needs ${SHORTEST[0]} s of unbroken data that is not flat. Give it more, or draw a spectrogram.`,
        );
      }
      return frames;
    },
  };
}
