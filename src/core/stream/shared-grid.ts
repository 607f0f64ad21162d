// Law 1: rational arithmetic happens once for all the channels that share a grid.
import { cached } from '../../dsp/cache.js';
import { type Offset, Ratio } from '../time/ratio.js';
import type { SeriesBuffer } from './buffer.js';

/** Remembers its last two answers, because each channel asks about the start and then the end of the same frame. */
function lastTwo<Key, Value>(answer: (key: Key) => Value, same: (a: Key, b: Key) => boolean): (key: Key) => Value {
  let newer: { key: Key; value: Value } | undefined;
  let older: typeof newer;
  return (key) => {
    if (newer && same(newer.key, key)) return newer.value;
    if (older && same(older.key, key)) return older.value;
    older = newer;
    newer = { key, value: answer(key) };
    return newer.value;
  };
}

/** Converts between times and indices, as a buffer at sample 0 does. */
export class SharedGrid {
  /** The first sample at or after a time, and whether it is just at that time. */
  readonly placeOf: (time: Offset) => { index: number; isExact: boolean };
  readonly timeAt: (index: number) => Offset;

  constructor(origin: Offset, rate: Ratio) {
    const placeOf = (time: Offset): { index: number; isExact: boolean } => {
      const exact = time.minus(origin).times(rate);
      return { index: exact.ceil(), isExact: exact.isInteger };
    };
    this.placeOf = lastTwo(placeOf, (a, b) => a === b || a.equals(b));
    this.timeAt = lastTwo((index: number) => origin.plus(Ratio.of(index).over(rate)), Object.is);
  }
}

const gridNamed = cached((key: string) => {
  const [top, bottom, samples, seconds] = key.split(' ').map(BigInt);
  return new SharedGrid(Ratio.of(top, bottom), Ratio.of(samples, seconds));
}, 256);

/** The same object for all buffers of one start and rate. */
export function sharedGrid(buffer: SeriesBuffer & { shared?: SharedGrid }): SharedGrid {
  if (buffer.shared) return buffer.shared;
  const { offset, rate } = buffer;
  const value = gridNamed(`${offset.numerator} ${offset.denominator} ${rate.numerator} ${rate.denominator}`);
  // A hidden field is no part of saved state. A weak map would slow every garbage collection.
  Object.defineProperty(buffer, 'shared', { value });
  return value;
}
