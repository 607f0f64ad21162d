// What fits under `ulimit -v`, which counts the addresses that a process reserves, and not the memory that it uses.
import { readFileSync } from 'node:fs';

// Bytes, as measured with Node 20 on Linux: the main thread with the drawing library, and a worker thread. Each also
// has two WebAssembly memories, for the kernels and for HDF5.
const RESERVED = { main: 2 * 2 ** 30, worker: 2 ** 28 };

/** In bytes; infinite if there is none. */
export function addressLimit(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** The bytes that one WebAssembly memory may reserve. */
export function wasmMemoryUnder(limit: number): number {
  return Math.min(Math.max(limit / 16, 2 ** 28), 2 ** 32);
}

/** How many workers fit beside the main thread; negative if not even that does. */
export function workersUnder(limit: number): number {
  const memories = 2 * wasmMemoryUnder(limit);
  return Math.floor((limit - RESERVED.main - memories) / (RESERVED.worker + memories));
}
