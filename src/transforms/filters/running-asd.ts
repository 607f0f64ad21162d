import type { Stretch } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import type { Stateful } from '../../core/state/state.js';
import { SampleWindows } from '../../core/stream/sample-windows.js';
import { Track } from '../../core/stream/track.js';
import { squareRoots } from '../../dsp/arrays.js';
import { Welch, type WelchPlan } from '../../dsp/welch.js';
import type { AmplitudeSpectrum } from '../../dsp/whitening.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { MAX_VALUES } from '../../series/series.js';
import { type FftSegmenter, runsOf } from '../spectra/fft-segments.js';

/** The median spectrum of the last `depth` segments of a stretch, as of any recent sample. */
export class RunningAsd implements Stateful {
  readonly state: FftSegmenter & { recent: { end: number; power: Float64Array }[] };
  private readonly welch: Welch;
  private readonly frequencies: Float64Array;

  constructor(
    stretch: Stretch,
    plan: WelchPlan,
    private readonly depth: number,
  ) {
    this.state = { track: Track.of(stretch), windows: SampleWindows.overlapping(plan), recent: [] };
    this.welch = new Welch(plan);
    if (depth * this.welch.bins > MAX_VALUES) {
      throw new StrainflowError(
        `The running spectrum would hold over ${MAX_VALUES} values. Shorten overlap or averagingTime.`,
      );
    }
    this.frequencies = frequencyGrid(this.welch.bins, stretch.rate.over(plan.length));
  }

  push(samples: Float64Array): void {
    const { track, windows, recent } = this.state;
    track.push(samples);
    const starts = windows.advance(track);
    const powers = [...runsOf(track, starts, this.welch.plan)].flatMap((run) => this.welch.transform.powers(run, 1));
    powers.forEach((power, at) => recent.push({ end: starts[at] + windows.length, power }));
    track.dropBefore(windows.needed);
  }

  /** From the segments that end by sample `end`, which must never go back. Undefined if there are none. */
  before(end: number): AmplitudeSpectrum | undefined {
    const { recent } = this.state;
    recent.splice(0, recent.findLastIndex((periodogram) => periodogram.end <= end) + 1 - this.depth);
    const powers = recent.filter((periodogram) => periodogram.end <= end).map(({ power }) => power);
    if (powers.length === 0) return undefined;
    return { frequencies: this.frequencies, data: squareRoots(this.welch.medianDensity(powers)) };
  }
}
