// One shard's share of a scan, and the merging of all shares.
import { z } from 'zod';
import { loaded } from '../core/element/chain.js';
import { NOT_IN_DATA } from '../core/element/channels.js';
import type { Context, Shard } from '../core/element/context.js';
import { defineSink } from '../core/element/define.js';
import type { JournalEntry } from '../core/element/journal.js';
import { runNodes, type RunOptions } from '../core/run/runner.js';
import type { TimedRecord } from '../core/stream/frame.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { isResult } from '../series/result.js';
import { cannotShard, type ShardPlan } from './plan.js';

export interface Part {
  /** Absent if the shard had nothing to do. */
  readonly record?: TimedRecord;
  readonly skipped: readonly (readonly [channel: string, JournalEntry])[];
  readonly warnings: readonly JournalEntry[];
}

/** Runs one shard. `onFrame` is told how far the scan has come, and the run waits for it. */
export async function runPart(
  { scan, sharding, upstream }: ShardPlan,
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
  const nodes = [...upstream, { name: `${scan.name} shard`, element: keep, inputs: [scan.name] }];
  const journal = await runNodes(nodes, {
    ...options,
    shard,
    wants: sharding.wants?.((await loaded(scan.element)).options, shard),
  });
  return { record, skipped: [...journal.skipped], warnings: [...journal.warnings.values()] };
}

/** The record that one run would have given. What the shards skipped, and what is found, goes in the journal. */
export function mergeParts(parts: readonly Part[], sharding: ShardPlan['sharding'], context: Context): TimedRecord[] {
  const { journal } = context.run;
  const listed = parts.map(({ skipped }) => new Map(skipped));
  for (const [channel, { element, text }] of parts
    .flatMap(({ skipped }) => skipped)
    .sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (text !== NOT_IN_DATA || listed.every((skipped) => skipped.has(channel)))
      journal.addSkipped(element, channel, text);
  }
  for (const { element, text } of parts.flatMap(({ warnings }) => warnings)) journal.addWarning(element, text);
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
