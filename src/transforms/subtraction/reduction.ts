import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { summarised } from '../../core/element/accumulate-channels.js';
import { defineTransform, stateless } from '../../core/element/define.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { groupBy } from '../../series/group-by.js';
import { powerOf } from '../range/power.js';
import { NoiseReduction } from './reduction-result.js';

type Spectrum = TimedRecord<FrequencySeries>;

function reductionOf(first: Spectrum, second: Spectrum): TimedRecord<NoiseReduction> & { channel: string } {
  const [before, after] = [first, second].map(({ value }) => powerOf(value));
  const { name, unit, frequencies } = before;
  const channel = second.channel ?? after.name;
  if (unit !== after.unit || !isDeepStrictEqual(frequencies, after.frequencies)) {
    throw new StrainflowError(
      `${channel} and ${name} differ in their unit or frequencies. Make both with one asd or psd.`,
    );
  }
  const value = new NoiseReduction({ name, unit, frequencies, before: before.data, after: after.data });
  const gaps = first.gaps && second.gaps && new Map([...first.gaps, ...second.gaps]);
  return { kind: 'noiseReduction', start: second.start, end: second.end, channel, value, ...(gaps && { gaps }) };
}

/** Compares spectra before and after cleaning: the noise removed in each band, and for strain the range gained. */
export const noiseReduction = defineTransform({
  type: 'noiseReduction',
  summary:
    'Compares spectra before and after cleaning: the noise removed in each band, and for strain the range gained.',
  details:
    'Feed it one `asd` or `psd` of both series. A band is a run of bins whose power has changed by over 10%, and somewhere ' +
    'by a factor of 2. Spectra of different times differ by chance too, which it does not allow for.',
  options: z.strictObject({
    before: z
      .string()
      .min(1)
      .optional()
      .describe('The channel with which the others are compared. Default: the first.'),
  }),
  example: { before: 'X1:STRAIN' },
  accepts: ['spectrum'],
  emits: 'noiseReduction',
  create: ({ before }) =>
    stateless((frame, context) => {
      const spectra = frame.records.filter((record): record is Spectrum => record.value instanceof FrequencySeries);
      const records = groupBy(spectra, ({ end }) => end.toString()).flatMap((set) => {
        const first = set.find(({ channel }) => before === undefined || channel === before);
        if (first && set.length > 1) {
          const results = set.flatMap((record) => (record === first ? [] : reductionOf(first, record)));
          return summarised(results, context) as typeof results;
        }
        const names = listNames(set.map(({ channel = '' }) => channel));
        context.lacksData(
          `The spectra are of ${names}. Give ${before ?? 'one'} and another: a list in 'from' joins streams.`,
        );
        return [];
      });
      return recordFrame(frame, records);
    }),
});
