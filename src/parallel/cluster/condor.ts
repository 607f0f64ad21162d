import { join } from 'node:path';
import { UsageError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import type { Batch } from './batch.js';

/** The text of a submit file. Its paths are relative to the folder, since a DAG file cannot hold one with a space. */
function submitFile(name: 'shard' | 'merge', { memory = 2048, extras }: Batch): string {
  const stem = name === 'shard' ? 'shard-$(index)' : 'merge';
  const lines = [
    'universe = vanilla',
    `executable = ${name}.sh`,
    ...(name === 'shard' ? ['arguments = $(index)'] : []),
    `output = ${stem}.out`,
    `error = ${stem}.log`,
    'log = jobs.log',
    'request_cpus = 1',
    `request_memory = ${memory}`,
    'request_disk = 100M',
    'should_transfer_files = NO',
    ...extras,
    'queue',
  ];
  return `${lines.join('\n')}\n`;
}

/** Writes the DAG and submit files for HTCondor. Gives lines to print. */
export function writeCondorFiles(batch: Batch): string[] {
  const { folder, pending, extras } = batch;
  const odd = extras.find((line) => !/^\+?[\w.]+ *=.*[^\\\r\n]$/.test(line));
  if (odd !== undefined)
    throw new UsageError(`--scheduler-option ${quoted(odd)} is not one line such as accounting_group=NAME.`);
  const dag = [
    // Exit code 2 is an error in the spec, which a retry would not fix.
    ...pending.flatMap((index) => [
      `JOB shard${index} shard.sub`,
      `VARS shard${index} index="${index}"`,
      `RETRY shard${index} 2 UNLESS-EXIT 2`,
    ]),
    'JOB merge merge.sub',
    ...(pending.length > 0 ? [`PARENT ${pending.map((index) => `shard${index}`).join(' ')} CHILD merge`] : []),
  ];
  writeAtomically(join(folder, 'strainflow.dag'), `${dag.join('\n')}\n`);
  for (const name of ['shard', 'merge'] as const) writeAtomically(join(folder, `${name}.sub`), submitFile(name, batch));
  return [
    `Wrote a DAG of ${pending.length} shards and their merge. Submit it with:`,
    `cd ${quoted(folder)} && condor_submit_dag -force strainflow.dag`,
  ];
}
