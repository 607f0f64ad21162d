import { z } from 'zod';
import { FLAT } from '../../core/element/admit.js';
import { type Block, blocks } from '../../core/element/blocks.js';
import { defineTransform } from '../../core/element/define.js';
import { gpsTime, sampleRate, seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { qFrequencies, qScanRecord } from '../../dsp/q-scan.js';
import { qTiling } from '../../dsp/q-tiling.js';
import { whitenRecord } from '../../dsp/whitening.js';
import { sizeChecked } from '../support/output-size.js';
import { frange, Q_QUANTITY, qTilingOptions } from './q-options.js';
import { checkPictureSize } from './q-scan.js';

const options = z
  .strictObject({
    ...qTilingOptions,
    frange: frange.prefault([20, 1024]),
    logf: z.boolean().default(true).describe('Spaces the output frequencies in equal ratios.'),
    fres: z
      .number()
      .positive()
      .optional()
      .describe('With `logf` the count of frequencies (default 500), else their step (0.5 Hz).'),
    tres: seconds('Time between output rows: another way to give `outputRate`.').optional(),
    outputRate: sampleRate('Output rows per second. Default: 64.').optional(),
    outputStride: seconds('Length of the blocks. Each shows the Q of its own loudest tile.').prefault(4),
    margin: seconds('Data on either side of a block that its spectrum and medians also use: 2 or more.').prefault(6),
    whiten: z.boolean().optional().describe('Whitens each block first. Default: unless it comes from `whiten`.'),
    gps: gpsTime('In the block that holds this time, the loudest tile is looked for only around it.').optional(),
    search: seconds('How long a span around `gps`.').prefault(0.5),
  })
  .refine(({ tres, outputRate }) => !tres || !outputRate || tres.inverse().equals(outputRate), {
    path: ['tres'],
    error: 'It disagrees with outputRate. Give one of them.',
  });

// Seconds: the least that one whitening filter fits in.
const SHORTEST = Ratio.of(2);

function scanner(stretch: Stretch, given: z.output<typeof options>): StretchProcessor {
  const { rate, origin } = stretch;
  const { gps, search, whiten = stretch.quantity !== 'whitened' } = given;
  const outputRate = given.outputRate ?? given.tres?.inverse() ?? Ratio.of(64);
  const stride = samplesIn(given.outputStride, rate, 'outputStride');
  const margin = samplesIn(given.margin, rate, 'margin', 0);
  const least = Math.max(SHORTEST.times(rate).ceil(), 16);
  const reach = Math.max(margin, least);
  const hertz = rate.toNumber();
  // One band for the whole run, whatever the length of a block at the end of a stretch.
  const { band } = qTiling(given, (stride + 2 * reach) / hertz, hertz);
  const frequencies = qFrequencies(band, given);
  checkPictureSize(Ratio.min(given.outputStride, SHORTEST).times(outputRate).ceil(), frequencies.length);

  const scan = ({ samples, start, end, position }: Block): Float64Array | undefined => {
    const [first, from, to] = [0, start, end].map((index) => stretch.start.plus(Ratio.of(position + index).over(rate)));
    const [row, lastRow] = [from, to].map((time) => time.minus(origin).times(outputRate).ceil());
    if (row === lastRow || samples.length < least) return undefined;
    checkPictureSize(lastRow - row, frequencies.length);
    const lead = origin.plus(Ratio.of(row).over(outputRate)).minus(first).toNumber();
    const times = tabulate(lastRow - row, (index) => lead + index / outputRate.toNumber());
    const span =
      gps && !gps.isBelow(from) && gps.isBelow(to) ? [gps.minus(search.over(2)), gps.plus(search.over(2))] : [from, to];
    const [low, high] = span.map((time) => time.minus(first).toNumber());
    const duration = samples.length / hertz;
    const tiling = qTiling({ ...given, frange: band }, duration, hertz);
    const { loudest, values } = qScanRecord(whiten ? whitenRecord(samples, hertz) : samples, {
      tiling,
      duration,
      search: [low, high],
      times,
      frequencies,
    });
    return loudest.energy > 0 ? values : values.fill(NaN);
  };
  const scanned = blocks(stretch, { stride, before: reach, after: reach }, scan);
  const output = { rate: outputRate, frequencies, unit: '', quantity: Q_QUANTITY };
  return { ...scanned, output, needs: Ratio.of(least).over(rate), nanReason: FLAT };
}

/** Energy against time and frequency at constant Q, for seeing transients. */
export const qtransform = defineTransform({
  type: 'qtransform',
  summary: 'Energy against time and frequency at constant Q, for seeing transients.',
  details:
    "Each block, with its margins, is what GWpy's `q_transform` makes of it, on one frequency axis for the whole run. " +
    'With an `outputStride` as long as the data, it is the transform of the whole record.',
  options,
  example: { frange: [20, 60], fres: 40 },
  emits: 'spectrogram',
  latency: ({ outputStride, margin }) => outputStride.plus(Ratio.max(margin, SHORTEST)).toNumber(),
  unused: ({ gps }) => ({ search: !gps && 'without gps' }),
  create: (given) => perChannel((stretch) => sizeChecked(stretch, scanner(stretch, given))),
});
