import { z } from 'zod';
import { accumulate, accumulateOptions, type Accumulator, accumulatorLatency } from '../../core/element/accumulate.js';
import { admitChannels, FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { choice, seconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { storable } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import type { Track } from '../../core/stream/track.js';
import { samplesIn } from '../../core/stream/windows.js';
import type { Segment } from '../../core/time/segments.js';
import { tabulate } from '../../dsp/arrays.js';
import { LaggedSums } from '../../dsp/signals/lagged-sums.js';
import { multiplyUnits } from '../../series/units.js';
import { namedChannel } from '../support/simultaneous.js';
import { Correlogram } from './correlogram.js';

storable('LaggedSums', LaggedSums);

const MAX_LAG = 2 ** 22;

const options = z.strictObject({
  reference: z
    .string()
    .min(1)
    .optional()
    .describe('The channel that all others are compared with. Default: each with itself.'),
  maxLag: seconds('The longest lag, either way.').prefault(1),
  normalize: choice(
    ['coefficient', 'biased', 'unbiased', 'none'],
    "The sum of products is divided by: both channels' norms; the count of pairs at lag 0; the count at its own lag; or nothing.",
  ).prefault('coefficient'),
  removeMean: z.boolean().default(true).describe("Removes each channel's mean first."),
  ...accumulateOptions,
});

type Options = z.output<typeof options>;

interface Lane {
  readonly sums: LaggedSums;
  /** The first sample of the next block. */
  next: number;
}

class Correlations implements Accumulator {
  readonly state = { backlog: new Backlog(), lanes: new Map<string, Lane | undefined>() };

  constructor(private readonly options: Options) {}

  add(frame: Frame, context: Context): void {
    const { reference } = this.options;
    const first = reference === undefined ? undefined : namedChannel(frame, reference, context)?.[0];
    if (reference !== undefined && !first) return;
    this.state.backlog.add(admitChannels(frame, this.state.lanes, context, (own) => this.open(own, first ?? own)));
    this.work(false);
  }

  results(_: Segment, final: boolean, context: Context): { channel: string; value: Correlogram }[] {
    if (final) this.work(true);
    const { normalize } = this.options;
    const results = this.pairs().flatMap(({ name, lane, own, other }) => {
      if (lane.sums.isEmpty && final) context.skip(name, 'unanalysed: it has no data when the reference does');
      if (lane.sums.isEmpty) return [];
      const { sums, counts, norm } = lane.sums.totals();
      const { maxLag } = lane.sums;
      if (!(norm > 0)) context.warn(`${name} or its reference is a ${FLAT}: the correlation is zero.`);
      const data = sums.map((sum, at) => {
        const divisor = { coefficient: norm, biased: counts[maxLag], unbiased: counts[at], none: 1 }[normalize];
        return divisor > 0 ? sum / divisor : 0;
      });
      const lags = tabulate(data.length, (at) => (at - maxLag) / own.grid.rate.toNumber());
      const unit = normalize === 'coefficient' ? '' : multiplyUnits(other.grid.unit, own.grid.unit);
      return { channel: name, value: new Correlogram(name, this.options.reference ?? name, lags, data, unit) };
    });
    if (final && results.length === 0) {
      const [[name, { text }] = ['', { text: '' }]] = context.run.journal.skipped;
      context.lacksData(
        name ? `channel ${name}: ${text}` : "It needs a channel besides the reference: a list in 'from' joins streams.",
      );
    }
    return results;
  }

  private open(own: SeriesBuffer, reference: SeriesBuffer): Lane {
    if (!own.rate.equals(reference.rate) || !own.offset.minus(reference.offset).times(own.rate).isInteger) {
      throw new StrainflowError(`Its samples are not at the times of the reference's. Resample both to one rate.`);
    }
    const maxLag = samplesIn(this.options.maxLag, own.rate, 'maxLag');
    if (maxLag > MAX_LAG)
      throw new StrainflowError(`maxLag is ${maxLag} samples, but may be at most ${MAX_LAG}. Resample first.`);
    return { sums: new LaggedSums(maxLag, this.options.removeMean), next: 0 };
  }

  private pairs(): { name: string; lane: Lane; own: Track; other: Track }[] {
    const { backlog, lanes } = this.state;
    return [...backlog.tracks].flatMap(([name, own]) => {
      const other = backlog.tracks.get(this.options.reference ?? name);
      return name === this.options.reference || !other ? [] : { name, lane: lanes.get(name) as Lane, own, other };
    });
  }

  private work(ended: boolean): void {
    const needed = new Map([...this.state.backlog.tracks.values()].map((track) => [track, track.end]));
    for (const { lane, own, other } of this.pairs()) {
      const { block, maxLag } = lane.sums;
      const lead = other.grid.indexAt(own.grid.offset);
      for (; ended ? lane.next < own.end : lane.next + block + maxLag <= own.end; lane.next += block) {
        lane.sums.add(
          other.read(lead + lane.next, lead + lane.next + block),
          own.read(lane.next - maxLag, lane.next + block + maxLag),
        );
      }
      needed.set(other, Math.min(needed.get(other) as number, lead + lane.next));
      needed.set(own, lane.next - maxLag);
    }
    for (const [track, index] of needed) track.dropBefore(Math.min(index, track.end));
  }
}

/** Correlation against lag of each channel with a reference, or with itself. */
export const crossCorrelation = defineTransform({
  type: 'crossCorrelation',
  summary: 'Correlation against lag of each channel with a reference, or with itself.',
  details:
    'The sum of reference(t)·channel(t + lag), so at a positive lag the channel follows the reference. Pairs with a ' +
    'sample in a gap are left out. The channels must have one rate.',
  options,
  example: { reference: 'X1:STRAIN', maxLag: 0.25 },
  emits: 'correlogram',
  latency: accumulatorLatency,
  create: (given) => accumulate('correlogram', given, new Correlations(given)),
});
