// Brings each channel and a target to the slower of their rates, on the slower one's samples.
import { ChannelMap } from '../../core/element/channel-map.js';
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { stateOf } from '../../core/state/state.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Grid, onGrid, regridding, sharedGrid } from './common-grid.js';

/** Emits each other channel, and a copy of the target for each grid that they need. */
export class Paired implements Processor {
  readonly state: object;
  /** Each channel's `partner` is the name of its copy of the target. */
  readonly channels: ChannelMap<{ state: { partner: string } }>;
  private readonly own = { grids: new Map<string, Grid>() };
  private readonly resampling = regridding(({ channel }) => this.own.grids.get(channel) as Grid);

  constructor(private readonly target: string) {
    this.channels = new ChannelMap((first, name, reference = first) => this.open(first, name, reference), {
      reference: target,
    });
    this.state = stateOf({ channels: this.channels, own: { state: this.own }, resampling: this.resampling });
  }

  push(frame: Frame, context: Context): Frame[] {
    const channels = new Map<string, readonly SeriesBuffer[]>();
    for (const [name, buffers] of this.channels.admit(frame, context).channels) {
      channels.set(name, buffers);
      channels.set(this.channels.get(name).state.partner, frame.channels.get(this.target) as SeriesBuffer[]);
    }
    return this.resampling.push({ ...frame, channels, records: [] }, context);
  }

  finish(context: Context): Frame[] {
    return this.resampling.finish(context);
  }

  private open(first: SeriesBuffer, name: string, target: SeriesBuffer): { state: { partner: string } } {
    const grid = sharedGrid(first, target, this.target);
    const partner = `${this.target} at ${grid.rate.toString()} Hz from ${grid.origin.toString()}`;
    // A ratio that cannot be resampled is this channel's fault, and not the target's.
    if (!this.own.grids.has(partner)) {
      onGrid({ ...target, channel: partner, start: target.offset, origin: target.offset }, grid);
    }
    this.own.grids.set(name, grid).set(partner, grid);
    return { state: { partner } };
  }
}
