import { inSeries, separable, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { widthOf } from '../../core/stream/buffer.js';
import type { TimedRecord } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';

/** Changes the spectra among a stream's records, and passes all else on. */
export function changeSpectra(change: (spectrum: FrequencySeries) => FrequencySeries): Processor {
  const changed = (record: TimedRecord): TimedRecord =>
    record.value instanceof FrequencySeries ? { ...record, value: change(record.value) } : record;
  return separable(stateless((frame) => ({ ...frame, records: frame.records.map(changed) })));
}

/** Makes a transform of a change to spectra, which it also makes to each row of a spectrogram. */
export function perSpectrum(change: (spectrum: FrequencySeries) => FrequencySeries, nanReason: string): Processor {
  const rows = (stretch: Stretch): Omit<StretchProcessor, 'state' | 'finish'> => {
    const width = widthOf(stretch);
    const like = new FrequencySeries(new Float64Array(width), { ...stretch, frequencies: stretch.frequencies ?? [0] });
    const { unit, quantity, complex, frequencies } = change(like);
    return {
      output: { unit, quantity, complex, frequencies },
      nanReason,
      push: (samples) =>
        Array.from(
          { length: samples.length / width },
          (_, row) => change(like.with(samples.subarray(row * width, (row + 1) * width))).data,
        ),
    };
  };
  return inSeries({ spectra: changeSpectra(change), rows: perChannel(rows, { takes: ['spectrogram'] }) });
}
