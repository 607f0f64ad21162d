// What the jobs of a cluster do: run one shard, or merge them all.
import { resolve } from 'node:path';
import { Context, type Shard } from '../core/element/context.js';
import type { Journal } from '../core/element/journal.js';
import { StrainflowError } from '../core/errors.js';
import { checkWritableFile } from '../core/files.js';
import { lockOutput } from '../core/lock.js';
import type { RunOptions } from '../core/run/options.js';
import { type Frame, recordFrame, type TimedRecord } from '../core/stream/frame.js';
import { formatForWriting } from '../formats/registry.js';
import { save } from '../io/write.js';
import type { Spec } from '../spec/load.js';
import type { Registry } from '../spec/registry.js';
import { mergeParts, runPart } from './part.js';
import { planShards, runRest, type ShardPlan } from './plan.js';
import { ShardFile, shardPath } from './shard-file.js';

/** Runs one shard of a spec, and gives the path of its file. */
export async function runShard(spec: Spec, shard: Shard, options: RunOptions): Promise<string> {
  const plan = await planShards(spec.pipeline);
  const { name, element } = plan.scan;
  const path = resolve(shardPath(options.outputDir ?? '.', name, shard));
  checkWritableFile(path);
  await formatForWriting(path).prepare?.();
  const unlock = lockOutput(path);
  try {
    const part = await runPart(plan, shard, options);
    // A file would pass for a finished shard, and then be merged with whole ones.
    if (options.signal?.aborted)
      throw new StrainflowError(`Shard ${shard.index}/${shard.count} was stopped before its end. Run it again.`);
    await save(path, new ShardFile({ ...shard, spec: spec.fingerprint, name, type: element.declaration.type }, part));
    return path;
  } finally {
    unlock();
  }
}

/** The scan's result, and a journal of what it found and skipped. */
export function mergeShards(
  shards: readonly ShardFile[],
  registry: Registry,
): { record: TimedRecord; journal: Journal } {
  const { name, type } = shards[0].label;
  const { sharding } = registry.get(type).declaration as Pick<ShardPlan, 'sharding'>;
  const context = new Context(name);
  const [record] = mergeParts(
    shards.map(({ part }) => part),
    sharding,
    context,
  );
  if (!record) throw new StrainflowError('No shard holds a result. Check the logs of their runs.');
  return { record, journal: context.run.journal };
}

/** Runs the rest of a spec on its merged shards, which gives the files of one whole run. */
export async function finishSpec(spec: Spec, shards: readonly ShardFile[], options: RunOptions): Promise<Journal> {
  const plan = await planShards(spec.pipeline);
  if (shards[0].label.spec !== spec.fingerprint) {
    throw new StrainflowError(
      `The shards are mismatched with ${spec.file}: give it the same spec and --set as they had.`,
    );
  }
  const frames = (context: Context): Frame[] =>
    mergeParts(
      shards.map(({ part }) => part),
      plan.sharding,
      context,
    ).map((record) => recordFrame(record, [record]));
  return runRest(plan, (context) => ({ frames: () => frames(context) }), options);
}
