import type { Samples } from '../arrays.js';
import { StrainflowError } from '../errors.js';

interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** The exports of `kernels/wasm/`, where their arguments are described. */
export type Kernels = Record<string, (...values: number[]) => number> & { memory: WasmMemory };

const PAGE = 65536;
// Tables are dropped once they total this many bytes, and rebuilt when next needed.
const TABLE_BUDGET = 48 * 2 ** 20;
// Cached inputs are evicted once they total this many times the size of the latest call's new ones.
const INPUT_CACHE_RATIO = 4;

/**
 * The kernels' memory, addressed in bytes. It holds no element state. Each call runs `begin`, places tables, then
 * cached inputs, then scratch, and copies its results out. The memory starts large, because V8 checks every typed array
 * access more once a memory has grown.
 */
export class Heap {
  private values: Float64Array;
  private tables = new Map<string, number>();
  private constants = new WeakMap<Float64Array, number>();
  private inputs = new WeakMap<Float64Array, number>();
  private tablesEnd = PAGE;
  private inputsEnd = PAGE;
  private top = PAGE;

  constructor(private readonly memory: WasmMemory) {
    this.values = new Float64Array(memory.buffer);
  }

  begin(): void {
    if (this.tablesEnd > TABLE_BUDGET) {
      this.tables = new Map<string, number>();
      this.constants = new WeakMap();
      this.tablesEnd = PAGE;
      this.evictInputs();
    }
    this.top = this.inputsEnd;
  }

  /** A table that later calls can use too. Place tables before taking scratch. */
  table(key: string, make: () => Float64Array): number {
    let address = this.tables.get(key);
    if (address === undefined) this.tables.set(key, (address = this.putTable(make())));
    return address;
  }

  /** Places an array that never changes, as a table. */
  constant(array: Float64Array): number {
    let address = this.constants.get(array);
    if (address === undefined) this.constants.set(array, (address = this.putTable(array)));
    return address;
  }

  /** Places arrays that the next few calls may reuse, such as the spectra that every channel is compared with. */
  cacheInputs(arrays: readonly Float64Array[]): number[] {
    const lacking = arrays.reduce((bytes, array) => bytes + (this.inputs.has(array) ? 0 : array.byteLength), 0);
    if (lacking > 0 && this.inputsEnd - this.tablesEnd > INPUT_CACHE_RATIO * lacking + PAGE) this.evictInputs();
    const addresses = arrays.map((array) => {
      if (!this.inputs.has(array)) this.inputs.set(array, this.put([array]));
      return this.inputs.get(array) as number;
    });
    this.inputsEnd = this.top;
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
  put(parts: readonly Samples[]): number {
    const address = this.scratch(parts.reduce((count, part) => count + part.length, 0));
    let at = address / 8;
    for (const part of parts) {
      this.values.set(part, at);
      at += part.length;
    }
    return address;
  }

  putIndices(indices: Uint32Array): number {
    const address = this.scratch(indices.length / 2);
    new Uint32Array(this.memory.buffer, address, indices.length).set(indices);
    return address;
  }

  /** The view is valid until more memory is taken. */
  view(address: number, count: number): Float64Array {
    return this.values.subarray(address / 8, address / 8 + count);
  }

  take(address: number, count: number): Float64Array {
    // Unlike `slice`, this does not fill the new array with zeros first.
    return new Float64Array(this.view(address, count));
  }

  private putTable(array: Float64Array): number {
    this.evictInputs();
    const address = this.put([array]);
    this.tablesEnd = this.inputsEnd = this.top;
    return address;
  }

  private evictInputs(): void {
    this.inputs = new WeakMap();
    this.top = this.inputsEnd = this.tablesEnd;
  }

  private grow(bytes: number): void {
    try {
      this.memory.grow(Math.ceil(bytes / PAGE));
    } catch (cause) {
      throw new StrainflowError('There is not enough memory for a transform this long. Use shorter lengths.', {
        cause,
      });
    }
    this.values = new Float64Array(this.memory.buffer);
  }
}
