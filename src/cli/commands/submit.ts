import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { packageFile } from '../../dsp/package-file.js';
import { writeScripts } from '../../parallel/cluster/batch.js';
import { writeCondorFiles } from '../../parallel/cluster/condor.js';
import { checkSlurmIdle, submitToSlurm } from '../../parallel/cluster/slurm.js';
import { inspect } from '../../parallel/plan.js';
import { shardOf, shardPath } from '../../parallel/shard-file.js';
import { planShard, shardedNode, type SplitBy } from '../../parallel/shard-plan.js';
import { countUpTo, MAX_SHARDS, OUT_FLAG, repeated, splitFlag } from '../flags.js';
import { type SpecFlags, specFrom, withSpecFlags } from '../spec-flags.js';
import { warn } from '../terminal.js';

interface Flags extends SpecFlags {
  shards: number;
  split?: SplitBy;
  scheduler: 'slurm' | 'condor';
  out: string;
  memory?: number;
  schedulerOption?: string[];
  dryRun?: boolean;
}

async function submit(name: string, flags: Flags): Promise<void> {
  const { shards: count, scheduler, memory, schedulerOption: extras = [], dryRun = false, plugin = [] } = flags;
  const spec = await specFrom(name, flags);
  const { split = 'channel' } = flags;
  const graph = await inspect(spec.pipeline.nodes);
  const { name: stem } = shardedNode(graph, split);
  // An element that cannot be cut is refused here, and not in every job.
  if (split === 'time') await planShard(graph, { index: 0, count }, split, {});
  const out = resolve(flags.out);
  // Each shard count has its own folder, so that a merge never mixes the shards of different splits.
  const folder = join(out, 'jobs');
  const parts = join(out, `shards-of-${count}`);
  if (scheduler === 'slurm' && !dryRun) checkSlurmIdle(folder);

  const pending: number[] = [];
  for (let index = 0; index < count; index++) {
    const path = shardPath(parts, stem, { index, count });
    // A shard file that cannot be read is treated as missing, and is made again.
    const found = existsSync(path) && (await shardOf(spec, path));
    if (!found || (found.label.by ?? 'channel') !== split) pending.push(index);
  }
  const batch = { folder, count, pending, memory, extras, dryRun };
  const strainflow = [process.execPath, packageFile('dist/cli/main.js')];
  const given = [
    ...Object.entries(spec.set).flatMap(([key, value]) => ['--set', `${key}=${value}`]),
    ...plugin.flatMap((path) => ['--plugin', resolve(path)]),
  ];
  writeScripts(batch, {
    shard: [
      ...strainflow,
      'run',
      resolve(spec.file),
      ...given,
      ...(flags.split ? ['--split', split] : []),
      '--out',
      parts,
    ],
    merge: [...strainflow, 'merge', parts, '--spec', resolve(spec.file), ...given, '--out', out],
  });
  if (pending.length < count) warn(`${count - pending.length} of ${count} shards are done already.`);
  console.log((scheduler === 'slurm' ? submitToSlurm(batch) : writeCondorFiles(batch)).join('\n'));
}

export function define(command: Command): void {
  withSpecFlags(command)
    .requiredOption('--shards <n>', 'how many parts', countUpTo(MAX_SHARDS))
    .addOption(new Option('--scheduler <name>', 'the batch system').choices(['slurm', 'condor']).makeOptionMandatory())
    .addOption(splitFlag())
    .option(...OUT_FLAG)
    .option('--memory <MiB>', 'memory to ask for, for each job', countUpTo(2 ** 24))
    .option('--scheduler-option <text>', 'a flag for sbatch, or a line for the HTCondor submit files', repeated)
    .option('--dry-run', "writes the scripts and prints Slurm's commands, without submitting")
    .action(submit);
}
