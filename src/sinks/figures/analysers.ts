// What `plot` computes from time series before it draws them. Spectra come from the code that the elements run.
import { accumulate, type Accumulator } from '../../core/element/accumulate.js';
import { admitChannels } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel } from '../../core/element/per-channel.js';
import type { Frame } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { extremes } from '../../dsp/statistics.js';
import { powerOfTwoBelow } from '../../formats/support/content.js';
import { binaryEdges } from '../../series/histogram/bins.js';
import { Histogram } from '../../series/histogram/histogram.js';
import { Densities } from '../../transforms/spectra/densities.js';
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
  const state = { held: [] as Frame[], fftLength: given, duration: shown?.end.minus(shown.start), inner: {} };
  let processor: Processor | undefined;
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
    if (!processor) {
      processor = create(state.fftLength, state.duration);
      state.inner = Object.assign(processor.state, state.inner);
    }
    const running = processor;
    return [
      ...held.splice(0).flatMap((frame) => running.push(frame, context)),
      ...(ended ? running.finish(context) : []),
    ];
  };
  return {
    state,
    push: (frame, context) => (state.held.push(frame), release(false, context)),
    finish: (context) => release(true, context),
  };
}

/** Bins that widen as the data does, so that no sample need be kept. */
class Histograms implements Accumulator {
  readonly state = { lanes: new Map<string, { low: number; high: number; counted?: Histogram } | undefined>() };

  add(frame: Frame, context: Context): void {
    const { lanes } = this.state;
    const { channels } = admitChannels(frame, lanes, context, () => ({ low: Infinity, high: -Infinity }));
    for (const [name, buffers] of channels) {
      const lane = lanes.get(name);
      for (const { data, unit } of buffers) {
        if (!lane || !data?.length) continue;
        const [low, high] = extremes(data);
        lane.low = Math.min(lane.low, low);
        lane.high = Math.max(lane.high, high);
        const bins = binaryEdges(lane.low, lane.high, BINS);
        const counted = Histogram.of(data, { bins, name, xunit: unit });
        lane.counted = lane.counted?.rebin(bins).merge(counted) ?? counted;
      }
    }
  }

  results(): { channel: string; value: Histogram }[] {
    return [...this.state.lanes].flatMap(([channel, lane]) => (lane?.counted ? { channel, value: lane.counted } : []));
  }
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
  const { plotType, fftLength, medianLimit } = settings;
  if (plotType === 'qtransform') return qScans(settings, shown);
  if (plotType === 'histogram') return accumulate('histogram', {}, new Histograms());
  if (plotType === 'asd' || plotType === 'psd' || plotType === 'spectrum') {
    const quantity = plotType === 'psd' ? 'psd' : 'asd';
    return withFftLength(fftLength, { usual: 4, samples: 256, shown }, (fftLength) =>
      accumulate('spectrum', {}, new Densities({ fftLength, window: 'hann', method: 'median', medianLimit }, quantity)),
    );
  }
  if (plotType !== 'spectrogram' && plotType !== 'summary') return undefined;
  return withFftLength(fftLength, { usual: shown ? 0.5 : 1, samples: 64, shown }, (fftLength, duration) => {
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
