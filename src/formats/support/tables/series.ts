// The columns of a sheet as channels on a grid.
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import type { Offset } from '../../../core/time/ratio.js';
import { firstWhere } from '../../../dsp/arrays.js';
import type { ChannelInfo, Content } from '../../format.js';
import { gridOf } from '../content.js';
import type { Grid } from './grid.js';
import type { Group } from './headings.js';
import { BLANK, type ColumnStore } from './store.js';

/** A channel has a sample on every `stride`th point of the grid, from `first` on. */
interface GridChannel {
  readonly group: Group;
  readonly first: number;
  readonly stride: number;
  readonly info: ChannelInfo;
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** The first and last grid index of some cells, the greatest step that divides all their distances, and their count. */
type Extent = Record<'first' | 'last' | 'stride' | 'count', number>;

/** Where on the grid the cells of a column lie that pass `test`. */
function extentOf(store: ColumnStore, column: number, { stretches }: Grid, test: (value: number) => boolean): Extent {
  const extent = { first: NaN, last: NaN, stride: 0, count: 0 };
  let at = 0;
  store.each(column, (value, row) => {
    if (at + 1 < stretches.length && row >= stretches[at + 1].row) at++;
    const stretch = stretches[at];
    if (row >= stretch.row + stretch.length || !test(value)) return;
    extent.last = stretch.index + row - stretch.row;
    if (extent.count++ === 0) extent.first = extent.last;
    if (extent.stride !== 1) extent.stride = gcd(extent.last - extent.first, extent.stride);
  });
  return extent;
}

/** Undefined if the group's cells are all blank. */
function channelOf(store: ColumnStore, group: Group, grid: Grid, origin: Offset): GridChannel | undefined {
  const { unit, complex, columns } = group;
  const filled = extentOf(store, columns[0], grid, (value) => value !== BLANK);
  if (filled.count === 0) return undefined;
  // Space-separated text has no empty cells, so there a slow channel has NaN between its samples.
  const finite = filled.count >= store.length && extentOf(store, columns[0], grid, (value) => !Number.isNaN(value));
  const extent = finite && finite.stride > filled.stride && finite.count >= 8 ? finite : filled;
  const { first, last, count } = extent;
  const stride = count > 1 && count < store.length ? extent.stride : 1;
  const [start, end] = [first, last + stride].map((index) => origin.plus(grid.rate.inverse().times(index)));
  const frequencies = group.frequencies && Float64Array.from(group.frequencies);
  return { group, first, stride, info: { start, end, rate: grid.rate.over(stride), unit, complex, frequencies } };
}

/** `origin` is the time of the grid's sample 0. */
export function seriesOfColumns(store: ColumnStore, groups: readonly Group[], grid: Grid, origin: Offset): Content {
  const { stretches } = grid;
  const found = groups.flatMap((group) => channelOf(store, group, grid, origin) ?? []);
  const channels = new Map(found.map((channel) => [channel.group.name, channel]));
  return {
    channels: [...channels.keys()],
    describe: (name) => channels.get(name)!.info,
    read(name, { start, end }) {
      const { group, first, stride, info } = channels.get(name)!;
      const own = gridOf(info);
      const from = Math.max(own.indexAt(start), 0);
      const to = Math.min(own.indexAt(end), own.length);
      const buffers: SeriesBuffer[] = [];
      let next = from;
      let stop = to;
      const missUntil = (sample: number): void => {
        if (sample > next) buffers.push(own.at(next, { gap: 'missing rows', length: sample - next }));
      };
      const isReached = (at: number): boolean => stretches[at].index + stretches[at].length > first + from * stride;
      for (let at = firstWhere(stretches.length, isReached); at < stretches.length; at++) {
        const { row, index, length } = stretches[at];
        const low = Math.max(Math.ceil((index - first) / stride), from);
        const high = Math.min(Math.ceil((index + length - first) / stride), to);
        // A hole is given whole, so that a long one is crossed in one step.
        if (low >= to) {
          stop = Math.min(low, own.length);
          break;
        }
        if (low >= high) continue;
        const top = row + first + low * stride - index;
        const width = group.columns.length;
        const data = new Float64Array((high - low) * width);
        for (const [part, column] of group.columns.entries()) {
          const cells = store.read(column, top, top + (high - low - 1) * stride + 1);
          for (let sample = 0; sample < high - low; sample++) {
            data[sample * width + part] = cells[sample * stride] === BLANK ? NaN : cells[sample * stride];
          }
        }
        missUntil(low);
        buffers.push(own.at(low, data));
        next = high;
      }
      missUntil(next < to ? stop : to);
      return buffers;
    },
    close: () => store.close(),
  };
}
