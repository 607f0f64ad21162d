// What the elements that read state vectors share.
import { z } from 'zod';
import { converted } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { conditionOption } from '../../core/expression/options.js';
import { wordOf } from '../../core/stream/states.js';

const bitNumber = z.int().min(0).max(31);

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
  when: conditionOption(
    'In place of bits: a condition on any channels, such as `{H1:GRD-ISC_LOCK_STATE_N} == 600`.',
  ).optional(),
};

type Condition = z.output<z.ZodObject<typeof conditionOptions>>;

function masksOf({ mask = 0, bits = [], bitsOff = [] }: Condition): [on: number, off: number] {
  const joined = (list: number[]): number => list.reduce((all, bit) => all | (1 << bit), 0);
  return [mask | joined(bits), joined(bitsOff)];
}

export function checkCondition(condition: Condition, context: z.RefinementCtx): void {
  const [on, off] = masksOf(condition);
  const hasWhen = condition.when !== undefined;
  if (hasWhen && on | off)
    context.addIssue('Give when or bits, not both. A condition tests a bit with bit({NAME}, 0).');
  if (!hasWhen && !(on | off)) context.addIssue('Say which state is wanted, with mask, bits or bitsOff, or with when.');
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
