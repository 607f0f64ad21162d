import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../core/errors.js';
import { isSameFile } from '../../core/run/outputs.js';
import { Pipeline } from '../../core/run/pipeline.js';
import { write } from '../../sinks/write.js';
import { filterRows } from '../../transforms/expressions/filter-rows.js';
import { execute } from '../execute.js';
import { sourceOf, takingNames, withFetchFlags } from '../fetching.js';
import { passingFlags, WHERE_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { summaryOf } from '../summary.js';
import { print } from '../terminal.js';

interface Flags extends ReadFlags, SpanFlags {
  where?: string;
  to?: string;
  rotate?: string;
  dtype?: 'float32' | 'float64';
}

async function convert(paths: string[], { where, to, rotate, dtype, ...reading }: Flags): Promise<void> {
  if (paths.length < 2 && !(reading.channels && reading.start))
    throw new UsageError('convert needs a file to read and a file to write: convert IN OUT.');
  const inputs = paths.slice(0, -1);
  const output = paths[paths.length - 1];
  if (inputs.some((input) => isSameFile(input, output)))
    throw new UsageError(`${output} is an input, and would be lost. Name another file to write.`);
  // A shell expands `convert *.h5` to a list, whose last file would be overwritten.
  if (inputs.length > 1 && existsSync(output) && inputs.some((input) => extname(input) === extname(output))) {
    throw new UsageError(
      `${output} exists, and may be meant as one more input. Name a new file to write, or delete it first.`,
    );
  }
  const pipeline = new Pipeline();
  const data = pipeline.from(sourceOf(inputs, reading));
  (where === undefined ? data : data.pipe(filterRows({ where }))).to(
    write({ path: output, format: to, rotate, dtype, trim: true }),
  );
  print(summaryOf(await execute((options) => pipeline.run(options))));
}

export function define(command: Command): void {
  withSpanFlags(command)
    .usage('[options] <in...> <out>')
    .argument('<files...>', 'files, folders, globs, LAL caches or channel names to read; then the file to write')
    .option(...WHERE_FLAG)
    .option('--to <name>', 'the format to write, such as ndscope (default: by the extension)')
    .option('--gap <policy>', 'for times that no file covers: gap (the default), error, or a value to pad with')
    .option('--rotate <seconds>', 'writes one file for each GPS span of this length')
    .option('--dtype <type>', 'float32 or float64 (the default), for HDF5, GWF, NumPy and Zarr')
    .action(passingFlags(takingNames(convert, 1)));
  withFetchFlags(withReadFlags(command));
}
