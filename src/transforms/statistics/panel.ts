import { FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { storable } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import type { NamedChannel } from '../models/linear-model.js';
import { allData, checkAllSimultaneous, runsAcross } from '../support/simultaneous.js';
import { Covariance } from './covariance.js';
import { Subsample } from './subsample.js';

/** The most channels that are taken together. The work grows as their square for each sample, and their cube at the end. */
export const MAX_CHANNELS = 1024;

/** The most samples that are kept, over all the channels. */
export const MAX_KEPT = 2 ** 27;

export interface PanelPlan {
  /** Rows that are kept, beside the sums. Default: none. */
  readonly samples?: number;
  readonly forShrinkage?: boolean;
}

/** Statistics of channels taken together, over the samples at which all have data. One that never has any is left out. */
export class ChannelPanel {
  /** Those of the first frame. */
  channels: NamedChannel[] = [];
  /** Indices of the channels that have had data, which are the columns of the statistics. */
  present: number[] = [];
  covariance = new Covariance(0);
  sample?: Subsample;
  private counts: number[] = [];

  constructor(private readonly plan: PanelPlan) {}

  add(channels: Frame['channels'], context: Context): void {
    if (channels.size === 0) return;
    if (this.channels.length === 0) this.open(channels);
    if (channels.size > this.channels.length) {
      const known = new Set(this.channels.map(({ name }) => name));
      for (const name of channels.keys()) if (!known.has(name)) context.skip(name, 'it came later than the others');
    }
    for (const { from, to, parts } of runsAcross(this.channels.map(({ name }) => channels.get(name)))) {
      parts.forEach((part, at) => (this.counts[at] += typeof part === 'string' ? 0 : to - from));
      const present = [...this.counts.keys()].filter((at) => this.counts[at] > 0);
      // The rows before a channel's first sample turn out to have been incomplete.
      if (present.length > this.present.length) this.restart(present);
      const columns = present.map((at) => parts[at]);
      if (columns.length === 0 || !allData(columns)) continue;
      this.covariance.add(columns);
      this.sample?.add(columns);
    }
  }

  /** The channels that vary, each with its column, and the reasons why the others are left out. */
  usable(): { kept: (NamedChannel & { column: number })[]; skipped: Map<string, string> } {
    const skipped = new Map<string, string>();
    const kept = this.channels.flatMap((channel, at) => {
      const column = this.present.indexOf(at);
      if (column >= 0 && !this.covariance.isFlat(column)) return { ...channel, column };
      skipped.set(
        channel.name,
        column < 0 ? 'unanalysed: it has no data' : this.covariance.count < 2 ? 'unanalysed: too few samples' : FLAT,
      );
      return [];
    });
    return { kept, skipped };
  }

  /** What to say when fewer than `least` channels are usable. */
  shortfall(least: number): string {
    const { present, counts, channels } = this;
    if (this.covariance.count < 2 && present.length > 1) {
      const sparsest = present.reduce((worst, at) => (counts[at] < counts[worst] ? at : worst));
      return (
        `The channels have data together in ${this.covariance.count} samples. ${channels[sparsest].name} has the least, with ` +
        `${counts[sparsest]}. Exclude it, or impute its gaps.`
      );
    }
    const { kept, skipped } = this.usable();
    const reasons = listNames(Array.from(skipped, ([name, reason]) => `${name || 'the series'} (${reason})`));
    return `The analysis needs ${least} or more channels that vary, but has ${kept.length}. ${skipped.size > 0 ? `Left out: ${reasons}.` : "A list in 'from' joins streams."}`;
  }

  private open(channels: Frame['channels']): void {
    if (channels.size > MAX_CHANNELS) {
      throw new StrainflowError(
        `The analysis takes at most ${MAX_CHANNELS} channels together, not ${channels.size}. Pick some with channels.`,
      );
    }
    if (channels.size * (this.plan.samples ?? 0) > MAX_KEPT) {
      throw new StrainflowError(
        `The analysis keeps at most ${MAX_KEPT} samples in all. For ${channels.size} channels, lower maxSamples to ${Math.floor(MAX_KEPT / channels.size)}.`,
      );
    }
    checkAllSimultaneous(channels);
    this.channels = Array.from(channels, ([name, [{ unit }]]) => ({ name, unit }));
    this.counts = this.channels.map(() => 0);
  }

  private restart(present: number[]): void {
    const { samples, forShrinkage } = this.plan;
    this.present = present;
    this.covariance = new Covariance(present.length, forShrinkage);
    this.sample = samples ? new Subsample(present.length, samples) : undefined;
  }
}
storable('ChannelPanel', ChannelPanel);
