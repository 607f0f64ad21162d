import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { UsageError } from '../../core/errors.js';
import type { Batch } from '../../parallel/cluster/batch.js';
import { writeCondorFiles } from '../../parallel/cluster/condor.js';
import { checkSlurmIdle, submitToSlurm } from '../../parallel/cluster/slurm.js';
import { inspect } from '../../parallel/plan.js';
import { shardOf, shardPath } from '../../parallel/shard-file.js';
import { planShard, shardedNode, type SplitBy } from '../../parallel/shard-plan.js';
import type { Spec } from '../../spec/load.js';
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
  transfer?: boolean;
  dryRun?: boolean;
}

/** What `--set` gives is written into the jobs' scripts, and HTCondor sends those to other machines. */
function warnOfSecrets({ pipeline, set }: Spec): void {
  for (const { name, element } of pipeline.nodes) {
    const { token, url } = element.options as Record<string, unknown>;
    for (const [param, value] of Object.entries(set)) {
      const exposure = `--set ${param} puts the ${value === token ? 'token' : 'address'} of ${name} in the job files.`;
      if (value === token) warn(`${exposure} Use tokenFile.`);
      if (value === url && element.declaration.type === 'webhook')
        warn(`${exposure} If it is secret, write it in the spec.`);
    }
  }
}

async function submit(name: string, flags: Flags): Promise<void> {
  const { shards: count, scheduler, memory, schedulerOption: extras = [], dryRun = false, plugin = [] } = flags;
  if (flags.transfer && scheduler === 'slurm')
    throw new UsageError('--transfer is for HTCondor, since Slurm needs a shared file system. Leave it out.');
  const spec = await specFrom(name, flags);
  warnOfSecrets(spec);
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
  const batch: Batch = {
    spec: { ...spec, file: resolve(spec.file) },
    plugins: plugin.map((path) => resolve(path)),
    split: flags.split,
    out,
    folder,
    parts,
    count,
    pending,
    memory,
    extras,
    dryRun,
    warn,
  };
  if (pending.length < count) warn(`${count - pending.length} of ${count} shards are done already.`);
  const lines = scheduler === 'slurm' ? submitToSlurm(batch) : await writeCondorFiles(batch, flags.transfer ?? false);
  console.log(lines.join('\n'));
}

export function define(command: Command): void {
  withSpecFlags(command)
    .requiredOption('--shards <n>', 'how many parts', countUpTo(MAX_SHARDS))
    .addOption(new Option('--scheduler <name>', 'the batch system').choices(['slurm', 'condor']).makeOptionMandatory())
    .addOption(splitFlag())
    .option(...OUT_FLAG)
    .option('--memory <MiB>', 'memory to ask for, for each job', countUpTo(2 ** 24))
    .option('--scheduler-option <text>', 'a flag for sbatch, or a line for the HTCondor submit files', repeated)
    .option('--transfer', 'for an HTCondor pool with no shared file system: sends each shard all that it needs')
    .option('--dry-run', "writes the scripts and prints Slurm's commands, without submitting")
    .action(submit);
}
