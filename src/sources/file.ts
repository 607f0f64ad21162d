import { z } from 'zod';
import { defineSource } from '../core/element/define.js';
import { inputPath, seconds, textList } from '../core/element/options.js';
import { Ratio } from '../core/time/ratio.js';
import { findFiles } from '../io/files/find.js';
import { isInOrder, OUT_OF_ORDER, readOptions } from '../io/files/options.js';
import { streamFiles } from '../io/files/stream.js';
import { paced, pacedOptions } from './live/paced.js';

const options = z
  .strictObject({
    path: inputPath(textList('A file, folder, glob or LAL cache, or a list of them.')),
    ...readOptions,
    bufferDuration: seconds('Length of each frame. Default: 1 s, or more for slow channels.').optional(),
    ...pacedOptions,
  })
  .refine(isInOrder, OUT_OF_ORDER);

/** Reads files of any known format, in slices. */
export const file = defineSource({
  type: 'file',
  isRepeatable: true,
  summary: 'Reads files of any known format, in slices.',
  details:
    'Files are joined in order of time, and those of the same time give their channels side by side. Where two hold ' +
    'the same samples, the one that starts first wins. Spectra, tables and saved results come as records.',
  options,
  example: { path: 'H-H1_LOSC_4_V2-1126259446-32.hdf5' },
  emits: 'any',
  files: async ({ path }) => (await findFiles(path)).map((entry) => entry.path),
  async open(given, context) {
    const bufferDuration = given.bufferDuration ?? (given.pace > 0 ? Ratio.of(1) : undefined);
    const settings = { ...given, bufferDuration, tellsSearched: true };
    return paced(await streamFiles(await findFiles(given.path), settings, context), given, context);
  },
});
