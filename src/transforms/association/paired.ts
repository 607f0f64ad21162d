// Brings each channel and a target to the slower of their rates, on the slower one's samples.
import { admitChannels, checkSampling } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { namedChannel } from '../support/simultaneous.js';
import { type Grid, onGrid, regridding, sharedGrid } from './common-grid.js';

/** Emits each other channel, and a copy of the target for each grid that they need. */
export class Paired implements Processor {
  readonly state: object;
  private readonly own = { partners: new Map<string, string | undefined>(), grids: new Map<string, Grid>() };
  private readonly resampling = regridding(({ channel }) => this.own.grids.get(channel) as Grid);

  constructor(private readonly target: string) {
    this.state = stateOf({ own: { state: this.own }, resampling: this.resampling });
  }

  /** For each channel, the name of its copy of the target; undefined if it was refused. */
  get partners(): ReadonlyMap<string, string | undefined> {
    return this.own.partners;
  }

  push(frame: Frame, context: Context): Frame[] {
    const target = namedChannel(frame, this.target, context);
    const channels = new Map<string, readonly SeriesBuffer[]>();
    if (target) {
      checkSampling(target[0]);
      const others = { ...frame, channels: new Map([...frame.channels].filter(([name]) => name !== this.target)) };
      const admitted = admitChannels(others, this.own.partners, context, (first, name) =>
        this.open(first, name, target[0]),
      );
      for (const [name, buffers] of admitted.channels)
        channels.set(name, buffers).set(this.partners.get(name) as string, target);
    }
    return this.resampling.push({ ...frame, channels, records: [] }, context);
  }

  finish(context: Context): Frame[] {
    return this.resampling.finish(context);
  }

  private open(first: SeriesBuffer, name: string, target: SeriesBuffer): string {
    const grid = sharedGrid(first, target, this.target);
    const copy = `${this.target} at ${grid.rate.toString()} Hz from ${grid.origin.toString()}`;
    // A ratio that cannot be resampled is this channel's fault, and not the target's.
    if (!this.own.grids.has(copy))
      onGrid({ ...target, channel: copy, start: target.offset, origin: target.offset }, grid);
    this.own.grids.set(name, grid).set(copy, grid);
    return copy;
  }
}
