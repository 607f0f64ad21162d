// The options and the processor that `budget` and `compareResponse` share.
import { z } from 'zod';
import { stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { StrainflowError, within } from '../../core/errors.js';
import { recordFrame } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { Result } from '../../series/result.js';
import { givenOption, givenValue } from '../support/given.js';

type Curves = FrequencySeries | readonly FrequencySeries[] | ReadonlyMap<string, FrequencySeries>;

const listOf = (curves: unknown): unknown[] => (curves instanceof Map ? [...curves.values()] : [curves].flat());

export const modelOptions = {
  model: givenOption(
    (value): value is Curves => listOf(value).every((curve) => curve instanceof FrequencySeries),
    'some FrequencySeries',
    "A simulation's curves: a `.npz`, HDF5 or CSV file, or spectra.",
  ),
  unit: z.string().default('').describe('The unit of the curves for which the file gives none.'),
};

type Options = z.output<z.ZodObject<typeof modelOptions>>;

export async function loadModel<Given extends Options>(options: Given): Promise<Given> {
  if (typeof options.model !== 'string') return options;
  const { readCurves } = await import('../../io/read-curves.js');
  return { ...options, model: await readCurves(options.model, options) };
}

export function curvesOf({ model, unit }: Options): readonly FrequencySeries[] {
  const curves = listOf(givenValue(model, 'readCurves')) as FrequencySeries[];
  return curves.map((curve) => (curve.unit || !unit ? curve : curve.with(curve.data, { unit })));
}

/** Makes a transform that turns each spectrum into a result of this kind. */
export function eachSpectrum(kind: string, compare: (spectrum: FrequencySeries) => Result): Processor {
  return stateless((frame, context) => {
    if (frame.channels.size > 0) throw new StrainflowError('The input is a series in time. Give spectra.');
    const records = frame.records.flatMap(({ value, ...record }) =>
      value instanceof FrequencySeries
        ? { ...record, kind, value: within(`channel ${record.channel}`, () => compare(value)) }
        : [],
    );
    if (records.length > 0) context.found(records.flatMap(({ value }) => value.summary?.() ?? []));
    return recordFrame(frame, records);
  });
}
