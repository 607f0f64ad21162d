// The adapter for work that takes a stretch one window at a time.
import { concatenate } from '../../dsp/arrays.js';
import { StrainflowError } from '../errors.js';
import { declareState } from '../state/state.js';
import { MAX_WINDOW, SampleWindows, type WindowPlan } from '../stream/sample-windows.js';
import { Track } from '../stream/track.js';
import { Ratio } from '../time/ratio.js';
import { withLeadIn } from './lead-in.js';
import type { Stretch, StretchProcessor } from './per-channel.js';

/** One window of a stretch. At the stretch's ends it is cut short. */
export interface Block {
  /** Its own samples with the margins. They must not be changed. */
  readonly samples: Float64Array;
  /** The same samples as they are held, which saves a copy. @internal */
  readonly parts: readonly Float64Array[];
  /** Its own samples are `start` up to `end` of those. */
  readonly start: number;
  /** Index of the sample after its own. */
  readonly end: number;
  /** Index of `samples[0]` in the stretch. */
  readonly position: number;
  /** True if the stretch begins part of the way through its stride. */
  readonly beginsLate: boolean;
  /** True if the stretch ends before the margin after the block does. */
  readonly atEnd: boolean;
}

/**
 * Cuts a stretch into windows, and emits what `compute` makes of each. It lags its input by at most `stride + after`
 * samples. The strides lie on a grid through the stretch's `origin`, which is their anchor.
 */
export function blocks(
  stretch: Stretch,
  { stride, before = 0, after = 0 }: WindowPlan<number>,
  compute: (block: Block) => Float64Array | undefined,
): StretchProcessor {
  if (before + stride + after > 2 * MAX_WINDOW) {
    throw new StrainflowError(`A window would hold over ${2 * MAX_WINDOW} samples. Use shorter lengths, or resample.`);
  }
  const lead = stretch.start.minus(stretch.origin).times(stretch.rate).modulo(stride).floor();
  const state = declareState({
    track: Track.of(stretch),
    windows: new SampleWindows({ stride, before, after }, 0 - lead),
  });
  const computeAll = (starts: readonly number[], atEnd: boolean): Float64Array[] => {
    const { track, windows } = state;
    const outputs = starts.flatMap((first) => {
      const position = Math.max(first, 0);
      const parts = track.views(position, Math.min(first + windows.length, track.end)) as Float64Array[];
      let samples: Float64Array | undefined;
      const output = compute({
        parts,
        get samples() {
          return (samples ??= concatenate(parts));
        },
        start: Math.max(first + before, 0) - position,
        end: Math.min(first + before + stride, track.end) - position,
        position,
        beginsLate: first + before < 0,
        atEnd,
      });
      return output ? [output] : [];
    });
    track.dropBefore(windows.needed);
    return outputs;
  };
  // The strides count from the channel's origin, which a run that begins in mid-stream keeps.
  withLeadIn({ state }, { seconds: Ratio.of(before + stride).over(stretch.rate) });
  return {
    state,
    push(samples): Float64Array[] {
      state.track.push(samples);
      return computeAll(state.windows.advance(state.track), false);
    },
    finish: () => computeAll(state.windows.rest(state.track), true),
  };
}
