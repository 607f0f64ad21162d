import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import { Ratio } from '../../core/time/ratio.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';

/** A filter that is also shown what lies beyond each end of its stretch. */
export interface Extended extends Stateful {
  begin(before: Float64Array): void;
  push(samples: Float64Array): Float64Array[];
  finish(after: Float64Array): Float64Array[];
}

/** Extends each end of a stretch by `count` samples, turned about the end sample, so that value and slope go on. */
export function oddReflection({ rate }: Stretch, count: number, filter: Extended): StretchProcessor {
  const ends = { begun: false, recent: new Float64Array(0) as Float64Array };
  return {
    state: stateOf({ ends: { state: ends }, filter }),
    needs: Ratio.of(count + 1).over(rate),
    push(samples): Float64Array[] {
      const held = ends.begun && samples.length > count ? samples : concatenate([ends.recent, samples]);
      ends.recent = held.slice(-count - 1);
      if (ends.begun) return filter.push(samples);
      if (held.length <= count) return [];
      ends.begun = true;
      filter.begin(tabulate(count, (index) => 2 * held[0] - held[count - index]));
      return filter.push(held);
    },
    finish(): Float64Array[] {
      const { begun, recent } = ends;
      return begun ? filter.finish(tabulate(count, (index) => 2 * recent[count] - recent[count - 1 - index])) : [];
    },
  };
}
