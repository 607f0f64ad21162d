// Blocks on one grid, though each is stamped by a clock that jitters and drifts.
import { SeriesBuffer } from '../../../core/stream/buffer.js';
import { rounded } from '../../../core/text.js';
import type { Offset, Ratio } from '../../../core/time/ratio.js';
import type { OpenOptions } from '../../format.js';
import { describeShift, ontoAnchor } from './stamps.js';

export interface StampedBlock {
  readonly start: Offset;
  readonly rate: Ratio;
  /** Samples: at least one. */
  readonly length: number;
  readonly unit?: string;
  decode(): Float64Array;
}

/** A block's place on its channel's grid: the index of its first sample, and of the first that no earlier one has. */
interface Placed {
  readonly block: StampedBlock;
  readonly origin: number;
  readonly from: number;
}

/** The index of a block's first sample. `end` is that after the last block, whose stamp was `shift` samples late. */
function originOf(stamped: number, end: number, shift: number): number {
  const jump = stamped - shift - end;
  const nearest = Math.round(stamped);
  // As in libmseed, a block that is stamped within half a sample of the last one's end follows on.
  if (Math.abs(jump) <= 0.5 || (nearest === end && Math.abs(jump) < 1)) return end;
  // After a gap the stamp counts again, unless the drift so far would close the gap.
  return jump > 0 && nearest > end ? nearest : end + Math.round(jump);
}

/** In samples: the furthest that a block lies from its stamp, and what is left out or left empty. */
interface Misfit {
  shift: number;
  dropped: number;
  empty: number;
}

function warnOfMisfit({ shift, dropped, empty }: Misfit, rate: Ratio, where: string, { warn }: OpenOptions): void {
  const size = Math.abs(shift);
  const moved =
    size <= 0.5
      ? describeShift(shift, where)
      : `The stamps of ${where} drift from its rate of ${rounded(rate.toNumber(), 9)} Hz. Its records are joined end to ` +
        `end, so samples lie up to ${rounded(size / rate.toNumber(), 2)} s (${rounded(size)} samples) ` +
        `${shift > 0 ? 'before' : 'after'} their stamps.`;
  if (!moved && dropped === 0) return;
  const lead = moved ?? `The records of ${where} overlap, and the earlier ones are read.`;
  warn?.(`${lead} Samples left out as overlaps: ${dropped}. Left empty as gaps: ${empty}.`);
}

/** Puts blocks, which are in order of time, on the grid of the first. */
export function place(
  blocks: StampedBlock[],
  name: string,
  path: string,
  options: OpenOptions,
): [SeriesBuffer, Placed[]] {
  const [{ start: stamp, rate, unit }] = blocks;
  const start = ontoAnchor(stamp, rate, name, options);
  const placed: Placed[] = [];
  const misfit: Misfit = { shift: 0, dropped: 0, empty: 0 };
  let end = 0;
  let shift = 0;
  for (const block of blocks) {
    const stamped = block.start.minus(start).times(rate).toNumber();
    const origin = originOf(stamped, end, shift);
    misfit.dropped += Math.min(Math.max(end - origin, 0), block.length);
    misfit.empty += Math.max(origin - end, 0);
    if (origin + block.length <= end) continue;
    placed.push({ block, origin, from: Math.max(origin, end) });
    end = origin + block.length;
    shift = stamped - origin;
    if (Math.abs(shift) > Math.abs(misfit.shift)) misfit.shift = shift;
  }
  warnOfMisfit(misfit, rate, `${name} in ${path}`, options);
  return [new SeriesBuffer({ offset: start, rate, unit, gap: '', length: end }), placed];
}
