import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { samplingOf, SeriesBuffer } from '../../core/stream/buffer.js';
import { mapChannels } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';

/** Moves the samples in time, as for a time slide or a clock that is off. */
export const shift = defineTransform({
  type: 'shift',
  summary: 'Moves the samples in time, as for a time slide or a clock that is off.',
  details: 'Only their times change. To join the result with other channels, move it by whole samples.',
  options: z.strictObject({ delay: seconds('By how much they become later.', { allow: 'negative' }) }),
  example: { delay: 0.25 },
  accepts: ['timeseries', 'complex', 'spectrogram'],
  emits: 'same',
  separable: true,
  create({ delay }) {
    const later = ({ start, end }: Segment): Segment => ({ start: start.plus(delay), end: end.plus(delay) });
    const moved = (buffer: SeriesBuffer): SeriesBuffer => {
      const { data, gap = '', length } = buffer;
      return new SeriesBuffer({
        ...samplingOf(buffer),
        offset: buffer.offset.plus(delay),
        ...(data ? { data } : { gap, length }),
      });
    };
    return stateless((frame) => ({
      ...mapChannels(frame, (buffers) => buffers.map(moved)),
      ...later(frame),
      records: frame.records.map((record) => ({ ...record, ...later(record) })),
    }));
  },
});
