import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { recordFrame } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { FrequencyResponseData } from './response.js';

/** Turns transfer functions into python-control's frequency-response data. */
export const frd = defineTransform({
  type: 'frd',
  summary: "Turns transfer functions into python-control's frequency-response data.",
  details: "Each channel is one output. Written as `.npz`, it opens as `control.frd(file['frdata'], file['omega'])`.",
  options: z.strictObject({}),
  example: {},
  accepts: ['spectrum'],
  emits: 'frd',
  create: () =>
    stateless((frame) => {
      const spectra = frame.records.filter(({ value }) => value instanceof FrequencySeries);
      // A frame may bring the results of several strides, each of which ends at its own time.
      const ends = new Map(spectra.map((record) => [record.end.toString(), record]));
      const records = [...ends.values()].map(({ start, end }) => {
        const responses = spectra.flatMap((one) => (one.end.equals(end) ? (one.value as FrequencySeries) : []));
        return { start, end, kind: 'frd', value: FrequencyResponseData.from(responses) };
      });
      return recordFrame(frame, records);
    }),
});
