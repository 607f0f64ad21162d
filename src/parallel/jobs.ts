// What the jobs of a cluster do: run one shard, or merge them all.
import { resolve } from 'node:path';
import { Context, type Shard } from '../core/element/context.js';
import type { AnyFactory } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { StrainflowError } from '../core/errors.js';
import { checkWritableFile } from '../core/files.js';
import { lockOutput } from '../core/lock.js';
import type { RunOptions } from '../core/run/options.js';
import { type Frame, recordFrame, type TimedRecord } from '../core/stream/frame.js';
import { formatForWriting } from '../formats/registry.js';
import { save } from '../io/write.js';
import { loadSpec, type Spec } from '../spec/load.js';
import { Registry } from '../spec/registry.js';
import { finishedRecords, mergeParts, runPart } from './part.js';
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
    await save(
      path,
      new ShardFile(
        {
          ...shard,
          spec: spec.fingerprint,
          name,
          type: element.declaration.type,
          source: { file: resolve(spec.file), set: spec.set },
        },
        part,
      ),
    );
    return path;
  } finally {
    unlock();
  }
}

/** The plan of the shards' spec, if its file is still there and unchanged. */
async function planOf({ label }: ShardFile, elements: readonly AnyFactory[]): Promise<ShardPlan | undefined> {
  try {
    const spec = label.source && loadSpec(label.source.file, { set: label.source.set, elements });
    return spec?.fingerprint === label.spec ? await planShards(spec.pipeline) : undefined;
  } catch (error) {
    if (error instanceof StrainflowError) return undefined;
    throw error;
  }
}

/** The scan's result, and a journal of what it found and skipped. `elements` are those of any plugins. */
export async function mergeShards(
  shards: readonly ShardFile[],
  elements: readonly AnyFactory[],
): Promise<{ record: TimedRecord; journal: Journal }> {
  const { name, type } = shards[0].label;
  const { sharding } = new Registry(elements).get(type).declaration as Pick<ShardPlan, 'sharding'>;
  const context = new Context(name);
  const parts = shards.map(({ part }) => part);
  const plan = await planOf(shards[0], elements);
  const [record] = plan ? await finishedRecords(parts, plan, context) : mergeParts(parts, sharding, context);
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
  const parts = shards.map(({ part }) => part);
  async function* frames(context: Context): AsyncGenerator<Frame> {
    for (const record of await finishedRecords(parts, plan, context)) yield recordFrame(record, [record]);
  }
  return runRest(plan, (context) => ({ frames: () => frames(context) }), options);
}
