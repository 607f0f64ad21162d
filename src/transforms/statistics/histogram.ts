import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { admitChannels } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { interval } from '../../core/element/options.js';
import { messageOf } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import { binaryEdges, checkedEdges, evenEdges, MAX_BINS, slotOf } from '../../series/histogram/bins.js';
import { fromSlots, type Histogram } from '../../series/histogram/histogram.js';
import { channelResults } from '../support/channel-results.js';
import { allData, checkSimultaneous, namedChannel, runsAcross } from '../support/simultaneous.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    histogram: Histogram;
  }
}

/** Bins that follow the data are all moved whenever it leaves them. */
const MAX_WIDENING = 10_000;

const options = z
  .strictObject({
    bins: z
      .union([z.int().min(1).max(MAX_BINS), z.array(z.number())], {
        error: `It must be a count from 1 to ${MAX_BINS}, or a list of edges.`,
      })
      .default(100)
      .describe('How many bins, or every edge.'),
    range: interval(z.number(), 'The outer edges. Default: bins that widen to hold all the data.').optional(),
    log: z.boolean().default(false).describe('Bins of equal ratio. It needs `range`.'),
    weights: z.string().min(1).optional().describe('A channel that gives the weight of each sample of the others.'),
    ...accumulateOptions,
  })
  .superRefine((given, context) => {
    const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
    if (typeof given.bins !== 'number' && (given.range || given.log))
      refuse('bins', 'A list of edges leaves no use for range or log.');
    else if (given.log && !given.range) refuse('log', 'It needs a range, such as [0.001, 10].');
    else if (typeof given.bins === 'number' && !given.range && (given.bins < 2 || given.bins > MAX_WIDENING)) {
      refuse('bins', `Without a range, it must be from 2 to ${MAX_WIDENING}.`);
    } else if (context.issues.length === 0) {
      try {
        fixedEdges(given);
      } catch (error) {
        refuse(given.range ? 'range' : 'bins', messageOf(error));
      }
    }
  });

type Options = z.output<typeof options>;

function fixedEdges({
  bins,
  range,
  log,
}: {
  bins: number | number[];
  range?: [number, number];
  log: boolean;
}): Float64Array | undefined {
  return typeof bins === 'number' ? range && evenEdges(...range, bins, log) : checkedEdges(bins);
}

interface Lane {
  readonly unit: string;
  readonly xunit: string;
  edges: Float64Array;
  /** With the underflow first and the overflow last. */
  totals: Float64Array;
  squares: Float64Array;
  /** Of the samples, where those set the bins. */
  least: number;
  greatest: number;
}

class Histograms implements Accumulator {
  readonly state = { lanes: new Map<string, Lane | undefined>() };
  private readonly edges: Float64Array | undefined;

  constructor(private readonly options: Options) {
    this.edges = fixedEdges(options);
  }

  add(frame: Frame, context: Context): void {
    const { weights: weightName } = this.options;
    const weights = weightName === undefined ? undefined : namedChannel(frame, weightName, context);
    if (weightName !== undefined && !weights) return;
    const others = { ...frame, channels: new Map([...frame.channels].filter(([name]) => name !== weightName)) };
    const { channels } = admitChannels(others, this.state.lanes, context, (first) => this.open(first, weights?.[0]));
    for (const [name, buffers] of channels) {
      for (const { parts } of runsAcross(weights ? [buffers, weights] : [buffers])) {
        if (allData(parts)) this.fill(this.state.lanes.get(name) as Lane, parts[0], parts.at(1));
      }
    }
  }

  results(_: Segment, final: boolean, context: Context): { channel: string; value: Histogram }[] {
    return channelResults(this.state.lanes, final, context, ({ totals, squares, least, greatest, ...about }, name) => {
      if (least > greatest) return undefined;
      // The bins around a constant are as narrow as its digits allow, which no figure could show.
      const edges =
        least === greatest && !this.edges ? Float64Array.of(least, least + (Math.abs(least) || 1)) : about.edges;
      return fromSlots(totals, squares, { ...about, edges, name });
    });
  }

  private open(first: SeriesBuffer, weights?: SeriesBuffer): Lane {
    if (weights) checkSimultaneous(first, weights, this.options.weights as string);
    const { edges = new Float64Array(0) } = this;
    const totals = new Float64Array(edges.length + 1);
    const squares = new Float64Array(edges.length + 1);
    return {
      unit: weights?.unit ?? '',
      xunit: first.unit,
      edges,
      totals,
      squares,
      least: Infinity,
      greatest: -Infinity,
    };
  }

  private fill(lane: Lane, samples: Float64Array, weights?: Float64Array): void {
    for (let at = 0; at < samples.length; at++) {
      const value = samples[at];
      if (value < lane.least || value > lane.greatest) this.reach(lane, value);
      const slot = slotOf(lane.edges, value);
      const weight = weights ? weights[at] : 1;
      lane.totals[slot] += weight;
      lane.squares[slot] += weight * weight;
    }
  }

  /** Takes a new extreme. Bins that follow the data are joined into wider ones, so every count stays exact. */
  private reach(lane: Lane, value: number): void {
    const { edges: old } = lane;
    lane.least = Math.min(lane.least, value);
    lane.greatest = Math.max(lane.greatest, value);
    if (this.edges || (value >= old[0] && value < old[old.length - 1])) return;
    const edges = binaryEdges(lane.least, lane.greatest, this.options.bins as number);
    const [totals, squares] = [lane.totals, lane.squares].map((slots) => {
      const joined = new Float64Array(edges.length + 1);
      for (let slot = 1; slot < old.length; slot++) joined[slotOf(edges, old[slot - 1])] += slots[slot];
      return joined;
    });
    Object.assign(lane, { edges, totals, squares });
  }
}

/** The distribution of each channel's samples. */
export const histogram = defineTransform({
  type: 'histogram',
  summary: "The distribution of each channel's samples.",
  details:
    'Without a range or edges, the width of a bin is the least power of two for which `bins` of them hold all the data. ' +
    'Such histograms merge exactly, whatever data each has seen.',
  options,
  example: { bins: 50 },
  emits: 'histogram',
  latency: accumulatorLatency,
  create: (options) => accumulate('histogram', options, new Histograms(options)),
});
