// Which elements of a pipeline run in partitions, and which run once on what the partitions give.
import { loaded } from '../core/element/chain.js';
import { createProcessor } from '../core/element/define.js';
import type { Node, Processor, Transform } from '../core/element/element.js';
import { located } from '../core/errors.js';
import { feeding } from '../core/run/graph.js';

/** Elements that each partition runs on its own share of the data. It is data, as checkpoints and shards store it. */
export interface Split {
  readonly name: string;
  /** The streams that the main thread sends it. There are none if it has sources, which each partition opens itself. */
  readonly inputs: readonly string[];
  readonly nodes: readonly string[];
  /** Those of them whose output is merged. */
  readonly exports: readonly string[];
}

/** A transform with its files read, and a processor that only tells what it is like. */
export interface Inspected extends Node, Pick<Transform, 'declaration' | 'options'> {
  readonly processor: Processor;
}

export interface Graph {
  readonly nodes: readonly Node[];
  readonly transforms: ReadonlyMap<string, Inspected>;
}

export interface SplitRules {
  /** Whether each partition can open a source for itself. */
  readonly reads: (source: Node) => boolean;
  /** Whether the main thread may send the partitions their input. */
  readonly feeds?: boolean;
  /** False for an element whose output must not be merged. */
  readonly merges?: (transform: Inspected) => boolean;
}

/** The name of the split that has the sources. */
export const READING = '(partitions)';

export const SERIES_KINDS = ['timeseries', 'complex', 'spectrogram'];

export async function inspect(nodes: readonly Node[]): Promise<Graph> {
  const transforms = new Map<string, Inspected>();
  for (const node of nodes) {
    if (node.element.role !== 'transform') continue;
    try {
      const ready = await loaded(node.element);
      transforms.set(node.name, { ...node, ...ready, processor: createProcessor(ready) });
    } catch (error) {
      throw located(node.name, error);
    }
  }
  return { nodes, transforms };
}

/** A scan has one result for all its channels, which its declaration knows how to merge. */
export function isScan({ declaration }: Inspected): boolean {
  return declaration.sharding !== undefined;
}

export function isAccumulator(transform: Inspected): boolean {
  return isScan(transform) || transform.processor.merging !== undefined;
}

/** An average that forgets ages when any channel has data, which only a thread that sees them all can know. */
export function forgets({ options }: Inspected): boolean {
  return options.averagingTime !== undefined && options.outputStride !== undefined;
}

export function splitsWork({ element }: Node): boolean {
  return element.role === 'source' && element.declaration.splitsWork === true;
}

function carriesSeries(name: string, graph: Graph): boolean {
  const transform = graph.transforms.get(name);
  const { emits = 'timeseries' } = transform?.declaration ?? {};
  return transform && emits === 'same'
    ? transform.inputs.every((input) => carriesSeries(input, graph))
    : SERIES_KINDS.includes(emits);
}

/** The adapters say how their channels and records are ordered. An element that is only declared separable does not. */
function isOrdered({ declaration: { separable, accepts = SERIES_KINDS }, inputs }: Inspected, graph: Graph): boolean {
  const takesSeries = accepts.some((kind) => SERIES_KINDS.includes(kind));
  return separable === undefined && takesSeries && inputs.every((input) => carriesSeries(input, graph));
}

/** Why a transform cannot run in partitions that read the sources, if all that feeds it does. */
export function whyWhole(transform: Inspected, { nodes, transforms }: Graph): string | undefined {
  const { declaration, processor, inputs } = transform;
  if (!isScan(transform) && !processor.suffixes) return 'needs all channels together';
  if (forgets(transform)) return 'forgets old data at a pace that all channels set together';
  if (inputs.flatMap((input) => transforms.get(input) ?? []).some(isAccumulator)) return 'works on merged results';
  const sources = feeding(nodes, [transform]).filter((node) => node.inputs.length === 0);
  const needsSplitWork = declaration.sharding && !declaration.sharding.channels;
  return needsSplitWork && !sources.every(splitsWork) ? 'has a source that cannot split its work' : undefined;
}

/** The sources that partitions read, with all that can follow them. `merged` gains those whose output can be merged. */
function readingNodes(graph: Graph, rules: SplitRules, merged: Set<string>): Node[] {
  const inside = new Map<string, Node>();
  // After a join of transforms, the order of the channels depends on when each branch delivers.
  const unordered = new Set<string>();
  for (const node of graph.nodes) {
    const { name, inputs } = node;
    const transform = graph.transforms.get(name);
    if (inputs.length === 0 && rules.reads(node)) inside.set(name, node);
    if (!transform || !inputs.every((input) => inside.has(input)) || whyWhole(transform, graph)) continue;
    inside.set(name, node);
    const joinsTransforms = inputs.length > 1 && inputs.some((input) => graph.transforms.has(input));
    if (joinsTransforms || inputs.some((input) => unordered.has(input))) unordered.add(name);
    const canMerge = isScan(transform) || (isOrdered(transform, graph) && !unordered.has(name));
    if (canMerge && (rules.merges?.(transform) ?? true)) merged.add(name);
  }
  const ends = [...inside.values()].filter(({ name }) => merged.has(name));
  return feeding(graph.nodes, ends);
}

/** The rest of what can be split, as trees that each start from one stream of the main thread. */
function fedSplits(graph: Graph, merged: Set<string>): Omit<Split, 'exports'>[] {
  const splitOf = new Map<string, Omit<Split, 'exports'> & { nodes: string[] }>();
  for (const transform of graph.transforms.values()) {
    const { name, inputs, declaration, processor } = transform;
    const isSplittable = declaration.sharding
      ? declaration.sharding.channels !== undefined
      : processor.suffixes && isOrdered(transform, graph);
    if (merged.has(name) || !isSplittable) continue;
    const parent =
      inputs.length === 1 && !isScan(transform) && !forgets(transform) ? splitOf.get(inputs[0]) : undefined;
    const split = parent ?? { name: `(partitions of ${name})`, inputs, nodes: [] };
    split.nodes.push(name);
    splitOf.set(name, split);
    merged.add(name);
  }
  return [...new Set(splitOf.values())];
}

/**
 * Finds what the main thread takes from each split: the ends of its branches, and whatever else is used outside it. An
 * element that is used outside but is not `merged` runs on the main thread as well.
 */
export function withExports(
  nodes: readonly Node[],
  splits: readonly Omit<Split, 'exports'>[],
  merged: ReadonlySet<string>,
): Split[] {
  const feeders = new Set(nodes.flatMap(({ inputs }) => inputs));
  const inside = new Set(splits.flatMap((split) => split.nodes));
  const needed = new Set(splits.flatMap(({ inputs }) => inputs));
  for (const { name, inputs } of nodes.toReversed()) {
    if (!inside.has(name) || !feeders.has(name)) needed.add(name);
    if (needed.has(name) && !merged.has(name)) for (const input of inputs) needed.add(input);
  }
  return splits.map((split) => ({
    ...split,
    exports: split.nodes.filter((name) => needed.has(name) && merged.has(name)),
  }));
}

/** The splits of a pipeline by channel. The one that reads the sources comes first. */
export function splitByChannel(graph: Graph, rules: SplitRules): Split[] {
  const merged = new Set<string>();
  const nodes = readingNodes(graph, rules, merged).map(({ name }) => name);
  const reading = nodes.length > 0 ? [{ name: READING, inputs: [], nodes }] : [];
  return withExports(graph.nodes, [...reading, ...(rules.feeds ? fedSplits(graph, merged) : [])], merged);
}

/** A split's nodes as its partitions wire them. What the main thread sends comes from a source named as the split is. */
export function nodesOf({ nodes }: Graph, split: Split): Node[] {
  const own = nodes.filter(({ name }) => split.nodes.includes(name));
  return split.inputs.length === 0 ? own : own.with(0, { ...own[0], inputs: [split.name] });
}
