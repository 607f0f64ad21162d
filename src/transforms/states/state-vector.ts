// What the elements that read state vectors share.
import { z } from 'zod';
import { converted } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Segment } from '../../core/time/segments.js';

const bitNumber = z.int().min(0).max(31);

/** The 32 bits of a sample, be it stored signed or unsigned; NaN if it is no such number. */
export function wordOf(value: number): number {
  return Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32 ? value >>> 0 : NaN;
}

function parseMask(value: number | string): number {
  const text = String(value).trim().replaceAll('_', '');
  if (/^(0x[\da-f]+|0b[01]+|0o[0-7]+|\d+)$/i.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new StrainflowError(`'${value}' is not a mask of up to 32 bits, such as 3, 0x3 or 0b11.`);
}

const bitList = (description: string): z.ZodType<number[], number | readonly number[]> =>
  z
    .union([bitNumber, z.array(bitNumber)], { error: 'It must be bit numbers from 0 to 31, such as [0, 1].' })
    .transform((bits) => [bits].flat())
    .describe(description);

export const conditionOptions = {
  mask: converted(
    { description: 'The bits that must all be on, as one number: 3, 0x3 or 0b11.', type: ['number', 'string'] },
    parseMask,
  ).optional(),
  bits: bitList('The bits that must all be on, by number. The lowest is 0.').optional(),
  bitsOff: bitList('The bits that must all be off.').optional(),
};

type Condition = z.output<z.ZodObject<typeof conditionOptions>>;

function masksOf({ mask = 0, bits = [], bitsOff = [] }: Condition): [on: number, off: number] {
  const joined = (list: number[]): number => list.reduce((all, bit) => all | (1 << bit), 0);
  return [mask | joined(bits), joined(bitsOff)];
}

export function checkCondition(condition: Condition, context: z.RefinementCtx): void {
  const [on, off] = masksOf(condition);
  if (!(on | off)) context.addIssue('Say which state is wanted, with mask, bits or bitsOff.');
  if (on & off) context.addIssue('A bit cannot be both on and off. Take it out of bitsOff.');
}

/** Gives 1 for a sample that meets the condition, 0 for one that does not, and NaN for one that is no state. */
export function conditionTest(condition: Condition): (value: number) => number {
  const [on, off] = masksOf(condition);
  return (value) => (Number.isNaN(wordOf(value)) ? NaN : Number((value & (on | off)) === on));
}

/** The condition in words, such as `bits 0, 1 on and bit 5 off`. */
export function conditionText(condition: Condition): string {
  const parts = masksOf(condition).map((mask, at) => {
    const bits = Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => mask & (1 << bit));
    return bits.length > 0 && `${bits.length > 1 ? 'bits' : 'bit'} ${bits.join(', ')} ${at === 0 ? 'on' : 'off'}`;
  });
  return parts.filter(Boolean).join(' and ');
}

/** The time for which a state holds: up to the next sample after its last. */
export interface StateRun extends Segment {
  /** NaN in a gap. */
  readonly value: number;
}

/** The runs of samples that `read` gives the same value for. */
export function* stateRuns(buffers: readonly SeriesBuffer[], read: (value: number) => number): Generator<StateRun> {
  for (const buffer of buffers) {
    const { data, length } = buffer;
    for (let from = 0, to = 0; from < length; from = to) {
      const value = data ? read(data[from]) : NaN;
      if (!data) to = length;
      else
        do to++;
        while (to < length && (data[to] === data[to - 1] || Object.is(read(data[to]), value)));
      yield { start: buffer.timeAt(from), end: buffer.timeAt(to), value };
    }
  }
}
