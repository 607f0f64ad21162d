import { z } from 'zod';
import { accumulate, accumulateOptions, accumulatorLatency } from '../../core/element/accumulate.js';
import { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { gpsTime } from '../../core/element/options.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { StrainflowError } from '../../core/errors.js';
import { cropFrame } from '../../core/stream/frame.js';
import type { TimeLike } from '../../core/time/gps.js';
import type { Segment } from '../../core/time/segments.js';
import type { TimeSeriesDict } from '../../series/dict.js';
import { extentOf } from '../../series/frames.js';
import { overlapFits } from '../spectra/welch-options.js';
import { couplingOptions, Injection, PHASES } from './injection.js';
import type { CouplingResult } from './result.js';

function span(description: string): z.ZodType<Segment, readonly [TimeLike, TimeLike]> {
  return z
    .tuple([gpsTime('Its start.'), gpsTime('Its end.')], { error: 'It must be a pair of times: [start, end].' })
    .refine(([start, end]) => start.isBelow(end), 'The start must be before the end.')
    .transform(([start, end]) => ({ start, end }))
    .describe(description);
}

/** Coupling functions from a witness to every other channel, by an injection against its background. */
export const coupling = defineTransform({
  type: 'coupling',
  summary: 'Coupling functions from a witness to every other channel, by an injection against its background.',
  details:
    "The root of the target's gain in power over the witness's, where both are excited; an upper limit where only " +
    'the witness is. One result for each target, under its name.',
  options: z
    .strictObject({
      injection: span('When the witness was made loud: [start, end].'),
      background: span('A quiet time to compare it with: [start, end].'),
      ...couplingOptions,
      ...accumulateOptions,
    })
    .refine(...overlapFits)
    .refine(({ injection: a, background: b }) => !(a.start.isBelow(b.end) && b.start.isBelow(a.end)), {
      path: ['background'],
      error: 'It overlaps the injection. Take a time before or after it.',
      when: ({ issues }) => issues.length === 0,
    }),
  example: { witness: 'X1:AUX-A', background: [1126259446, 1126259466], injection: [1126259470, 1126259486] },
  emits: 'coupling',
  latency: accumulatorLatency,
  create(options) {
    const spectra = new Injection(options, options);
    return accumulate('coupling', options, {
      state: spectra.state,
      add(frame, context): void {
        for (const phase of PHASES) {
          const part = cropFrame(frame, options[phase].start, options[phase].end);
          if (part.start.isBelow(part.end)) spectra.add(phase, part, context);
        }
      },
      results: (seen, final, context) =>
        spectra.results(final, context, seen).map((value) => ({ channel: value.target.name, value })),
    });
  },
});

const inMemory = z.strictObject(couplingOptions).refine(...overlapFits);

/** The options of `coupling`, but for its times. */
export type CouplingOptions = z.input<typeof inMemory>;

/** What `coupling` gives for each target, from two recordings that need not share a clock. */
export function estimateCoupling(
  injection: TimeSeriesDict,
  background: TimeSeriesDict,
  options: CouplingOptions = {},
): Map<string, CouplingResult> {
  const data = { injection, background };
  const [during, without] = [injection, background].map((dict) => extentOf(dict.values()));
  if (!during || !without) throw new StrainflowError('The data is empty. Give the witness and a target, twice.');
  const spectra = new Injection(parseOptions('coupling', inMemory, options), {
    injection: during,
    background: without,
  });
  const context = new Context('coupling');
  for (const phase of PHASES) for (const frame of data[phase].toFrames()) spectra.add(phase, frame, context);
  return new Map(spectra.results(true, context).map((result) => [result.target.name, result]));
}
