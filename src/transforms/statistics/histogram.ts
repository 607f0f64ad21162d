import { z } from 'zod';
import {
  accumulateChannels,
  type ChannelAccumulator,
  ONLY_GAPS,
  summarised,
} from '../../core/element/accumulate-channels.js';
import { accumulateOptions, accumulatorLatency } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { interval } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { binaryEdges, checkedEdges, evenEdges, MAX_BINS, slotOf } from '../../series/histogram/bins.js';
import { fromSlots, type Histogram } from '../../series/histogram/histogram.js';
import { allData, checkSimultaneous, runsAcross } from '../support/simultaneous.js';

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

class BinCounts implements ChannelAccumulator<Histogram> {
  readonly state;

  /** `fixed` are the edges, unless they follow the data. */
  constructor(
    private readonly about: { name: string; unit: string; xunit: string },
    private readonly bins: Options['bins'],
    private readonly fixed: Float64Array | undefined,
  ) {
    const edges = fixed ?? new Float64Array(0);
    this.state = {
      edges,
      /** With the underflow first and the overflow last. */
      totals: new Float64Array(edges.length + 1),
      squares: new Float64Array(edges.length + 1),
      least: Infinity,
      greatest: -Infinity,
    };
  }

  add(buffers: readonly SeriesBuffer[], weights?: readonly SeriesBuffer[]): void {
    for (const { parts } of runsAcross(weights ? [buffers, weights] : [buffers])) {
      if (allData(parts)) this.fill(parts[0], parts.at(1));
    }
  }

  result(): Histogram {
    const { totals, squares, least, greatest } = this.state;
    if (least > greatest) throw new StrainflowError(ONLY_GAPS);
    // The bins around a constant are as narrow as its digits allow, which no figure could show.
    const isConstant = least === greatest && !this.fixed;
    const edges = isConstant ? Float64Array.of(least, least + (Math.abs(least) || 1)) : this.state.edges;
    return fromSlots(totals, squares, { ...this.about, edges });
  }

  private fill(samples: Float64Array, weights?: Float64Array): void {
    const { state } = this;
    for (let at = 0; at < samples.length; at++) {
      const value = samples[at];
      if (value < state.least || value > state.greatest) this.reach(value);
      const slot = slotOf(state.edges, value);
      const weight = weights ? weights[at] : 1;
      state.totals[slot] += weight;
      state.squares[slot] += weight * weight;
    }
  }

  /** Takes a new extreme. Bins that follow the data are joined into wider ones, so every count stays exact. */
  private reach(value: number): void {
    const { state } = this;
    const { edges: old } = state;
    state.least = Math.min(state.least, value);
    state.greatest = Math.max(state.greatest, value);
    if (this.fixed || (value >= old[0] && value < old[old.length - 1])) return;
    const edges = binaryEdges(state.least, state.greatest, this.bins as number);
    const [totals, squares] = [state.totals, state.squares].map((slots) => {
      const joined = new Float64Array(edges.length + 1);
      for (let slot = 1; slot < old.length; slot++) joined[slotOf(edges, old[slot - 1])] += slots[slot];
      return joined;
    });
    Object.assign(state, { edges, totals, squares });
  }
}

function histograms(given: Options): Processor {
  const edges = fixedEdges(given);
  const options = { ...given, reference: given.weights, report: summarised<Histogram> };
  return accumulateChannels('histogram', options, (first, name, weights) => {
    if (weights) checkSimultaneous(first, weights, given.weights as string);
    return new BinCounts({ name, unit: weights?.unit ?? '', xunit: first.unit }, given.bins, edges);
  });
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
  create: histograms,
});
