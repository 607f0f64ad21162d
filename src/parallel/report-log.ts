// Reports on disk, so that a partition can run before the merge does. Each list is its length in 8 bytes, and its bytes.
import { ByteFile } from '../formats/support/bytes.js';
import { GrowingFile } from '../io/output/growing-file.js';
import type { Offset } from '../core/time/ratio.js';
import { decode, encode, type Link, type Report } from './messages.js';

const HEAD = 8;

export class ReportLog extends GrowingFile {
  add(reports: readonly Report[]): void {
    const bytes = encode(reports);
    const head = Buffer.alloc(HEAD);
    head.writeBigUInt64LE(BigInt(bytes.length));
    this.append([head, bytes]);
  }
}

/** The reports of a log, given by its path or its bytes. The file is open only during a read, as there may be thousands. */
export function* reportsIn(log: string | Uint8Array, size: number): Generator<Report> {
  const read = (at: number, length: number): Buffer => {
    if (typeof log !== 'string') return Buffer.from(log.subarray(at, at + length));
    const file = new ByteFile(log);
    try {
      return file.bytes(at, length);
    } finally {
      file.close();
    }
  };
  for (let at = 0, length: number; at < size; at += HEAD + length) {
    length = Number(read(at, HEAD).readBigUInt64LE());
    yield* decode<Report[]>(read(at + HEAD, length), typeof log === 'string' ? log : 'The shard');
  }
}

/** Answers orders from reports that were made earlier. */
export function replay(reports: Iterator<Report>): Link {
  let position: Offset | undefined;
  const take = (until?: Offset): Report[] => {
    const taken: Report[] = [];
    while (!until || !position || position.isBelow(until)) {
      const next = reports.next();
      if (next.done) break;
      taken.push(next.value);
      position = next.value.position ?? position;
    }
    return taken;
  };
  return async (order) => {
    await Promise.resolve();
    if (order.type === 'read') return { reports: take(order.until) };
    return { reports: order.type === 'finish' && !order.isStopped ? take() : [] };
  };
}

/** One link to parts that follow each other in time. It first tells how each element's output differs from one run's. */
export function replayInTurn(parts: readonly Iterable<Report>[], tolerances: ReadonlyMap<string, string>): Link {
  function* all(): Generator<Report> {
    const warnings = Array.from(tolerances, ([element, text]) => ({
      element,
      text: `The run was cut in time. ${text}`,
    }));
    yield { index: 0, isLast: false, elements: new Map(), skipped: [], warnings };
    for (const part of parts) yield* part;
  }
  return replay(all());
}
