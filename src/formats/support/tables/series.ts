// The columns of a sheet as channels on a grid.
import { type SeriesBuffer } from '../../../core/stream/buffer.js';
import type { Offset } from '../../../core/time/ratio.js';
import { firstWhere } from '../../../dsp/arrays.js';
import type { ChannelInfo, Content } from '../../format.js';
import { gridOf } from '../content.js';
import type { Grid, Stretch } from './grid.js';
import type { Group } from './headings.js';
import { BLANK, type ColumnStore } from './store.js';

/** A channel has a sample on every `stride`th point of the grid, from `first` up to and including `last`. */
interface Lane {
  readonly group: Group;
  readonly first: number;
  readonly stride: number;
  readonly info: ChannelInfo;
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** Where on the grid the cells of a column lie that pass `test`. */
function extentOf(
  store: ColumnStore,
  column: number,
  stretches: readonly Stretch[],
  test: (value: number) => boolean,
): Extent {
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

interface Extent {
  first: number;
  last: number;
  stride: number;
  count: number;
}

function laneOf(store: ColumnStore, group: Group, { rate, stretches }: Grid, origin: Offset): Lane | undefined {
  const filled = extentOf(store, group.columns[0], stretches, (value) => value !== BLANK);
  if (filled.count === 0) return undefined;
  // Text that is set out with spaces has no empty cells, so there a slow channel has NaN between its samples.
  const finite =
    filled.count < store.length
      ? undefined
      : extentOf(store, group.columns[0], stretches, (value) => !Number.isNaN(value));
  const {
    first,
    last,
    stride: found,
    count,
  } = finite && finite.stride > filled.stride && finite.count >= 8 ? finite : filled;
  const stride = count > 1 && count < store.length ? found : 1;
  const { unit, complex, frequencies } = group;
  const [start, end] = [first, last + stride].map((index) => origin.plus(rate.inverse().times(index)));
  return {
    group,
    first,
    stride,
    info: {
      start,
      end,
      rate: rate.over(stride),
      unit,
      complex,
      frequencies: frequencies && Float64Array.from(frequencies),
    },
  };
}

/** `origin` is the time of the grid's sample 0. */
export function seriesOfColumns(store: ColumnStore, groups: readonly Group[], grid: Grid, origin: Offset): Content {
  const { stretches } = grid;
  const lanes = new Map(
    groups.flatMap((group) => [laneOf(store, group, grid, origin) ?? []].flat().map((lane) => [group.name, lane])),
  );
  return {
    channels: [...lanes.keys()],
    describe: (name) => lanes.get(name)!.info,
    read(name, { start, end }) {
      const { group, first, stride, info } = lanes.get(name)!;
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
