import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { recordFrame } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { groupBy } from '../../series/group-by.js';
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
      const records = groupBy(spectra, ({ end }) => end.toString()).map((group) => {
        const { start, end } = group[group.length - 1];
        const value = FrequencyResponseData.from(group.map((one) => one.value as FrequencySeries));
        return { start, end, kind: 'frd', value };
      });
      return recordFrame(frame, records);
    }),
});
