// What `plot` computes from time series before it draws them. Spectra come from the code that the elements run.
import { accumulateChannels, type ChannelAccumulator } from '../../core/element/accumulate-channels.js';
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel } from '../../core/element/per-channel.js';
import { Parts } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { extremes } from '../../dsp/statistics.js';
import { powerOfTwoBelow } from '../../formats/support/content.js';
import { binaryEdges } from '../../series/histogram/bins.js';
import { Histogram } from '../../series/histogram/histogram.js';
import { densities } from '../../transforms/spectra/densities.js';
import { spectrogramRows } from '../../transforms/spectra/spectrogram-rows.js';
import type { PlotSettings } from './plot-options.js';
import { qMargin, qScans } from './q-scans.js';

const COLUMNS = 400;
const BINS = 200;

/**
 * Starts a processor once the FFT length is known. By default that is `usual` seconds, or longer to hold `samples` of
 * the fastest channel, and at most a quarter of what is shown: so the first frames are held until that is certain.
 */
function withFftLength(
  given: Ratio | undefined,
  { usual, samples, shown }: { usual: number; samples: number; shown?: Segment },
  create: (fftLength: Ratio, duration?: Ratio) => Processor,
): Processor {
  const state = {
    held: [] as Frame[],
    fftLength: given,
    duration: shown?.end.minus(shown.start),
    started: new Parts((seed: { fftLength: Ratio; duration?: Ratio }) => create(seed.fftLength, seed.duration)),
  };
  const release = (ended: boolean, context: Context): Frame[] => {
    const { held } = state;
    if (!state.fftLength) {
      if (held.length === 0) return [];
      const rate = Array.from(held[0].channels.values(), ([{ rate }]) => rate).reduce((a, b) => Ratio.max(a, b));
      const wanted = Ratio.max(Ratio.from(usual), Ratio.of(samples).over(rate));
      const duration = state.duration ?? held[held.length - 1].end.minus(held[0].start);
      const most = duration.over(4);
      if (most.isBelow(wanted) && !ended) return [];
      if (most.isBelow(wanted)) state.duration = duration;
      state.fftLength = most.isBelow(wanted)
        ? Ratio.max(powerOfTwoBelow(most.toNumber()), Ratio.of(4).over(rate))
        : wanted;
    }
    const { fftLength, duration, started } = state;
    const running = started.get('analysis') ?? started.add('analysis', { fftLength, duration });
    return [
      ...held.splice(0).flatMap((frame) => running.push(frame, context)),
      ...(ended ? running.finish(context) : []),
    ];
  };
  return {
    state,
    push(frame, context): Frame[] {
      state.held.push(frame);
      return release(false, context);
    },
    finish: (context) => release(true, context),
  };
}

/** Bins that widen as the data does, so that no sample need be kept. */
function wideningHistogram({ unit }: SeriesBuffer, name: string): ChannelAccumulator<Histogram> {
  const state = { low: Infinity, high: -Infinity, counted: undefined as Histogram | undefined };
  return {
    state,
    add(buffers): void {
      for (const { data } of buffers) {
        if (!data?.length) continue;
        const [low, high] = extremes(data);
        state.low = Math.min(state.low, low);
        state.high = Math.max(state.high, high);
        const bins = binaryEdges(state.low, state.high, BINS);
        const counted = Histogram.of(data, { bins, name, xunit: unit });
        state.counted = state.counted?.rebin(bins).merge(counted) ?? counted;
      }
    },
    result: () => state.counted,
  };
}

/** The data that the analysis of one stride needs on either side of what it shows. */
export function marginFor(settings: PlotSettings): Ratio {
  const { plotType, plotStride = Ratio.ZERO, overlapBefore, overlapAfter, fftLength } = settings;
  if (plotType === 'qtransform') return qMargin(settings);
  if (plotType !== 'spectrogram' && plotType !== 'summary') return Ratio.ZERO;
  return fftLength ?? plotStride.plus(overlapBefore).plus(overlapAfter).over(4);
}

/** Undefined if time series are drawn as they are. `shown` is absent for a whole run, whose length is not known. */
export function analyserFor(settings: PlotSettings, shown?: Segment): Processor | undefined {
  const { plotType, fftLength, medianLimit, ratio } = settings;
  if (plotType === 'qtransform') return qScans(settings, shown);
  if (plotType === 'histogram') return accumulateChannels('histogram', {}, wideningHistogram);
  if (plotType === 'asd' || plotType === 'psd' || plotType === 'spectrum') {
    const quantity = plotType === 'psd' ? 'psd' : 'asd';
    return withFftLength(fftLength, { usual: 4, samples: 256, shown }, (fftLength) =>
      densities({ fftLength, window: 'hann', method: 'median', medianLimit }, quantity),
    );
  }
  if (plotType !== 'spectrogram' && plotType !== 'summary') return undefined;
  return withFftLength(fftLength, { usual: shown && !ratio ? 0.5 : 1, samples: 64, shown }, (fftLength, duration) => {
    // A short picture slides its FFT in small steps, and a long one is averaged as it goes.
    const fine = duration && Ratio.max(powerOfTwoBelow(duration.toNumber() / COLUMNS), fftLength.over(16));
    const stride = Ratio.min(fine ?? fftLength, fftLength.over(2));
    return perChannel((stretch) =>
      spectrogramRows(stretch, {
        fftLength,
        stride: Ratio.max(stride, stretch.rate.inverse()),
        window: 'hann',
        method: 'mean',
      }),
    );
  });
}
