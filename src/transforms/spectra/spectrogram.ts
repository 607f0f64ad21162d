import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { Ratio } from '../../core/time/ratio.js';
import { rowLatency, type RowOptions, spectrogramRows } from './spectrogram-rows.js';
import { fftSegmentOptions, method, overlapFits } from './welch-options.js';

const options = z
  .strictObject({
    stride: seconds('Time between rows. Default: `fftLength`, or else 1.').optional(),
    ...fftSegmentOptions,
    fftLength: seconds('Length of each segment. Default: `stride`.').optional(),
    method: method.prefault('median'),
  })
  .refine(({ stride, fftLength = stride, overlap }) => overlapFits[0]({ fftLength, overlap }), overlapFits[1]);

function filled(given: z.output<typeof options>): RowOptions {
  const { stride = given.fftLength ?? Ratio.of(1), fftLength = stride } = given;
  return { ...given, stride, fftLength };
}

/** Power spectral density against time. */
export const spectrogram = defineTransform({
  type: 'spectrogram',
  summary: 'Power spectral density against time.',
  details: 'Each row is stamped with the start of its stride, and also takes in half an overlap on either side.',
  options,
  example: { stride: 2, fftLength: 1 },
  emits: 'spectrogram',
  latency: (given) => rowLatency(filled(given)),
  create: (given) => perChannel((stretch) => spectrogramRows(stretch, filled(given))),
});
