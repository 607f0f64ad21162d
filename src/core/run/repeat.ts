// Further passes over recorded data, for the accumulators that ask for them.
import { loaded, suffixesOf } from '../element/chain.js';
import type { Context } from '../element/context.js';
import type { Node, Transform } from '../element/element.js';
import type { Journal } from '../element/journal.js';
import { listNames, StrainflowError } from '../errors.js';
import type { TimedRecord } from '../stream/frame.js';
import { feeding } from './graph.js';
import type { RunOptions } from './options.js';
import { ownSink } from './own-sink.js';

type TransformNode = Node & { readonly element: Transform };

/** Whether all the sources that feed a node can be read again. */
export function isFedByRepeatable(node: Node, nodes: readonly Node[]): boolean {
  return feeding(nodes, [node]).every(({ element }) => element.role !== 'source' || element.declaration.isRepeatable);
}

/** Narrows the sources to `channels`, if every transform on the way keeps a channel's name at the start of its outputs'. */
async function narrowedTo(channels: readonly string[], upstream: readonly Node[]): Promise<RunOptions> {
  for (const { name, element } of upstream) {
    if (element.role === 'transform' && !(await suffixesOf(name, element))) return {};
  }
  // As in a shard, an element must not complain of the channels that it no longer gets.
  return { shard: { index: 0, count: 1 }, wants: (channel) => channels.some((name) => name.startsWith(channel)) };
}

/** What an element said of an earlier pass gives way to what it says of this one. */
function replaceEntries(journal: Journal, pass: Journal, name: string): void {
  for (const list of ['skipped', 'warnings'] as const) {
    for (const [key, { element }] of journal[list]) if (element === name) journal[list].delete(key);
    for (const [key, entry] of pass[list]) if (entry.element === name) journal[list].set(key, entry);
  }
}

/**
 * The last record of `node` after the passes that it asks for. It stays as it is if the data cannot be had again, and
 * then says for itself what it lacks.
 */
export async function repeated(
  record: TimedRecord,
  node: TransformNode,
  nodes: readonly Node[],
  context: Context,
  run: (nodes: readonly Node[], options: RunOptions) => Promise<Journal>,
): Promise<TimedRecord> {
  const { declaration } = node.element;
  const { signal, journal } = context.run;
  const upstream = feeding(nodes, [node]).slice(0, -1);
  if (!declaration.repeat || !context.mayRepeat) return record;
  const again = declaration.repeat(record.value, (await loaded(node.element)).options, context);
  if (!again) return record;

  let last: TimedRecord | undefined;
  const keep = ownSink('pass', ({ records }) => (last = records.at(-1) ?? last));
  const once = { ...declaration, load: undefined, repeat: undefined };
  const element = { role: 'transform', declaration: once, options: again.options } as Transform;
  const pass = [...upstream, { ...node, element }, { name: `${node.name} pass`, element: keep, inputs: [node.name] }];
  context.log('debug', again.channels ? `reads ${listNames(again.channels)} again` : 'reads the data again');
  try {
    const passed = await run(pass, { signal, ...(again.channels && (await narrowedTo(again.channels, upstream))) });
    if (!last || signal.aborted) return record;
    if (!again.channels) replaceEntries(journal, passed, node.name);
    context.found(passed.findings.get(node.name) ?? journal.findings.get(node.name) ?? []);
  } catch (error) {
    if (!(error instanceof StrainflowError)) throw error;
    context.warn(`A second pass over the data failed, so the result is that of the first. ${error.message}`);
    return record;
  }
  return repeated({ ...record, value: last.value }, node, nodes, context, run);
}
