// What the main thread runs: the pipeline with each split in the place of its elements.
import { channelMatcher } from '../core/element/channels.js';
import type { Node, Transform } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { withValues } from '../core/element/parse-options.js';
import { feeding } from '../core/run/graph.js';
import type { RunOptions } from '../core/run/options.js';
import { runNodes } from '../core/run/runner.js';
import { StreamMerger } from './merge-stream.js';
import type { Graph, Inspected } from './plan.js';
import { sourceNode, withFrames } from './sources.js';
import type { Stage } from './stage.js';
import type { Extent } from './outlines.js';

const STEPS = '(steps)';

/** Stands where the transform stood, and gives its output. */
function mergerNode(transform: Inspected, stage: Stage): Node {
  const { name } = transform;
  const element = transform.element as Transform;
  const create = (): StreamMerger => new StreamMerger(transform, stage);
  const declaration = { ...element.declaration, load: undefined, unused: undefined, create };
  const options = withValues(element.options, { channels: undefined });
  return { name, inputs: [stage.split.name], element: { ...element, declaration, options } as unknown as Transform };
}

/** The nodes through which a split is fed. The runner has its `Stage` do the work of the last. */
function stageNodes(stage: Stage, { checkpoints }: RunOptions): Node[] {
  const { name, inputs } = stage.split;
  const { extent } = stage.options;
  const steps = sourceNode(STEPS, { span: extent?.span, frames: ({ from }) => stage.steps(from, checkpoints?.every) });
  const element = { ...steps.element, role: 'transform' } as unknown as Transform;
  return extent ? [steps, { name, element, inputs: [STEPS] }] : [{ name, element, inputs }];
}

/** A source that the partitions read too reads here only what the other branches name, if they all name some. */
function narrowing(
  nodes: readonly Node[],
  source: string,
  { channels }: Extent,
): ((channel: string) => boolean) | undefined {
  const lists = nodes
    .filter(({ inputs }) => inputs.includes(source))
    .map(({ element, inputs }) => (inputs.length === 1 ? element.options.channels : undefined));
  // A list that matches nothing must see all the names, to offer the nearest.
  const isNarrow = (list?: string[]): boolean =>
    list !== undefined && (channels.get(source)?.some(channelMatcher(list)) ?? true);
  return lists.every(isNarrow) ? channelMatcher(lists.flatMap((list) => list ?? [])) : undefined;
}

/** Runs `nodes`, which by default are the whole pipeline, on the merged output of the stages. */
export function runRest(
  graph: Graph,
  stages: readonly Stage[],
  options: RunOptions,
  nodes = graph.nodes,
): Promise<Journal> {
  const reading = stages.find((stage) => stage.options.extent);
  const extent = reading?.options.extent;
  const isRead = ({ name, inputs }: Node): boolean =>
    inputs.length === 0 && (reading?.split.nodes.includes(name) ?? false);
  const all = nodes.flatMap((node): Node[] => {
    const { name } = node;
    const stage = stages.find(({ split }) => split.exports.includes(name));
    const first = stage?.split.exports[0] === name ? stageNodes(stage, options) : [];
    if (stage) return [...first, mergerNode(graph.transforms.get(name) as Inspected, stage)];
    const frameDuration = extent?.frameDurations.get(name);
    return [isRead(node) ? withFrames(node, (reader, request) => reader.frames({ ...request, frameDuration })) : node];
  });
  const isInside = ({ name }: Node): boolean =>
    stages.some(({ split }) => split.nodes.includes(name) && !split.exports.includes(name));
  const rest = feeding(
    all,
    all.filter((node) => !isInside(node)),
  );
  const twins = rest
    .filter(isRead)
    .map(({ name }) => name)
    .filter((name) => !graph.transforms.has(name));
  const wanted = new Map(twins.map((name) => [name, narrowing(rest, name, extent as Extent)]));
  return runNodes(rest, {
    ...options,
    whole: graph.nodes,
    remotes: new Map(stages.map((stage) => [stage.split.name, stage])),
    endTogether: options.checkpoints && twins.length === 1 ? [STEPS, ...twins] : [],
    wants: (channel, source) => wanted.get(source)?.(channel) ?? true,
  });
}
