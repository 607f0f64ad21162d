import { basename } from 'node:path';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';

const TIMED_NAME = /^[A-Z][A-Za-z\d]*-[^-]+-(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?)(?:\.[A-Za-z]\w*)*$/;

export function spanFrom(start = '', duration = ''): Segment | undefined {
  const first = Ratio.parse(start);
  const length = Ratio.parse(duration);
  return first && length && length.numerator > 0n ? { start: first, end: first.plus(length) } : undefined;
}

/** The span in a name of the form `OBS-TAG-GPS-DURATION`. */
export function spanInName(path: string): Segment | undefined {
  const [, start, duration] = TIMED_NAME.exec(basename(path)) ?? [];
  // A small number there is more likely a date or a serial number.
  return Number(start) >= 1e8 ? spanFrom(start, duration) : undefined;
}
