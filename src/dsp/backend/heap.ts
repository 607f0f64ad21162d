import { StrainflowError } from '../errors.js';

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

const PAGE = 65536;
// Bytes of tables that stay between calls. Past this they are dropped, and made again when next needed.
const TABLE_BUDGET = 48 * 2 ** 20;
// Guests stay until they take this many times the room of the newest ones.
const GUEST_ROOM = 4;

/**
 * The kernels' memory. It is only ever scratch, so element state stays in plain arrays: each call begins, places its
 * tables and then its guests, takes scratch above them, and copies its results out. Addresses are in bytes.
 * It starts large, which costs nothing until it is touched: once a memory has grown, V8 checks every typed array more.
 */
export class Heap {
  private values: Float64Array;
  private tables = new Map<string, number>();
  private residents = new WeakMap<Float64Array, number>();
  private guests = new WeakMap<Float64Array, number>();
  private tablesEnd = PAGE;
  private guestsEnd = PAGE;
  private top = PAGE;

  constructor(private readonly memory: WasmMemory) {
    this.values = new Float64Array(memory.buffer);
  }

  begin(): void {
    if (this.tablesEnd > TABLE_BUDGET) {
      this.tables = new Map<string, number>();
      this.residents = new WeakMap();
      this.tablesEnd = PAGE;
      this.evictGuests();
    }
    this.top = this.guestsEnd;
  }

  /** A table that later calls can use too. Place tables before taking scratch. */
  table(key: string, make: () => Float64Array): number {
    let address = this.tables.get(key);
    if (address === undefined) this.tables.set(key, (address = this.keep(make())));
    return address;
  }

  /** An array that never changes, as a table. */
  resident(array: Float64Array): number {
    let address = this.residents.get(array);
    if (address === undefined) this.residents.set(array, (address = this.keep(array)));
    return address;
  }

  /** Arrays that the next few calls may use too, such as the spectra that every channel is compared with. */
  host(arrays: readonly Float64Array[]): number[] {
    const lacking = arrays.reduce((bytes, array) => bytes + (this.guests.has(array) ? 0 : array.byteLength), 0);
    if (lacking > 0 && this.guestsEnd - this.tablesEnd > GUEST_ROOM * lacking + PAGE) this.evictGuests();
    const addresses = arrays.map((array) => {
      if (!this.guests.has(array)) this.guests.set(array, this.put([array]));
      return this.guests.get(array) as number;
    });
    this.guestsEnd = this.top;
    return addresses;
  }

  /** Room for `count` values, with a cache line to spare on either side. */
  scratch(count: number): number {
    const address = this.top + 64;
    this.top = address + Math.ceil(count / 8) * 64 + 64;
    const lacking = this.top - this.values.byteLength;
    if (lacking > 0) this.grow(lacking);
    return address;
  }

  /** Copies arrays, end to end, into scratch. */
  put(parts: readonly Float64Array[]): number {
    const address = this.scratch(parts.reduce((count, part) => count + part.length, 0));
    let at = address / 8;
    for (const part of parts) {
      this.values.set(part, at);
      at += part.length;
    }
    return address;
  }

  /** Copies whole numbers into scratch. */
  putIndices(indices: Uint32Array): number {
    const address = this.scratch(indices.length / 2);
    new Uint32Array(this.memory.buffer, address, indices.length).set(indices);
    return address;
  }

  /** Good until more memory is taken. */
  view(address: number, count: number): Float64Array {
    return this.values.subarray(address / 8, address / 8 + count);
  }

  take(address: number, count: number): Float64Array {
    // Unlike `slice`, this does not fill the new array with zeros first.
    return new Float64Array(this.view(address, count));
  }

  private keep(array: Float64Array): number {
    this.evictGuests();
    const address = this.put([array]);
    this.tablesEnd = this.guestsEnd = this.top;
    return address;
  }

  private evictGuests(): void {
    this.guests = new WeakMap();
    this.top = this.guestsEnd = this.tablesEnd;
  }

  private grow(bytes: number): void {
    try {
      this.memory.grow(Math.ceil(bytes / PAGE));
    } catch (error) {
      throw new StrainflowError('There is not enough memory for a transform this long. Use shorter lengths.', {
        cause: error,
      });
    }
    this.values = new Float64Array(this.memory.buffer);
  }
}
