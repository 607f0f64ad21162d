// The kinds of value that options take. What each says in `meta` ends up in the JSON Schema, which the spec reader,
// the reference page and `strainflow elements` all work from.
import { z } from 'zod';
import { foldName, messageOf, StrainflowError, suggest } from '../errors.js';
import { type TimeLike, toGps } from '../time/gps.js';
import { type Offset, Ratio, type RatioLike } from '../time/ratio.js';

const TIME_UNITS: Readonly<Record<string, string>> = {
  ns: '1e-9',
  us: '1e-6',
  µs: '1e-6',
  ms: '1e-3',
  s: '1',
  sec: '1',
  second: '1',
  min: '60',
  minute: '60',
  h: '3600',
  hr: '3600',
  hour: '3600',
  d: '86400',
  day: '86400',
  week: '604800',
};
// Millihertz and megahertz differ only in case, so those two are matched as written.
const FREQUENCY_UNITS: Readonly<Record<string, string>> = { hz: '1', khz: '1e3', mHz: '1e-3', MHz: '1e6', uhz: '1e-6' };

function quantity(value: RatioLike, units: Readonly<Record<string, string>>, example: string): Ratio {
  if (typeof value !== 'string') return Ratio.from(value);
  const [, digits = '', unit = ''] = /^(.*[\d.])\s*([a-zµ]*)$/i.exec(value.trim().slice(0, 100)) ?? [];
  const spelling = [unit, unit.toLowerCase(), unit.toLowerCase().replace(/(?<=...)s$/, '')].find((known) =>
    Object.hasOwn(units, known),
  );
  const amount = Ratio.parse(digits);
  if (amount && (unit === '' || spelling)) return amount.times(spelling ? units[spelling] : 1);
  const hint = /\d,\d/.test(value) ? ' Use a decimal point, and no separator for thousands.' : '';
  throw new StrainflowError(`'${value}' is not a value such as ${example}.${hint}`);
}

export function parseSeconds(value: RatioLike): Ratio {
  return quantity(value, TIME_UNITS, '4, 0.5, 1/60 or 10 min');
}

export function parseHertz(value: RatioLike): Ratio {
  return quantity(value, FREQUENCY_UNITS, '30, 1/60, 100 mHz or 2 kHz');
}

/** An option that `read` converts. What it throws becomes the option's error. */
export function converted<Input, Output>(
  meta: Record<string, unknown>,
  read: (value: Input) => Output,
): z.ZodType<Output, Input> {
  return z
    .custom<Input>((value) => value !== undefined && value !== null)
    .transform((value, context) => {
      try {
        return read(value);
      } catch (error) {
        context.addIssue({ code: 'custom', message: messageOf(error) });
        return z.NEVER;
      }
    })
    .meta(meta);
}

/** Which values an option with a unit takes. */
export interface Bounds {
  /** By default a value must be positive. */
  allow?: 'zero' | 'negative';
}

function bounded(value: Ratio, { allow }: Bounds): Ratio {
  if (value.numerator > 0n || allow === 'negative' || (allow === 'zero' && value.numerator === 0n)) return value;
  throw new StrainflowError(`It must be ${allow ? 'zero or more' : 'more than zero'}, not ${value.toString()}.`);
}

// `exact` makes the spec reader pass the number as it was typed, not as a float.
const numeric = (description: string, measure: string): Record<string, unknown> => ({
  description,
  type: ['number', 'string'],
  measure,
  exact: true,
});

/** An exact duration: seconds, or text with a unit. */
export function seconds(description: string, bounds: Bounds = {}): z.ZodType<Ratio, RatioLike> {
  return converted(numeric(description, 'seconds'), (value: RatioLike) => bounded(parseSeconds(value), bounds));
}

/** A frequency: hertz, or text with a unit. */
export function hertz(description: string, bounds: Bounds = {}): z.ZodType<number, RatioLike> {
  return converted(numeric(description, 'hertz'), (value: RatioLike) => bounded(parseHertz(value), bounds).toNumber());
}

/** An exact sample rate: hertz, or text with a unit. */
export function sampleRate(description: string): z.ZodType<Ratio, RatioLike> {
  return converted(numeric(description, 'hertz'), (value: RatioLike) => bounded(parseHertz(value), {}));
}

/** GPS seconds, or a date. */
export function gpsTime(description: string): z.ZodType<Offset, TimeLike> {
  return converted(numeric(description, 'time'), toGps);
}

/** `[low, high]`, with low below high. */
export function interval<Input>(
  end: z.ZodType<number, Input>,
  description: string,
): z.ZodType<[number, number], readonly [Input, Input]> {
  return z
    .tuple([end, end], { error: 'It must be a pair, such as [20, 500].' })
    .refine(([low, high]) => low < high, 'The first value must be below the second.')
    .describe(description);
}

/** An option of two forms, which `isSecond` tells apart. Unlike a union it gives the error of the form that was meant. */
export function either<First extends z.ZodType, Second extends z.ZodType>(
  first: First,
  second: Second,
  isSecond: (value: unknown) => boolean,
): z.ZodUnion<readonly [First, Second]> {
  return z.union([first, second], {
    error: ({ input, errors }) => (input === undefined ? undefined : errors[isSecond(input) ? 1 : 0].at(0)?.message),
  });
}

/** One of some words, in any case. */
export function choice<const Word extends string>(words: readonly Word[], description: string): z.ZodType<Word, Word> {
  return converted({ description, type: 'string', enum: words }, (value: Word) => {
    const word = words.find((known) => foldName(known) === foldName(String(value)));
    if (word === undefined) throw new StrainflowError(`'${value}' is not known. ${suggest(String(value), words)}`);
    return word;
  });
}

/** One text or a list of them, read as a list. */
export function textList(description: string): z.ZodType<string[], string | readonly string[]> {
  const text = z.string().min(1).max(4096);
  return z
    .union([text, z.array(text).min(1)], { error: 'It must be a text, or a list of texts that is not empty.' })
    .transform((value) => (typeof value === 'string' ? [value] : value))
    .describe(description);
}

/** One of some words or a list of them, read as a list. */
export function choices<const Word extends string>(
  words: readonly Word[],
  description: string,
): z.ZodType<Word[], Word | readonly Word[]> {
  const list = textList(`${description} One or more of ${words.map((word) => `\`${word}\``).join(', ')}.`);
  return (list as z.ZodType<Word[], Word | readonly Word[]>)
    .pipe(z.array(choice(words, description)).max(16))
    .describe(list.description as string);
}

/** What an option says of itself, also through `optional` and `default`. */
export function metaOf(schema: z.ZodType | undefined): Record<string, unknown> {
  const { innerType } = (schema?.def ?? {}) as { innerType?: z.ZodType };
  return { ...(innerType && metaOf(innerType)), ...schema?.meta() };
}

/** Marks an option whose texts are files to read, which a spec gives relative to its own folder. */
export function inputPath<Schema extends z.ZodType>(schema: Schema): Schema {
  return schema.meta({ ...schema.meta(), inputPath: true });
}
