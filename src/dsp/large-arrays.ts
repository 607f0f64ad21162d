// Touching fresh memory for the first time can cost more than the arithmetic that is done in it.
import type { Zeros } from './arrays.js';
import { backend } from './backend/backend.js';

/** Zeros, in huge pages where the system gives them. */
export function largeArray(length: number): Float64Array {
  const array = new Float64Array(length);
  backend().adviseHugePages?.(array);
  return array;
}

// Values that are handed out one array at a time before blocks begin, and the values in a block: 8 and 32 MiB.
const STOCK = { alone: 2 ** 20, block: 2 ** 22 };

/** Cuts many arrays that live about as long as each other, such as every channel's sums, from a few large ones. */
export class ArrayStock {
  private given = 0;
  private rest: Float64Array = new Float64Array(0);

  readonly zeros: Zeros = (length) => {
    this.given += length;
    if (this.given <= STOCK.alone || length > STOCK.alone) return new Float64Array(length);
    if (this.rest.length < length) this.rest = largeArray(STOCK.block);
    const array = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return array;
  };
}
