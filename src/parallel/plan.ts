// A pipeline in two: the scan, which shards run, and the rest, which runs once on their merged result.
import { z } from 'zod';
import { suffixesOf } from '../core/element/chain.js';
import { channelMatcher } from '../core/element/channels.js';
import type { Context } from '../core/element/context.js';
import { defineSource } from '../core/element/define.js';
import type { Node, Reader, Sharding, Transform } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { UsageError } from '../core/errors.js';
import { feeding } from '../core/run/graph.js';
import type { RunOptions } from '../core/run/options.js';
import type { Pipeline } from '../core/run/pipeline.js';
import { runNodes } from '../core/run/runner.js';

export interface ShardPlan {
  readonly nodes: readonly Node[];
  /** The element whose results merge. */
  readonly scan: Node & { readonly element: Transform };
  readonly sharding: Sharding<Transform['options']>;
  /** The scan, and all that feeds it. */
  readonly upstream: readonly Node[];
  /** By the name of each transform that feeds the scan: what it adds to the names of channels. */
  readonly suffixes: ReadonlyMap<string, readonly string[]>;
}

export function cannotShard(reason: string): UsageError {
  return new UsageError(`This pipeline cannot be split into shards: ${reason}`);
}

/** Throws the reason if the pipeline cannot be sharded. */
export async function planShards({ nodes }: Pipeline): Promise<ShardPlan> {
  const scans = nodes.filter((node): node is ShardPlan['scan'] => 'sharding' in node.element.declaration);
  if (scans.length === 0) throw cannotShard('it has no element whose results merge, such as bruco. Run it whole.');
  if (scans.length > 1)
    throw cannotShard(`it has several scans (${scans.map(({ name }) => name).join(', ')}). Give each its own spec.`);
  const [scan] = scans;
  const sharding = scan.element.declaration.sharding as ShardPlan['sharding'];
  if (scan.element.options.outputStride)
    throw cannotShard(`${scan.name} has an outputStride, but shards merge only at the end. Remove it.`);
  const upstream = feeding(nodes, [scan]);
  const suffixes = new Map<string, readonly string[]>();
  for (const { name, element } of upstream.slice(0, -1)) {
    const what = `${name} (${element.declaration.type})`;
    if (element.role === 'transform') {
      const added = await suffixesOf(name, element);
      if (!added) throw cannotShard(`${what} needs all channels together. Write its output to a file, and scan that.`);
      suffixes.set(name, added);
    } else if (element.role === 'source' && !sharding.channels && !element.declaration.splitsWork) {
      throw cannotShard(`the source ${what} cannot split its work. Run it whole.`);
    }
  }
  return { nodes, scan, sharding, upstream, suffixes };
}

/** The names under which a channel of a source may reach the scan. */
export function namesAtScan({ upstream, suffixes }: ShardPlan, source: string, channel: string): string[] {
  const namesAt = new Map([[source, [channel]]]);
  let names: string[] = [];
  for (const { name, inputs } of upstream.filter(({ inputs }) => inputs.length > 0)) {
    // A join renames a channel that an earlier input has too.
    const renamed =
      inputs.length > 1 ? inputs.flatMap((input) => namesAt.get(input)?.map((one) => `${one}@${input}`) ?? []) : [];
    const fed = new Set([...inputs.flatMap((input) => namesAt.get(input) ?? []), ...renamed]);
    names = [...fed].flatMap((one) => (suffixes.get(name) ?? ['']).map((suffix) => one + suffix));
    namesAt.set(name, names);
  }
  return names;
}

/** Runs what the shards do not, with the frames of `open` in place of the scan's. */
export function runRest(plan: ShardPlan, open: (context: Context) => Reader, options: RunOptions): Promise<Journal> {
  const { type, emits } = plan.scan.element.declaration;
  const merged = defineSource({
    type,
    emits,
    summary: '',
    options: z.strictObject({}),
    example: {},
    open: (_, context) => open(context),
  })();
  const cut = plan.nodes.map((node) => (node === plan.scan ? { name: node.name, element: merged, inputs: [] } : node));
  const onlyForScan = new Set(plan.upstream.slice(0, -1));
  const nodes = feeding(
    cut,
    cut.filter((node) => !onlyForScan.has(node)),
  );
  // The shards have read the scan's channels. Here a source reads only what its other branches name.
  const named = new Map(
    [...onlyForScan].flatMap(({ name }) => {
      const patterns = nodes
        .filter(({ inputs }) => inputs.includes(name))
        .map(({ element, inputs }) => (inputs.length === 1 ? element.options.channels : undefined));
      return patterns.includes(undefined)
        ? []
        : [[name, channelMatcher(patterns.flatMap((some) => some ?? []))] as const];
    }),
  );
  return runNodes(nodes, {
    ...options,
    whole: plan.nodes,
    wants: (channel, source) => named.get(source)?.(channel) ?? true,
  });
}
