import { storable } from '../../core/state/state.js';
import { tabulate } from '../../dsp/arrays.js';
import { select } from '../../dsp/order.js';

/** A number from 0 to 1 that looks random, but is fixed by a row's place. */
function lotOf(row: number): number {
  let bits = Math.imul(row ^ Math.imul(row / 2 ** 32, 0x9e3779b9), 0x2c1b3c6d) + 0x7f4a7c15;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/**
 * Every row up to a limit, and past it that many, drawn by lot from all that came. Taking every nth row instead would
 * alias a line in the data.
 */
export class Subsample {
  /** Rows that came. */
  count = 0;
  private length = 0;
  /** The columns, and then each row's lot. */
  private arrays: Float64Array[];
  /** No row with a higher lot can be drawn any more. */
  private bar = 1;

  constructor(
    columns: number,
    readonly limit: number,
  ) {
    this.arrays = Array.from({ length: columns + 1 }, () => new Float64Array(0));
  }

  add(columns: readonly Float64Array[]): void {
    for (let row = 0; row < columns[0].length; row++) {
      const lot = lotOf(this.count++);
      if (lot > this.bar) continue;
      if (this.length === this.arrays[0].length) this.makeRoom();
      for (let at = 0; at < columns.length; at++) this.arrays[at][this.length] = columns[at][row];
      this.arrays[columns.length][this.length++] = lot;
    }
  }

  /** At most `limit` rows, in order, as columns. They must not be changed. */
  columns(limit = this.limit): Float64Array[] {
    return this.drawn(Math.min(limit, this.limit)).slice(0, -1);
  }

  private drawn(limit: number): Float64Array[] {
    const held = this.arrays.map((array) => array.subarray(0, this.length));
    if (this.length <= limit) return held;
    const lots = held[held.length - 1];
    const bar = select(lots.slice(), limit - 1);
    const rows: number[] = [];
    for (let row = 0; rows.length < limit; row++) if (lots[row] <= bar) rows.push(row);
    return held.map((array) => tabulate(limit, (at) => array[rows[at]]));
  }

  private makeRoom(): void {
    const kept = this.drawn(this.limit);
    if (this.length > this.limit) this.bar = kept[kept.length - 1].reduce((most, lot) => Math.max(most, lot));
    this.length = kept[0].length;
    const capacity = Math.min(Math.max(256, 2 * this.length), Math.ceil(1.25 * this.limit));
    this.arrays = kept.map((array) => {
      const grown = new Float64Array(capacity);
      grown.set(array);
      return grown;
    });
  }
}
storable('Subsample', Subsample);
