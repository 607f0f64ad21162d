// What one shard does. Jobs cannot see each other, so each makes the whole plan, and `merge` checks that they agree.
import { createHash } from 'node:crypto';
import type { Shard } from '../core/element/context.js';
import { UsageError } from '../core/errors.js';
import { feeding } from '../core/run/graph.js';
import type { RunOptions } from '../core/run/options.js';
import { assignChannels } from './assign.js';
import { splitByTime } from './by-time.js';
import type { Share } from './messages.js';
import { type Graph, type Inspected, isScan, READING, type Split, splitByChannel, whyWhole } from './plan.js';
import { Routes } from './routes.js';
import type { MergePlan } from './shard-file.js';
import { extentOf, loadsOf, outlineSources } from './outlines.js';

export type SplitBy = 'channel' | 'time';

export interface ShardPlan {
  readonly graph: Graph;
  readonly share: Share;
  readonly merge: MergePlan;
  /** The same in all shards that share out the work alike. Absent if they do it as the first release did. */
  readonly digest?: string;
}

export function cannotShard(reason: string): UsageError {
  return new UsageError(`This pipeline cannot be split into shards: ${reason}`);
}

/** The first release ran its one scan in shards, with what feeds it, and nothing else. */
export function releasedSplit(graph: Graph): Split {
  const scans = [...graph.transforms.values()].filter(isScan);
  const nodes = feeding(graph.nodes, scans).map(({ name }) => name);
  return { name: READING, inputs: [], nodes, exports: scans.map(({ name }) => name) };
}

/** The element that the shards' files are named after. It throws the reason if the pipeline has nothing to share out. */
export function shardedNode(graph: Graph, by: SplitBy): Inspected {
  const transforms = [...graph.transforms.values()];
  if (transforms.length === 0) throw cannotShard('it has no transform. Run it whole.');
  const scans = transforms.filter(isScan);
  if (by === 'time') return transforms[0];
  const isSplit = splitByChannel(graph, { reads: () => true }).length > 0;
  // A scan is the bulk of the work, so it is not left to the merge.
  for (const { name } of scans.length > 0 || isSplit ? feeding(graph.nodes, scans) : transforms) {
    const transform = graph.transforms.get(name);
    const reason = transform && whyWhole(transform, graph);
    const remedy = 'Use --workers, or write to a file what can be shared out.';
    if (reason) throw cannotShard(`${name} (${transform.declaration.type}) ${reason}. ${remedy}`);
  }
  if (!isSplit) throw cannotShard('it has no element whose results merge, such as bruco or triggers. Run it whole.');
  return scans[0] ?? transforms[0];
}

function digestOf(plan: unknown): string {
  return createHash('sha256').update(JSON.stringify(plan)).digest('hex').slice(0, 16);
}

export async function planShard(
  graph: Graph,
  { index, count }: Shard,
  by: SplitBy | 'released',
  options: RunOptions,
): Promise<ShardPlan> {
  if (by === 'released') {
    const split = releasedSplit(graph);
    return { graph, share: { split, index, count }, merge: { split, extent: extentOf(new Map(), [], count) } };
  }
  if (by === 'time') {
    const { split, extent, shares, tolerances } = splitByTime(graph, await outlineSources(graph.nodes, options), count);
    const share = { split, index, count, time: shares[index], frameDurations: extent.frameDurations };
    return { graph, share, merge: { split, extent, tolerances }, digest: digestOf([split, shares]) };
  }
  const [likely] = splitByChannel(graph, { reads: () => true });
  const sources = graph.nodes.filter(({ name, inputs }) => inputs.length === 0 && likely.nodes.includes(name));
  const outlines = await outlineSources(graph.nodes, options, likely.nodes);
  // Where the channels are not known beforehand, their names share them out, and only a scan's result can be merged.
  const isKnown = outlines.size === sources.length;
  const [split] = isKnown ? [likely] : splitByChannel(graph, { reads: () => true, merges: isScan });
  if (!split) throw cannotShard('its source is live, or cannot list its channels beforehand. Use --workers.');
  const owners = isKnown ? new Map<string, number>() : undefined;
  if (owners) assignChannels(loadsOf(outlines, new Routes(graph, split)), owners, new Array<number>(count).fill(0));
  const extent = extentOf(isKnown ? outlines : new Map(), split.nodes, count);
  const share = { split, index, count, owners, frameDurations: extent.frameDurations };
  return { graph, share, merge: { split, extent }, digest: digestOf([split, [...(owners ?? [])]]) };
}
