import { z } from 'zod';
import { defineSink } from '../core/element/define.js';
import type { Sink } from '../core/element/element.js';
import { seconds } from '../core/element/options.js';
import { messageOf } from '../core/errors.js';
import { formatForWriting } from '../formats/registry.js';
import { formatOption } from '../io/files/options.js';
import { FileWriter } from '../io/output/file-writer.js';
import { dtypeOption } from '../io/output/sample-type.js';
import { save } from '../io/write.js';

const options = z
  .strictObject({
    path: z.string().min(1).max(4096).describe('The file. Its extension picks the format.'),
    format: formatOption('The format, such as `ndscope`, in place of the one that the extension picks.').optional(),
    rotate: seconds('Starts a new file at each GPS multiple of this. `X1-BAND.h5` becomes `X1-BAND-GPS-DURATION.h5`.')
      .refine(({ isInteger }) => isInteger, 'The length must be a whole number of seconds.')
      .optional(),
    keep: z
      .int()
      .positive()
      .optional()
      .describe('With `rotate`: deletes all but this many of the newest files that this sink has written, in any run.'),
    dtype: dtypeOption.optional(),
    trim: z
      .boolean()
      .default(false)
      .describe('Leaves out the times at either end of a channel that no input file covered.'),
  })
  .superRefine(({ path, format, rotate, keep }, context) => {
    if (keep && !rotate) context.addIssue({ code: 'custom', path: ['keep'], message: 'The option needs rotate.' });
    try {
      formatForWriting(path, format);
    } catch (error) {
      context.addIssue({ code: 'custom', path: [format ? 'format' : 'path'], message: messageOf(error) });
    }
  });

const sink = defineSink({
  type: 'write',
  summary: 'Writes a stream to a file. The extension picks the format.',
  details:
    'Series are written whole, with NaN for gaps; tables add up their rows; of spectra and results the last is kept. ' +
    'Memory stays bounded, and a file appears only once it is whole.',
  options,
  example: { path: 'band.h5' },
  async open(given, context) {
    const format = formatForWriting(given.path, given.format);
    await format.prepare?.();
    return new FileWriter({ ...given, format }, context);
  },
});

function sinkOrSave(...given: Parameters<typeof sink>): Sink;
function sinkOrSave(...given: Parameters<typeof save>): Promise<void>;
function sinkOrSave(...given: Parameters<typeof sink> | Parameters<typeof save>): Sink | Promise<void> {
  return typeof given[0] === 'string' ? save(...(given as Parameters<typeof save>)) : sink(given[0]);
}

/**
 * `write({ path })` is a sink that writes a stream to a file. `await write(path, what)` writes a series, spectrum,
 * spectrogram, table or result that is in memory, or a list or `Map` of them. The extension picks the format.
 */
export const write = Object.assign(sinkOrSave, { role: sink.role, declaration: sink.declaration });
