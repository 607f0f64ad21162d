// One shard's share of a scan, and the merging of all shares.
import { z } from 'zod';
import { loaded } from '../core/element/chain.js';
import { NOT_IN_DATA } from '../core/element/channels.js';
import type { Context, Shard } from '../core/element/context.js';
import { defineSink, inSeries, stateless } from '../core/element/define.js';
import type { Node, Processor, Transform } from '../core/element/element.js';
import type { EventCounts, JournalEntry } from '../core/element/journal.js';
import type { RunOptions } from '../core/run/options.js';
import { repeated } from '../core/run/repeat.js';
import { runNodes } from '../core/run/runner.js';
import { filterChannels, type TimedRecord } from '../core/stream/frame.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { isResult } from '../series/result.js';
import { mergeCounts } from '../transforms/transients/searched.js';
import { inShard } from './assign.js';
import { cannotShard, namesAtScan, type ShardPlan } from './plan.js';

export interface Part {
  /** Absent if the shard had nothing to do. */
  readonly record?: TimedRecord;
  readonly skipped: readonly (readonly [channel: string, JournalEntry])[];
  readonly warnings: readonly JournalEntry[];
  readonly eventCounts: ReadonlyMap<string, EventCounts>;
}

/** What a shard's sources read, and its scan, which must not see what is read only to make the target.
 * `untaken` is told of the channels that the scan leaves out. */
async function assignChannels(
  plan: ShardPlan,
  shard: Shard,
  untaken: Set<string>,
): Promise<{ wants?: RunOptions['wants']; scan: Node }> {
  const { element } = plan.scan;
  const { target, isTaken } = plan.sharding.channels?.((await loaded(element)).options) ?? {};
  if (!isTaken) return { scan: plan.scan };
  const foreign = new Set<string>();
  const wants = (channel: string, source: string): boolean => {
    const names = namesAtScan(plan, source, channel);
    const witnesses = names.filter((name) => name !== target && isTaken(name));
    for (const name of names) if (!isTaken(name) && !name.slice(channel.length).includes('@')) untaken.add(name);
    if (witnesses.length > 0 && inShard(channel, shard)) return true;
    for (const name of witnesses) foreign.add(name);
    return names.some((name) => name === target);
  };
  const share = stateless((frame) => filterChannels(frame, (name) => !foreign.has(name)));
  const create = (options: Transform['options']): Processor =>
    inSeries({ share, scan: element.declaration.create(options) });
  return {
    wants,
    scan: { ...plan.scan, element: { ...element, declaration: { ...element.declaration, create } } as Transform },
  };
}

/** Runs one shard. `onFrame` is told how far the scan has come, and the run waits for it. */
export async function runPart(
  plan: ShardPlan,
  shard: Shard,
  options: RunOptions,
  onFrame?: (start: Offset, end: Offset) => void | Promise<void>,
): Promise<Part> {
  let record: TimedRecord | undefined;
  const keep = defineSink({
    type: 'shard',
    summary: '',
    options: z.strictObject({}),
    example: {},
    open(_, context) {
      if (context.run.live)
        throw cannotShard('its source is live, and shards merge only at the end. Run it on one thread.');
      return {
        write(frame) {
          record = frame.records.at(-1) ?? record;
          return onFrame?.(frame.start, frame.end);
        },
      };
    },
  })();
  const untaken = new Set<string>();
  const { wants, scan } = await assignChannels(plan, shard, untaken);
  const nodes = [
    ...plan.upstream.slice(0, -1),
    scan,
    { name: `${scan.name} shard`, element: keep, inputs: [scan.name] },
  ];
  const { skipped, warnings, eventCounts } = await runNodes(nodes, { ...options, shard: { ...shard, untaken }, wants });
  return { record, skipped: [...skipped], warnings: [...warnings.values()], eventCounts };
}

/** The record that one run would have given. What the shards skipped, and what is found, goes in the journal. */
export function mergeParts(parts: readonly Part[], sharding: ShardPlan['sharding'], context: Context): TimedRecord[] {
  const { journal } = context.run;
  const listed = parts.map(({ skipped }) => new Map(skipped));
  const skipped = parts.flatMap((part) => part.skipped).sort(([a], [b]) => (a < b ? -1 : 1));
  for (const [channel, { element, text }] of skipped) {
    if (text !== NOT_IN_DATA || listed.every((own) => own.has(channel))) journal.addSkipped(element, channel, text);
  }
  for (const { element, text } of parts.flatMap(({ warnings }) => warnings)) journal.addWarning(element, text);
  for (const element of parts[0].eventCounts.keys()) {
    const counts = parts.flatMap(({ eventCounts }) => eventCounts.get(element) ?? []);
    mergeCounts(journal, element, counts);
  }
  const records = parts.flatMap(({ record }) => record ?? []);
  if (records.length === 0) return [];
  const value = sharding.merge(
    records.map((record) => record.value),
    context,
  );
  if (isResult(value)) context.found(value.summary?.() ?? []);
  const start = records.map((record) => record.start).reduce((a, b) => Ratio.min(a, b));
  return [{ ...records[0], start, end: records.map(({ end }) => end).reduce((a, b) => Ratio.max(a, b)), value }];
}

/** The merged record of a scan's shards, after the further passes that it asks for. */
export async function finishedRecords(
  parts: readonly Part[],
  plan: ShardPlan,
  context: Context,
): Promise<TimedRecord[]> {
  const [record] = mergeParts(parts, plan.sharding, context);
  return record ? [await repeated(record, plan.scan, plan.nodes, context, runNodes)] : [];
}
