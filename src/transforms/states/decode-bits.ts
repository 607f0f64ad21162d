import { z } from 'zod';
import { defineTransform, inSeries } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { inputPath } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import type { Frame } from '../../core/stream/frame.js';
import { stateRuns, wordOf } from '../../core/stream/states.js';
import { linesOf, parseTextFile } from '../../formats/text/lines.js';
import { eventTable, type Report } from '../support/event-table.js';
import { perVariant } from '../support/parts.js';

const columns = { time: 's', channel: '', value: '', active_bits: '', bit_meanings: '', value_meaning: '' };

const meaning = z.string().trim().max(1000);
const bits = z
  .union([z.array(meaning.nullable()).max(32), z.record(z.string(), meaning.nullable())], {
    error: 'It must be a list of up to 32 names, or a map from bit numbers (0 to 31) to names.',
  })
  .superRefine((names, context) => {
    const odd = Object.keys(names).find((key) => !/^([12]?\d|3[01])$/.test(key));
    if (odd !== undefined) context.addIssue(`'${odd}' is no bit. They count from 0 to 31.`);
  })
  .describe('The names of the bits: a list from bit 0 up, or a map such as `{0: OK, 3: LOCKED}`.');
const values = z
  .record(z.string().regex(/^\d+$/), meaning)
  .describe('The meanings of whole values, such as `{3: Observing}`.');

const options = z
  .strictObject({
    bits: bits.optional(),
    values: values.optional(),
    map: inputPath(
      z.string().min(1).describe('A JSON or YAML file that holds `bits`, and perhaps `values`.'),
    ).optional(),
  })
  .refine(({ bits, map }) => bits ?? map, 'Name the bits, with bits or map.');

type Options = z.output<typeof options>;

// Far more than 32 bits and the meanings of their values need.
const MAX_MAP_LENGTH = 2 ** 18;

/** YAML takes in JSON, along with the comments and trailing commas that people add to it. */
async function parseMap(text: string): Promise<Pick<Options, 'bits' | 'values'>> {
  const { parse } = await import('yaml');
  try {
    if (text.length > MAX_MAP_LENGTH) throw new StrainflowError(`The file has over ${MAX_MAP_LENGTH} characters.`);
    if (text.trim() === '') throw new StrainflowError('The file is empty.');
    const lines = linesOf(text).map((line) => (line.text.trimStart().startsWith('//') ? '' : line.text));
    return z.object({ bits, values: values.optional() }).parse(parse(lines.join('\n'), { logLevel: 'error' }));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    const cause = issue ? [...issue.path, issue.message].join(': ') : messageOf(error).split(':\n')[0];
    throw new StrainflowError(`The file is not a map such as {"bits": {"0": "OK"}, "values": {"1": "Up"}} (${cause})`);
  }
}

/** Passes frames on, and reports each new value of each channel. */
function changes(
  names: ReadonlyMap<number, string>,
  { values }: Options,
  report: Report<keyof typeof columns>,
): Processor {
  const state = { last: new Map<string, number>() };
  return {
    state,
    push(frame): Frame[] {
      for (const [channel, buffers] of frame.channels) {
        for (const { start, value } of stateRuns(buffers, wordOf)) {
          const isNew = !Number.isNaN(value) && value !== state.last.get(channel);
          state.last.set(channel, value);
          if (!isNew) continue;
          const active = Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (value >>> bit) & 1);
          report(start, {
            time: start.toNumber(),
            channel,
            value,
            active_bits: JSON.stringify(active),
            bit_meanings: JSON.stringify(active.flatMap((bit) => names.get(bit) ?? [])),
            value_meaning: values?.[value] ?? '',
          });
        }
      }
      return [frame];
    },
    finish: () => [],
  };
}

/** Splits state vectors into their named bits. */
export const decodeBits = defineTransform({
  type: 'decodeBits',
  summary: 'Splits state vectors into their named bits.',
  details:
    'Each named bit becomes a channel `CHANNEL.NAME` of 0 and 1. Beside them goes a table with a row for each change of ' +
    'value (`time`, `channel`, `value`, `active_bits`, `bit_meanings`, `value_meaning`), which `events` picks out.',
  options,
  example: { bits: ['OK', 'OBSERVING'] },
  load: async (given) =>
    given.map === undefined ? given : { ...(await parseTextFile(given.map, parseMap)), ...given },
  create(given) {
    if (!given.bits) throw new StrainflowError('Only a pipeline reads the file of map. Here, give bits.');
    const names = new Map(
      Object.entries<string | null>({ ...given.bits } as Record<string, string | null>).flatMap(([bit, name]) =>
        name ? [[Number(bit), name] as const] : [],
      ),
    );
    if (names.size === 0) throw new StrainflowError('No bit has a name. Name at least one.');
    const isShared = (name: string): boolean => [...names.values()].filter((other) => other === name).length > 1;
    const suffixes = new Map([...names].map(([bit, name]) => [`.${name}${isShared(name) ? `_${bit}` : ''}`, bit]));
    return eventTable({ columns, beside: true }, (report) =>
      inSeries({
        changes: changes(names, given, report),
        bits: perVariant(suffixes, (_, bit) => ({
          output: { unit: '' },
          nanReason: 'the state is not a whole number of 32 bits',
          push: (samples) => [samples.map((value) => (Number.isNaN(wordOf(value)) ? NaN : (value >>> bit) & 1))],
        })),
      }),
    );
  },
});
