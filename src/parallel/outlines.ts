// What a pipeline's sources hold, found once before the partitions start.
import { channelMatcher } from '../core/element/channels.js';
import { Context } from '../core/element/context.js';
import type { Node, ReadRequest, Outline } from '../core/element/element.js';
import { located } from '../core/errors.js';
import { feedsOnlyScans } from '../core/run/graph.js';
import type { RunOptions } from '../core/run/options.js';
import { openReader, type When, whenOf } from '../core/run/when.js';
import { Ratio } from '../core/time/ratio.js';
import { type Segment, SegmentList } from '../core/time/segments.js';
import { powerOfTwoBelow } from '../formats/support/content.js';
import { loadOf } from './assign.js';
import { splitsWork } from './plan.js';
import type { Routes } from './routes.js';

// Samples that a partition takes between two answers to the main thread. Their output waits in memory.
const STEP_SAMPLES = 2 ** 22;
// A run has at least this many steps, so that it shows progress and stops soon when told to.
const LEAST_STEPS = 32;
// Nanoseconds to read a sample that needs no decoding.
const PLAIN_COST = 1;

/** By source. One that is live, or may not give the same data twice, is absent. */
export type Outlines = ReadonlyMap<string, Outline>;

/** What the main thread must know of the data that partitions read. */
export interface Extent {
  /** By source, in order. */
  readonly channels: ReadonlyMap<string, readonly string[]>;
  readonly frameDurations: ReadonlyMap<string, Ratio>;
  readonly span?: Segment;
  /** The seconds of data that are asked for at a time. */
  readonly step: Ratio;
}

export function isRepeatable(node: Node): boolean {
  return node.element.role === 'source' && (node.element.declaration.isRepeatable === true || splitsWork(node));
}

/** Every partition reads the condition's channels for itself. A part in time needs the samples that hold at its start. */
function withCondition(outline: Outline, when: When, matches: (channel: string) => boolean): Outline {
  const spacings = when.names.flatMap((name) => outline.channels.get(name)?.rate.inverse() ?? []);
  return {
    ...outline,
    channels: new Map([...outline.channels].filter(([name]) => matches(name) && when.isAsked(name))),
    leadIn: spacings.reduce((a, b) => Ratio.max(a, b), Ratio.ZERO),
  };
}

/** Outlines the sources of a pipeline, or those of them that are among `names`. */
export async function outlineSources(
  nodes: readonly Node[],
  { logger, signal, checkpoints }: RunOptions,
  names?: readonly string[],
): Promise<Outlines> {
  const outlines = new Map<string, Outline>();
  for (const node of nodes) {
    const { name, element } = node;
    if (element.role !== 'source' || !isRepeatable(node) || names?.includes(name) === false) continue;
    // Its warnings are given when it is read, but the progress of a download must be told now.
    const quiet = logger && {
      debug: logger.debug.bind(logger),
      info: logger.info.bind(logger),
      warn: (): void => undefined,
    };
    const { run } = new Context(name);
    try {
      const when = whenOf(element);
      const reader = await openReader(
        element,
        when,
        new Context(name, { ...run, logger: quiet, signal: signal ?? run.signal }),
      );
      try {
        const { span } = reader;
        const matches = channelMatcher(element.options.channels ?? ['*']);
        const wants: ReadRequest['wants'] = (channel, isOnRequest) =>
          when?.needs(channel, isOnRequest) || matches(channel);
        const outline = splitsWork(node)
          ? span && { span, channels: new Map(), frameDuration: Ratio.of(1) }
          : await reader.outline?.({ wants, takesLongFrames: !checkpoints && feedsOnlyScans(nodes, name) });
        if (outline) outlines.set(name, when ? withCondition(outline, when, matches) : outline);
      } finally {
        await reader.close?.();
      }
    } catch (error) {
      throw located(name, error);
    }
  }
  return outlines;
}

/** Of the `sources` that were outlined, for partitions that each read one part in `count` of the channels. */
export function extentOf(outlines: Outlines, sources: readonly string[], count: number): Extent {
  const own = [...outlines].filter(([name]) => sources.includes(name));
  const span = new SegmentList(own.map(([, outline]) => outline.span)).extent;
  const flow = own.flatMap(([, { channels }]) => [...channels.values()]).reduce((sum, one) => sum + loadOf(one, 1), 0);
  const seconds = span?.end.minus(span.start).toNumber() ?? LEAST_STEPS;
  const usual = powerOfTwoBelow(Math.min((STEP_SAMPLES * count) / flow, seconds / LEAST_STEPS));
  return {
    channels: new Map(own.map(([name, { channels }]) => [name, [...channels.keys()]])),
    frameDurations: new Map(own.map(([name, { frameDuration }]) => [name, frameDuration])),
    span,
    // With steps shorter than a frame, no partition could be even one frame ahead of another, and they would take turns.
    step: own.reduce((step, [, { frameDuration }]) => Ratio.max(step, frameDuration), usual),
  };
}

/** By channel that the partitions take: the nanoseconds of work for each of its seconds. */
export function loadsOf(outlines: Outlines, routes: Routes): Map<string, number> {
  const loads = new Map<string, number>();
  for (const [source, { channels, isPlain }] of outlines) {
    for (const [channel, sampling] of channels) {
      const { isTaken, cost } = routes.of(source, channel, isPlain ? PLAIN_COST : undefined);
      if (isTaken) loads.set(channel, (loads.get(channel) ?? 0) + loadOf(sampling, cost));
    }
  }
  return loads;
}
