// One value for each stride of a stretch.
import { blocks } from '../../core/element/blocks.js';
import { withLeadIn } from '../../core/element/lead-in.js';
import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { type Sampling, widthOf } from '../../core/stream/buffer.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Strides } from '../../core/stream/strides.js';
import { Ratio } from '../../core/time/ratio.js';
import { concatenate } from '../../dsp/arrays.js';
import { median } from '../../dsp/statistics.js';

/** A running total over the pieces of a stride. `first` is the stride's first sample. */
interface Reduction<Total> {
  begin(first: number): Total;
  add(total: Total, samples: Float64Array, first: number): Total;
  result(total: Total, count: number, first: number): number;
}

/** Sums are taken about the first sample, so that a large offset costs no digits. */
function offsetSums(result: Reduction<[sum: number, squares: number]>['result']): Reduction<[number, number]> {
  return {
    begin: () => [0, 0],
    add([sum, squares], samples, first): [number, number] {
      for (let at = 0; at < samples.length; at++) {
        const offset = samples[at] - first;
        sum += offset;
        squares += offset * offset;
      }
      return [sum, squares];
    },
    result,
  };
}

/** One of the samples, which `pick` chooses from its earlier choice and the next piece. */
function picked(pick: (earlier: number, samples: Float64Array) => number): Reduction<number> {
  return { begin: (first) => first, add: pick, result: (sample) => sample };
}

const REDUCTIONS = {
  min: picked((least, samples) => {
    for (let at = 0; at < samples.length; at++) if (samples[at] < least) least = samples[at];
    return least;
  }),
  mean: offsetSums(([sum], count, first) => first + sum / count),
  max: picked((most, samples) => {
    for (let at = 0; at < samples.length; at++) if (samples[at] > most) most = samples[at];
    return most;
  }),
  rms: {
    begin: () => 0,
    add(squares, samples): number {
      for (let at = 0; at < samples.length; at++) squares += samples[at] * samples[at];
      return squares;
    },
    result: (squares, count) => Math.sqrt(squares / count),
  } satisfies Reduction<number>,
  std: offsetSums(([sum, squares], count) => Math.sqrt(Math.max(0, squares - (sum * sum) / count) / count)),
  sum: offsetSums(([sum], count, first) => first * count + sum),
  median: {
    begin: () => [],
    add(pieces, samples): Float64Array[] {
      pieces.push(samples);
      return pieces;
    },
    result: (pieces) => median(concatenate(pieces)),
  } satisfies Reduction<Float64Array[]>,
  first: picked((first) => first),
  last: picked((earlier, samples) => samples.at(-1) ?? earlier),
};

export type StrideStatistic = keyof typeof REDUCTIONS;
export const STRIDE_STATISTICS = Object.keys(REDUCTIONS) as StrideStatistic[];

/**
 * Reduces each whole stride, and stamps it with its start. Strides lie on a grid through `epoch`. All statistics but the
 * median take constant memory.
 */
export function reduceStrides(
  { start, rate }: Stretch,
  statistic: StrideStatistic,
  stride: Ratio,
  epoch = Ratio.ZERO,
): Omit<StretchProcessor, 'finish'> {
  if (stride.times(rate).isBelow(1)) {
    throw new StrainflowError(
      `At ${rate.toString()} Hz a stride of ${stride.toString()} s holds no sample. Make it longer.`,
    );
  }
  if (statistic === 'median') samplesIn(stride, rate, "A median's stride");
  const reduction: Reduction<unknown> = REDUCTIONS[statistic];
  const strides = new Strides(epoch.minus(start), stride);
  const edge = (index: number): number => strides.startOf(index).times(rate).ceil();
  const state = { index: strides.firstFrom(Ratio.ZERO), seen: 0, total: reduction.begin(0), first: 0 };
  withLeadIn({ state }, { seconds: stride });
  return {
    state,
    output: { rate: stride.inverse(), origin: epoch },
    needs: stride,
    push(samples): Float64Array[] {
      const results: number[] = [];
      const { seen } = state;
      state.seen += samples.length;
      for (let from = edge(state.index); from < state.seen;) {
        const to = edge(state.index + 1);
        if (from >= seen) state.total = reduction.begin((state.first = samples[from - seen]));
        state.total = reduction.add(state.total, samples.subarray(Math.max(from - seen, 0), to - seen), state.first);
        if (to > state.seen) break;
        results.push(reduction.result(state.total, to - from, state.first));
        state.index++;
        from = to;
      }
      return [Float64Array.from(results)];
    },
  };
}

/** Whole strides of `length` samples, on a grid through the channel's first sample. Each is stamped with its start. */
export function wholeStrides(
  stretch: Stretch,
  length: number,
  output: Partial<Sampling>,
  compute: (stride: Float64Array) => Float64Array,
): StretchProcessor {
  const rate = stretch.rate.over(length);
  const cutter = blocks(stretch, { stride: length }, ({ samples }) =>
    samples.length === length * widthOf(stretch) ? compute(samples) : undefined,
  );
  return { ...cutter, output: { ...output, rate }, needs: rate.inverse() };
}
