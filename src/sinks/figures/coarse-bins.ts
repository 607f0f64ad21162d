// A picture has fewer rows of pixels than a spectrum has bins. Keeping fewer bins leaves room for more columns of time.
import { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { firstWhere, mean } from '../../dsp/arrays.js';
import { magnitudesOf } from '../../plot/views/spectrogram.js';

const MAX_BINS = 1000;

/** The first bin of each group, and the end of the last. Groups widen with frequency, as on a logarithmic axis. */
function groupEdges(frequencies: Float64Array, [low, high]: readonly number[]): number[] {
  const { length } = frequencies;
  // One bin beyond each end fills the picture to its edges.
  const from = Math.max(firstWhere(length, (bin) => frequencies[bin] >= low) - 1, 0);
  const to = Math.min(firstWhere(length, (bin) => frequencies[bin] > high) + 1, length);
  const growth = to - from > MAX_BINS ? Math.log(to / (from + 1)) / (MAX_BINS / 2) : 0;
  const edges = [from];
  for (let edge = from; edge < to; edges.push(edge)) edge = Math.min(edge + Math.max(Math.round(edge * growth), 1), to);
  return edges;
}

function coarsened(buffer: SeriesBuffer, frange: readonly number[]): SeriesBuffer {
  const { frequencies, data, length, offset, rate, unit, quantity, gap, complex } = buffer;
  if (!frequencies) return buffer;
  const edges = groupEdges(frequencies, frange);
  const meansOf = (values: Float64Array, rows: number): Float64Array => {
    const means = new Float64Array(rows * (edges.length - 1));
    for (let row = 0, at = 0; row < rows; row++) {
      const first = row * frequencies.length;
      for (let group = 1; group < edges.length; group++)
        means[at++] = mean(values.subarray(first + edges[group - 1], first + edges[group]));
    }
    return means;
  };
  const sampling = { offset, rate, unit, quantity, frequencies: meansOf(frequencies, 1) };
  return new SeriesBuffer(
    data
      ? { ...sampling, data: meansOf(magnitudesOf({ data, complex }), length) }
      : { ...sampling, gap: gap as string, length },
  );
}

/** The frame's spectrograms within `frange`, in no more bins than a picture shows. */
export function withCoarseBins(frame: Frame, frange: readonly number[] = [0, Infinity]): Frame {
  const channels = Array.from(
    frame.channels,
    ([name, buffers]) => [name, buffers.map((one) => coarsened(one, frange))] as const,
  );
  return { ...frame, channels: new Map(channels) };
}
