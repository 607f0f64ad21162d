import { z } from 'zod';
import { namedChannel } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform, inSeries, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { converted } from '../../core/element/options.js';
import { UsageError, within } from '../../core/errors.js';
import { quotedExpression } from '../../core/expression/condition.js';
import { evaluate, type Operand } from '../../core/expression/evaluate.js';
import { HeldChannels, liesOn, operandsIn } from '../../core/expression/held-channels.js';
import { expressionText, IN_QUOTES } from '../../core/expression/options.js';
import { parseExpression } from '../../core/expression/parse.js';
import { type Expression, isCondition, operandsOf } from '../../core/expression/tree.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import { filterChannels, type Frame } from '../../core/stream/frame.js';
import { RawChannel, RawChannels } from '../../core/stream/raw-channels.js';
import { Track } from '../../core/stream/track.js';

type Formulas = string | Readonly<Record<string, string>>;

// In hertz. Up to this rate a channel is a slow reading or a state, whose steps are what it means.
const SLOW = 16;
const MAX_FORMULAS = 1000;

function checked(given: Formulas): Formulas {
  const check = (value: unknown): string => parseExpression(expressionText(value), 'channels').text;
  if (typeof given !== 'object') return check(given);
  const entries = Object.entries(given);
  if (Array.isArray(given) || entries.length === 0 || entries.length > MAX_FORMULAS)
    throw new UsageError(`Give one expression, or a map of up to ${MAX_FORMULAS} names, each with its expression.`);
  if (entries.some(([, text]) => text === null)) throw new UsageError(IN_QUOTES);
  return Object.fromEntries(entries.map(([name, text]) => [name, within(name, () => check(text))]));
}

function warnOfHeld({ state }: HeldChannels, grid: SeriesBuffer, context: Context): void {
  for (const [name, own] of state.last) {
    if (own.rate.toNumber() <= SLOW || (own.rate.equals(grid.rate) && liesOn(own, grid))) continue;
    const effect = own.rate.equals(grid.rate)
      ? 'is out of step with the other channels, so each of its samples is held until theirs. That delays it.'
      : `is held between its samples, from ${own.rate.toString()} to ${grid.rate.toString()} Hz. That delays it, and adds ` +
        `images above ${own.rate.over(2).toString()} Hz. For a spectrum, resample it first.`;
    context.warn(`${name} ${effect}`);
  }
}

/** It decodes none of the other channels. */
function withChannel(channels: Frame['channels'], name: string, track: Track): Frame['channels'] {
  if (!(channels instanceof RawChannels)) return new Map(channels).set(name, track.buffers(0, track.end));
  const all = new RawChannels();
  for (const [other, channel] of channels.rawEntries()) all.add(other, channel);
  all.add(name, new RawChannel(track.grid, 0, track.held(0, track.end)));
  return all;
}

/** Adds one channel to each frame, in the place of any of that name. */
function formula(name: string, expression: Expression): Processor {
  const held = new HeldChannels([...operandsOf(expression.tree)]);
  const nonFinite = `${quotedExpression(expression.text)} is not finite`;
  return {
    state: held.state,
    leadIn: () => ({ seconds: held.leadIn }),
    push(frame, context): Frame[] {
      for (const operand of held.names) namedChannel(frame, operand, context);
      const spans = held.spans(frame);
      const { grid } = held;
      if (!grid) return [filterChannels(frame, (channel) => channel !== name)];
      if (!isCondition(expression.tree)) warnOfHeld(held, grid, context);
      const warn = (message: string): void => context.warn(message);
      // The unit is needed also where there is no sample to work out.
      const empty = new Map<string, Operand>(
        Array.from(held.state.last, ([operand, { unit }]) => [operand, { values: new Float64Array(0), unit }]),
      );
      const { unit } = evaluate(expression, { operands: empty, warn });
      const offset = grid.timeAt(grid.indexAt(frame.start));
      const track = new Track(new SeriesBuffer({ offset, rate: grid.rate, unit, data: [] }));
      for (const span of spans) {
        const to = track.grid.indexAt(span.end);
        if (span.gap !== undefined) track.fill(to, span.gap);
        if (to <= track.end) continue;
        const { values } = evaluate(expression, { operands: operandsIn(span, track.grid, track.end, to), warn });
        for (const part of track.grid.at(track.end, values).withoutNonFinite(nonFinite)) track.append(part);
      }
      return [{ ...frame, channels: withChannel(frame.channels, name, track) }];
    },
    finish: () => [],
  };
}

/** Makes new channels from others, by arithmetic, comparisons, logic and functions. */
export const expression = defineTransform({
  type: 'expression',
  summary: 'Makes new channels from others, by arithmetic, comparisons, logic and functions.',
  details:
    'The result has the rate of the fastest channel in the expression, and each sample of a slower one holds until its ' +
    'next. Units are carried through. A gap in any of the channels is a gap, and so is a result that is not finite.',
  options: z
    .strictObject({
      expression: converted(
        {
          description:
            'With channels in braces, such as `{H1:A} * abs({H1:B})`. A map of names gives a channel for each.',
          type: ['string', 'object'],
          additionalProperties: { type: 'string' },
        },
        checked,
      ),
      name: z.string().min(1).optional().describe('The name of the result. Default: `expression`.'),
      keep: z.boolean().default(false).describe('Passes the input channels on too.'),
    })
    .refine(({ expression, name }) => name === undefined || typeof expression === 'string', {
      path: ['name'],
      error: 'A map of expressions names its own results. Leave it out.',
    }),
  example: { expression: '{X1:STRAIN} * abs({X1:AUX-B})', name: 'X1:PRODUCT' },
  create({ expression: given, name = 'expression', keep }) {
    const texts = new Map(typeof given === 'string' ? [[name, given]] : Object.entries(given));
    const parsed = Array.from(texts, ([result, text]) => [result, parseExpression(text, 'channels')] as const);
    const formulas = inSeries(Object.fromEntries(parsed.map(([result, one], at) => [at, formula(result, one)])));
    const only = stateless((frame) => filterChannels(frame, (channel) => texts.has(channel)));
    return keep ? formulas : inSeries({ formulas, only });
  },
});
