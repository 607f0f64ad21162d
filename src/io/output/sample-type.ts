// Writing samples as float32, as the sites store them.
import { choice } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Content, Format, SaveOptions } from '../../formats/format.js';

export const dtypeOption = choice(
  ['float64', 'float32'],
  'The type of the samples of series and spectrograms, in HDF5, GWF, NumPy and Zarr files. Default: `float64`.',
);

// Below this a float32 has fewer than its 24 bits.
const LEAST_NORMAL = 2 ** -126;

/** The content, checked as it is read for values that the type would spoil. */
export function inSampleType(format: Format, content: Content, { dtype, path, warn }: SaveOptions): Content {
  if (dtype !== 'float32') return content;
  if (content.channels.length === 0) {
    warn(`${path} gets no series or spectrogram, so dtype is ignored.`);
    return content;
  }
  if (!format.takesFloat32) {
    warn(`${format.title} has its own type of sample, so dtype is ignored for ${path}.`);
    return content;
  }
  const warned = new Set<string>();
  const check = (name: string, data: Float64Array = new Float64Array(0)): void => {
    let largest = 0;
    for (let at = 0; at < data.length; at++) largest = Math.max(largest, Math.abs(data[at]));
    if (Math.fround(largest) === Infinity) {
      throw new StrainflowError(
        `Cannot write ${path}: ${name} reaches ${largest}, too large for float32. Leave out dtype.`,
      );
    }
    if (largest === 0 || largest >= LEAST_NORMAL * 2 ** 10 || warned.has(name)) return;
    warned.add(name);
    warn(
      `${name} is too small for float32, so ${path} loses digits of it, or has zeros. Leave out dtype, or scale it.`,
    );
  };
  return {
    ...content,
    read(name, span): SeriesBuffer[] {
      const buffers = content.read(name, span);
      for (const { data } of buffers) check(name, data);
      return buffers;
    },
  };
}
