import { resolve } from 'node:path';
import type { Command } from 'commander';
import type { Journal } from '../../core/element/journal.js';
import { noEffect } from '../../core/element/unused.js';
import { UsageError } from '../../core/errors.js';
import { originOf } from '../../core/run/origin.js';
import { isSameFile } from '../../core/run/outputs.js';
import { save } from '../../io/write.js';
import { finishSpec, mergeShards } from '../../parallel/jobs.js';
import { readShards, type ShardFile, shardsIn } from '../../parallel/shard-file.js';
import { writeReport } from '../../plot/report.js';
import { coverageOf, provenanceOf, upTo } from '../../series/provenance.js';
import type { Result } from '../../series/result.js';
import type { Spec } from '../../spec/load.js';
import { loadPlugins } from '../../spec/plugins.js';
import { execute } from '../execute.js';
import { OUT_FLAG } from '../flags.js';
import { earlierSpec, PLUGIN_FLAG, SET_FLAG, type SpecFlags, specFrom } from '../spec-flags.js';
import { summaryOf } from '../summary.js';
import { print, warn } from '../terminal.js';

interface Flags extends SpecFlags {
  output?: string;
  report?: string;
  spec?: string;
  out: string;
}

async function writeMerged(shards: readonly ShardFile[], flags: Flags): Promise<Journal> {
  const { output, report } = flags;
  const { record, journal } = await mergeShards(shards, await loadPlugins(flags.plugin));
  const { name } = shards[0].label;
  const provenance = provenanceOf(upTo(originOf(journal), [name]), coverageOf(record));
  for (const path of [output ?? [], report ?? []].flat()) {
    if (/\.html?$/i.test(path) || path === report) {
      const title = `${name}, from ${shards.length} shards`;
      await writeReport(path, { title, records: [record], journal, span: record });
    } else await save(path, record.value as Result, { provenance });
    journal.addFile('merge', resolve(path));
  }
  return journal;
}

async function merge(paths: string[], flags: Flags): Promise<void> {
  if (!flags.output && !flags.report && !flags.spec)
    throw new UsageError('Say what to make: -o FILE, --report PAGE or --spec SPEC.');
  if (flags.spec === undefined) {
    if (flags.set) warn(noEffect('--set', 'without --spec'));
    if (flags.out !== OUT_FLAG[2]) warn(noEffect('--out', 'without --spec. Put the folder in -o or --report'));
  }
  const spec = flags.spec === undefined ? undefined : await specFrom(flags.spec, flags);
  // A shard may hold a plugin's kind of result, which loading it registers.
  await loadPlugins(flags.plugin);
  const inputs = await shardsIn(paths);
  const lost = inputs.find((input) => [flags.output, flags.report].some((path) => path && isSameFile(path, input)));
  if (lost) throw new UsageError(`${lost} is one of the shards, and would be lost. Write to another path.`);
  const shards = await readShards(inputs);
  if (flags.output ?? flags.report) print(summaryOf(await writeMerged(shards, flags)));
  if (!spec) return;
  const fits = ({ fingerprint }: Spec): boolean => fingerprint === shards[0].label.spec;
  const own = fits(spec) ? spec : (earlierSpec(flags.spec ?? '', spec, fits) ?? spec);
  print(summaryOf(await execute((options) => finishSpec(own, shards, { ...options, outputDir: flags.out }))));
}

export function define(command: Command): void {
  command
    .argument('<files...>', "what 'run --shard' wrote: files, folders or globs")
    .option('-o, --output <file>', 'writes the result; the extension picks the format')
    .option('--report <page>', 'writes an HTML report of it')
    .option('--spec <spec>', 'runs the rest of the spec on it, sinks and all')
    .option(...SET_FLAG)
    .option(...OUT_FLAG)
    .option(...PLUGIN_FLAG)
    .action(merge);
}
