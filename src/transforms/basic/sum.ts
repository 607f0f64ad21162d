import { z } from 'zod';
import { checkSampling } from '../../core/element/admit.js';
import { defineTransform, stateless } from '../../core/element/define.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { Track } from '../../core/stream/track.js';
import { sameUnit } from '../../core/units.js';

type Term = readonly [name: string, buffers: readonly SeriesBuffer[]];

function checkTerm([name, [buffer]]: Term, [firstName, [first]]: Term): void {
  checkSampling(buffer);
  const both = `${firstName} and ${name}`;
  if (!buffer.rate.equals(first.rate)) {
    throw new StrainflowError(
      `${both} are at ${first.rate.toString()} and ${buffer.rate.toString()} Hz. Resample them to one rate.`,
    );
  }
  if (!buffer.offset.equals(first.offset))
    throw new StrainflowError(`The samples of ${both} are misaligned. Correct the start time of one.`);
  if (buffer.unit && first.unit && !sameUnit(buffer.unit, first.unit)) {
    throw new StrainflowError(`${both} are in '${first.unit}' and '${buffer.unit}'. Convert one with gain.`);
  }
}

/** Adds channels into one. */
export const sum = defineTransform({
  type: 'sum',
  summary: 'Adds channels into one.',
  details: 'They must share a rate and a unit. Where any has a gap, so has the sum.',
  options: z.strictObject({
    name: z.string().min(1).optional().describe("The name of the result. Default: the first channel's."),
    weights: z.record(z.string(), z.number()).default({}).describe('Factors by channel; 1 for any not listed.'),
  }),
  example: { channels: ['X1:STRAIN', 'X1:AUX-A'], weights: { 'X1:AUX-A': -1 } },
  create({ name, weights: given }) {
    const weights = new Map(Object.entries(given));
    return stateless((frame) => {
      const terms = [...frame.channels];
      if (terms.length === 0) return frame;
      for (const term of terms) checkTerm(term, terms[0]);
      const unknown = [...weights.keys()].find((channel) => !frame.channels.has(channel));
      if (unknown)
        throw new StrainflowError(
          `weights names '${unknown}', which is no channel here. ${suggest(unknown, frame.channels.keys())}`,
        );

      const [[firstName, [first]]] = terms;
      const length = first.indexAt(frame.end);
      const gaps = terms.flatMap(([, buffers]) => buffers.filter(({ data }) => !data));
      const edges = new Set([
        length,
        ...gaps.flatMap(({ offset, end }) => [first.indexAt(offset), first.indexAt(end)]),
      ]);
      const total = new Float64Array(length);
      for (const [channel, buffers] of terms) {
        const weight = weights.get(channel) ?? 1;
        for (const { data = [], offset } of buffers) {
          for (let at = 0, from = first.indexAt(offset); at < data.length; at++) total[from + at] += weight * data[at];
        }
      }
      const track = new Track(first);
      for (const edge of [...edges].sort((a, b) => a - b)) {
        const time = first.timeAt(track.end);
        const gap = gaps.find(({ offset, end }) => !time.isBelow(offset) && time.isBelow(end));
        if (gap) track.fill(edge, gap.gap as string);
        else track.push(total.subarray(track.end, edge));
      }
      return { ...frame, channels: new Map([[name ?? firstName, track.buffers(0, length)]]) };
    });
  },
});
