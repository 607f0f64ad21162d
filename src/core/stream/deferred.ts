// Samples that are still in their file. A scan decodes one channel at a time, so it never holds a whole frame file.
import type { Samples } from '../../dsp/arrays.js';

/** Gives memory of so many bytes, aligned for any type. */
export type Allocate = (bytes: number) => Buffer;

export const fresh: Allocate = (bytes) => Buffer.allocUnsafeSlow(bytes);

// Decoding a vector a third time costs more than keeping it.
const MOST_DECODES = 2;

interface Stored {
  /** Values in all. */
  readonly length: number;
  /** Set if no part can be had without decoding the whole, as of a compressed vector. */
  readonly isWhole: boolean;
  /** The values `from` up to `to`. If it `isWhole`, those are all. It must work after its file has been closed. */
  decode(from: number, to: number, allocate: Allocate): Samples;
}

/** What all the runs of one stored vector share. */
interface Source {
  readonly stored: Stored;
  decodes: number;
  kept?: Samples;
  onDamage?: (error: unknown) => string;
  damage?: string;
}

/** Damaged values read as NaN, so that an element which is halfway through its channels can finish. */
function decode(source: Source, from: number, to: number, allocate: Allocate): Samples {
  try {
    if (source.damage === undefined) return source.stored.decode(from, to, allocate);
  } catch (error) {
    if (!source.onDamage) throw error;
    source.damage = source.onDamage(error);
  }
  return new Float32Array(to - from).fill(NaN);
}

/** A run of stored values, which is cut and measured as a typed array is. */
export class Deferred {
  private constructor(
    private readonly source: Source,
    private readonly from: number,
    readonly length: number,
  ) {}

  static of(stored: Stored): Deferred {
    return new Deferred({ stored, decodes: 0 }, 0, stored.length);
  }

  /** True while decoding it means decoding a whole vector. */
  get isPacked(): boolean {
    return this.source.stored.isWhole && !this.source.kept;
  }

  /** True if it is packed with values that come after it. */
  get isUnfinished(): boolean {
    return this.isPacked && this.from + this.length < this.source.stored.length;
  }

  /** Why the values are a gap, once decoding them has failed. */
  get damage(): string | undefined {
    return this.source.damage;
  }

  /** Has a failure to decode go to `onDamage`, which throws it or gives the reason for a gap. */
  guard(onDamage: (error: unknown) => string): void {
    this.source.onDamage = onDamage;
  }

  subarray(from: number, to = this.length): Deferred {
    return new Deferred(this.source, this.from + from, to - from);
  }

  /** This run and `next` as one; undefined unless they adjoin in the file. */
  joined(next: Deferred): Deferred | undefined {
    const adjoins = next.source === this.source && next.from === this.from + this.length;
    return adjoins ? new Deferred(this.source, this.from, this.length + next.length) : undefined;
  }

  /** The values, to keep. A whole vector stays decoded for the other runs of it. */
  kept(): Samples {
    const { source } = this;
    if (this.isPacked) source.kept = decode(source, 0, source.stored.length, fresh);
    return this.decoded(fresh);
  }

  /** The values, perhaps in memory from `allocate`. */
  decoded(allocate: Allocate): Samples {
    const { source, from, length } = this;
    const { stored } = source;
    if (!stored.isWhole) return decode(source, from, from + length, allocate);
    if (!source.kept && source.decodes++ >= MOST_DECODES) return this.kept();
    return (source.kept ?? decode(source, 0, stored.length, allocate)).subarray(from, from + length);
  }
}

/** Samples as a source has them: in their file's own type, and perhaps not yet decoded. */
export type Raw = Samples | Deferred;

export function samplesOf(raw: Raw): Samples {
  return raw instanceof Deferred ? raw.kept() : raw;
}

/** Memory for decoding into, which is used again after each `reset`. */
export class DecodingMemory {
  private memory = fresh(0);
  private used = 0;

  readonly allocate: Allocate = (bytes) => {
    const from = this.used;
    this.used += 64 * Math.ceil(bytes / 64);
    return this.used <= this.memory.length ? this.memory.subarray(from, from + bytes) : fresh(bytes);
  };

  reset(): void {
    if (this.used > this.memory.length) this.memory = fresh(this.used);
    this.used = 0;
  }
}
