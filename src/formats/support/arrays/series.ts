// An array in a file as a channel, read in slices.
import { SeriesBuffer, widthOf } from '../../../core/stream/buffer.js';
import type { Offset, Ratio } from '../../../core/time/ratio.js';
import { splitAtGaps } from '../../../series/series.js';
import type { ChannelInfo, Content } from '../../format.js';
import { gridOf } from '../content.js';
import { checkLimit, LIMITS } from '../limits.js';
import type { Note } from './notes.js';
import { product, type StoredArray } from './store.js';

export interface StoredSeries {
  readonly array: Pick<StoredArray, 'shape' | 'kind' | 'block' | 'rows' | 'raw' | 'isDeferred'>;
  readonly start: Offset;
  readonly rate: Ratio;
  readonly unit: string;
  readonly quantity?: string;
  readonly frequencies?: Float64Array;
  readonly gaps?: Note['gaps'];
}

export function wholeArray(array: StoredArray, where: string): Float64Array {
  checkLimit(`${where} has`, product(array.shape), LIMITS.array, 'Split it.');
  return array.rows(0, array.shape[0] ?? 1);
}

export function seriesContent(series: ReadonlyMap<string, StoredSeries>): Content {
  const describe = (name: string): ChannelInfo => {
    const { array, start, rate, unit, quantity, frequencies } = series.get(name) as StoredSeries;
    const end = start.plus(rate.inverse().times(array.shape[0]));
    return {
      start,
      end,
      rate,
      unit,
      quantity,
      frequencies,
      complex: array.kind === 'complex',
      isPlain: array.isDeferred,
    };
  };
  const grids = new Map([...series.keys()].map((name) => [name, gridOf(describe(name))]));
  return {
    channels: [...series.keys()],
    describe,
    read(name, { start, end }) {
      const { array, gaps = [] } = series.get(name) as StoredSeries;
      const grid = grids.get(name)!;
      // Whole compressed blocks, so that none is inflated twice.
      const block = (array.block ?? 1) * widthOf(grid) <= LIMITS.array.most ? (array.block ?? 1) : 1;
      const from = Math.max(grid.indexAt(start), 0);
      const isAllAtOnce = array.isDeferred && gaps.length === 0;
      const to = isAllAtOnce ? grid.length : Math.min(Math.ceil(grid.indexAt(end) / block) * block, grid.length);
      if (from >= to) return [];
      const buffer = SeriesBuffer.ofRaw(
        { ...grid, offset: grid.timeAt(from) },
        array.raw?.(from, to) ?? array.rows(from, to),
      );
      const known = gaps
        .filter(([first, after]) => first < to && after > from)
        .map(([first, after, reason]) => ({ start: grid.timeAt(first), end: grid.timeAt(after), reason }));
      return known.length > 0 ? splitAtGaps(buffer, known) : [buffer];
    },
  };
}
