import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { sum } from '../../dsp/statistics.js';
import { Welch } from '../../dsp/welch.js';
import { densityUnit } from '../../series/density.js';
import { frequencyGrid } from '../../series/frequency-series.js';
import { checkOutputSize, sizeChecked } from '../support/output-size.js';
import { type FftSegmentOptions, fftSegmentOptions, overlapFits, welchPlan } from './welch-options.js';

function weightedRows(stretch: Stretch, options: FftSegmentOptions): StretchProcessor {
  const welch = new Welch(welchPlan(options, stretch.rate));
  const { length, hop } = welch.plan;
  const depth = Math.floor(length / hop);
  checkOutputSize(depth * welch.bins);
  const weights = tabulate(depth, (index) => 1 - Math.abs(2 * index - depth) / (depth + 2 - (depth % 2)));
  // By first sample. They only save work, so they are no part of the state.
  const periodograms = new Map<number, Float64Array>();
  const plan = { stride: hop, before: (depth - 1) * hop, after: length - hop };
  const rows = blocks(stretch, plan, ({ samples, start, end, position }) => {
    if (end - start < hop) return undefined;
    const starts = [];
    for (let from = start % hop; from <= start && from + length <= samples.length; from += hop) starts.push(from);
    if (starts.length === 0) return undefined;
    const used =
      position + starts[0] < hop ? weights.subarray(depth - starts.length) : weights.subarray(0, starts.length);
    const row = new Float64Array(welch.bins);
    const total = sum(used);
    periodograms.delete(position + starts[0] - hop);
    starts.forEach((from, index) => {
      const power = periodograms.get(position + from) ?? welch.psd(samples.subarray(from, from + length), 'mean');
      periodograms.set(position + from, power);
      for (let bin = 0, weight = used[index] / total; bin < row.length; bin++) row[bin] += power[bin] * weight;
    });
    return row;
  });
  const frequencies = frequencyGrid(welch.bins, stretch.rate.over(length));
  return {
    ...rows,
    output: { rate: stretch.rate.over(hop), frequencies, unit: densityUnit(stretch.unit, 'psd'), quantity: 'psd' },
    needs: Ratio.of(length).over(stretch.rate),
  };
}

/** A finely sampled spectrogram, with a row for every hop of the segments. */
export const spectrogram2 = defineTransform({
  type: 'spectrogram2',
  summary: 'A finely sampled spectrogram, with a row for every hop of the segments.',
  details: 'As in GWpy, each row is a mean, with triangular weights, of the periodograms that cover its time.',
  options: z.strictObject(fftSegmentOptions).refine(...overlapFits),
  example: { fftLength: 0.5, overlap: 0.375 },
  emits: 'spectrogram',
  latency: ({ fftLength }) => fftLength.toNumber(),
  create: (options) => perChannel((stretch) => sizeChecked(stretch, weightedRows(stretch, options))),
});
