import { type Command, InvalidArgumentError } from 'commander';
import type { Shard } from '../../core/element/context.js';
import { seconds } from '../../core/element/options.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import type { Checkpoints } from '../../core/run/options.js';
import type { Ratio } from '../../core/time/ratio.js';
import { runShard } from '../../parallel/jobs.js';
import type { SplitBy } from '../../parallel/shard-plan.js';
import { runSpec } from '../../parallel/threads.js';
import { checkpointsIn } from '../../spec/checkpoints.js';
import type { Spec } from '../../spec/load.js';
import { execute } from '../execute.js';
import { MAX_SHARDS, OUT_FLAG, splitFlag, WORKERS_FLAG } from '../flags.js';
import { earlierSpec, type SpecFlags, specFrom, withSpecFlags } from '../spec-flags.js';
import { summaryOf } from '../summary.js';
import { print } from '../terminal.js';

interface Flags extends SpecFlags {
  out: string;
  workers?: number;
  shard?: Shard;
  split?: SplitBy;
  checkpoint?: string;
  checkpointEvery?: Ratio;
  verbose?: boolean;
}

function parseShard(text: string): Shard {
  const [index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.slice(1).map(Number) ?? [NaN, NaN];
  if (index < count && count <= MAX_SHARDS) return { index, count };
  throw new InvalidArgumentError(
    `Write it as i/n, such as 0/4: i counts from 0 to n − 1, and n is at most ${MAX_SHARDS}.`,
  );
}

function parseStride(text: string): Ratio {
  const { data, error } = seconds('').safeParse(text);
  if (data) return data;
  throw new InvalidArgumentError(error.issues[0].message);
}

function checkpointsFor({ fingerprint }: Spec, { checkpoint, checkpointEvery, shard }: Flags): Checkpoints | undefined {
  if (checkpoint === undefined) {
    if (checkpointEvery) throw new UsageError('--checkpoint-every needs --checkpoint DIR.');
    return undefined;
  }
  const part = shard ? ` ${shard.index}/${shard.count}` : '';
  return checkpointsIn(checkpoint, { fingerprint: fingerprint + part }, checkpointEvery ?? 60);
}

function resumed(name: string, spec: Spec, flags: Flags): [Spec, Checkpoints | undefined] {
  try {
    return [spec, checkpointsFor(spec, flags)];
  } catch (error) {
    const earlier = earlierSpec(name, spec, (one) => checkpointsFor(one, flags) !== undefined);
    if (!earlier) throw error;
    return [earlier, checkpointsFor(earlier, flags)];
  }
}

async function run(name: string, flags: Flags): Promise<void> {
  const { out: outputDir, workers, shard, split = 'channel', plugin: plugins } = flags;
  if (shard && workers !== undefined && workers > 1)
    throw new UsageError('A shard runs on one thread. Leave out --workers, and use more shards.');
  const [spec, checkpoints] = resumed(name, await specFrom(name, flags), flags);
  if (shard)
    return print([
      await execute((options) => runShard(spec, shard, split, { ...options, outputDir, checkpoints }), flags),
    ]);
  const journal = await execute(
    (options) => runSpec(spec, { ...options, outputDir, checkpoints, workers, split, plugins }),
    flags,
  ).catch((error: unknown) => {
    // The user of a ready pipeline has not seen its YAML, so the error lists the params.
    if (error instanceof StrainflowError && name !== spec.file && !flags.set && spec.params.length > 0)
      error.message += `\nThe params of ${name}, which --set name=value changes: ${spec.params.join(', ')}.`;
    throw error;
  });
  const pipesData = spec.pipeline.nodes.some(({ element }) => element.declaration.type === 'stdout');
  print(summaryOf(journal), pipesData ? process.stderr : process.stdout);
}

export function define(command: Command): void {
  withSpecFlags(command)
    .option(...OUT_FLAG)
    .option(...WORKERS_FLAG)
    .option('--shard <i/n>', "runs one of n parts of the work, counting from 0, for 'merge' to join", parseShard)
    .addOption(splitFlag())
    .option('--checkpoint <dir>', 'keeps all state in this folder, and goes on from what is there')
    .option('--checkpoint-every <seconds>', 'seconds of data between checkpoints (default: 60)', parseStride)
    .option('--verbose', 'also logs each file written and each channel skipped')
    .action(run);
}
