// The channels of an NDS source, which take blocks as the server cuts them and give frames.
import type { Context } from '../../core/element/context.js';
import { Backlog } from '../../core/stream/backlog.js';
import { SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import type { RawFrame } from '../../core/stream/raw-channels.js';
import { Track } from '../../core/stream/track.js';
import type { Offset } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { Samples } from '../../dsp/arrays.js';
import { calibrated } from '../../dsp/elementwise.js';
import type { Block, Calibration, Listed, Part } from '../../io/nds/protocol.js';

export const NOT_ON_SERVER = 'not on the server';
const CHANGED = 'its sample rate, type or unit has changed';
const NO_UNIT = /^(undef(ined)?|none)$/i;
const COUNTS = /^counts?$/i;

/** What is done to a channel's samples, and the unit that they then have. */
function scalingOf({ name }: Listed, { unit, slope, offset }: Calibration, calibrates: boolean): Calibration {
  const plain = { slope: 1, offset: 0 };
  const written = unit.replaceAll('\0', '').trim().replace(NO_UNIT, '').replace(COUNTS, 'ct');
  if (name.endsWith('.n')) return { ...plain, unit: '' };
  // A slope and an offset that are both zero say that there is no calibration.
  if (offset === 0 && (slope === 1 || slope === 0)) return { ...plain, unit: written };
  // An offset does not carry over to a root mean square, and a negative slope would swap the extremes.
  const carriesOver = name.endsWith('.rms') ? offset === 0 && slope > 0 : slope > 0 || !/\.(min|max)$/.test(name);
  return calibrates && carriesOver ? { unit: written, slope, offset } : { ...plain, unit: 'ct' };
}

function scaled(samples: Samples, { slope, offset }: Calibration, complex: boolean): Samples {
  return slope === 1 && offset === 0 ? samples : calibrated(samples, slope, offset, complex);
}

export class NdsTracks {
  /** The names of the channels that have had data. */
  readonly withData = new Set<string>();
  private readonly backlog = new Backlog();

  /** `first` has a part of each channel, which gives its unit. A channel that has none will have no data either. */
  constructor(
    channels: ReadonlyMap<string, Listed>,
    first: Block['parts'],
    start: Offset,
    private readonly calibrates: boolean,
    private readonly context: Context,
  ) {
    for (const [name, channel] of channels) {
      const part = first.get(channel);
      const calibration = part ?? channel.calibration;
      const unit = calibration && scalingOf(channel, calibration, calibrates).unit;
      const complex = channel.type?.name === 'complex_8';
      const grid = new SeriesBuffer({ offset: 0, rate: (part ?? channel).rate, unit, complex, data: [] });
      this.backlog.tracks.set(name, new Track(grid, grid.indexAt(start)));
    }
  }

  /** Adds those of the `channels` that the block has, up to `limit`. What they lack before it is a gap. */
  add(block: Block, channels: Iterable<readonly [string, Listed]>, limit = block.end): void {
    for (const [name, channel] of channels) {
      const part = block.parts.get(channel);
      const track = this.backlog.tracks.get(name);
      if (!part || !track) continue;
      const first = track.indexAt(block.start);
      const end = Math.min(track.indexAt(block.end), track.indexAt(limit));
      track.fill(Math.min(first, end), NOT_ON_SERVER);
      if (end <= track.end) continue;
      const content = this.contentOf(name, channel, part, track.grid);
      if (typeof content === 'string') track.fill(end, content);
      else {
        const width = widthOf(track.grid);
        track.push(content.subarray((track.end - first) * width, (end - first) * width));
        this.withData.add(name);
      }
    }
  }

  /** The next frame. What no block has brought is a gap with this reason. */
  take({ start, end }: Segment, reason = NOT_ON_SERVER): RawFrame {
    for (const track of this.backlog.tracks.values()) track.fill(track.indexAt(end), reason);
    const frame = this.backlog.rawFrame(start, end);
    this.backlog.dropBefore(end);
    return frame;
  }

  private contentOf(name: string, channel: Listed, part: Part, grid: SeriesBuffer): Samples | string {
    if (typeof part.content === 'string') return part.content;
    const scaling = scalingOf(channel, part, this.calibrates);
    if (part.rate.equals(grid.rate) && part.complex === grid.complex && scaling.unit === grid.unit)
      return scaled(part.content, scaling, part.complex);
    this.context.warn(`${name} has gaps, as ${CHANGED}. Ask for the times before and after that apart.`);
    return CHANGED;
  }
}
