import { z } from 'zod';
import { accumulateOptions, accumulatorLatency } from '../../core/element/accumulate.js';
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice, seconds, textList } from '../../core/element/options.js';
import { withValues } from '../../core/element/parse-options.js';
import { suggest } from '../../core/errors.js';
import { type Frame, recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import { Strides } from '../../core/stream/strides.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { ALL_TIME } from '../../io/segments/flag.js';
import { activeIn, inMemory, loadSources, segmentsOption } from '../../io/segments/read.js';
import { SearchedTimes } from '../../series/searched-times.js';
import { Table } from '../../series/table.js';
import { checkLoaded, listOptions, loadLists, selectionOf } from '../bruco/lists.js';
import { BrucoResult } from '../bruco/result.js';
import { HeldTriggers, MAX_TRIGGERS } from './held.js';
import { GlitchWitnesses } from './result.js';
import { MAX_ROUNDS } from './rounds.js';
import { search } from './search.js';
import { Spans } from './spans.js';
import { doubtsOf } from './summary.js';

const KIND = 'glitchWitnesses';
// A trigger comes once its cluster is over. So a result before the end leaves out the last so many seconds.
export const UNSETTLED = 30;

const options = z.strictObject({
  target: z.string().min(1).describe('The channel whose glitches are to be explained.'),
  ...listOptions,
  snrThresholds: z
    .array(z.number().positive())
    .min(1)
    .max(32)
    .default([8, 10, 12, 15, 20, 50, 100, 300])
    .describe("The least SNRs that are tried for a witness's triggers."),
  windows: z
    .array(seconds('The whole length of a window.'))
    .min(1)
    .max(32)
    .prefault([0.1, 0.2, 0.5, 1, 2, 5])
    .describe('The windows that are tried, in seconds. Each is centred on a trigger.'),
  minSignificance: z.number().min(0).default(5).describe("The least of hveto's significance that wins a round."),
  method: choice(
    ['slides', 'hveto'],
    "With `slides` a winner must also pass `falseAlarm`, by time slides. `hveto` gives exactly hveto's rounds.",
  ).prefault('slides'),
  falseAlarm: z
    .number()
    .positive()
    .max(0.5)
    .default(0.01)
    .describe('The chance that unrelated channels win any round, over all channels, thresholds and windows.'),
  maxSlide: seconds(
    'How far the slides reach either way, or four windows if that is more. Rates should be steady for twice as long.',
  ).prefault(10),
  unsafe: textList('Names or globs of channels that respond to the target, and so may not veto it.').optional(),
  livetime: segmentsOption('Takes only these times. Default: all in which the target was searched.').optional(),
  lookBack: seconds('Each result rests only on this much of the newest time. Default: on all.').optional(),
  ...accumulateOptions,
});

type Options = z.output<typeof options>;

const rising = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

function create(given: Options): Processor {
  const { target, outputStride, unsafe = [] } = given;
  const lookBack = given.lookBack?.toNumber() ?? Infinity;
  const settings = {
    ...given,
    snrThresholds: rising(given.snrThresholds),
    windows: rising(given.windows.map((window) => window.toNumber())),
    maxSlide: given.maxSlide.toNumber(),
    livetime: given.livetime && Spans.of(activeIn(inMemory(given.livetime))),
  };
  checkLoaded(given);
  const { isTaken } = selectionOf(given);
  const isListed = channelMatcher(unsafe);
  const state = {
    held: new HeldTriggers(target, settings.snrThresholds[0]),
    span: undefined as Segment | undefined,
    /** Where the times of the last result ended. */
    reported: -Infinity,
    /** The unsafe channels of each Bruco scan that a result may yet need, by the scan's end. */
    scans: [] as { end: number; unsafe: readonly string[] }[],
  };

  const add = ({ value, end }: TimedRecord): void => {
    if (value instanceof SearchedTimes) state.held.addSearched(value);
    else if (value instanceof Table) state.held.addTriggers(value);
    else if (value instanceof BrucoResult) {
      const scan = { end: end.toNumber(), unsafe: value.unsafe };
      if (!outputStride) state.scans = [scan];
      else if (String(scan.unsafe) !== String(state.scans.at(-1)?.unsafe)) state.scans.push(scan);
    }
  };

  /** Of the times from `from` up to `until`. Undefined if the target is unknown. */
  const resultOf = (from: number, until: number, context: Context): GlitchWitnesses | undefined => {
    const own = state.held.channels.get(target);
    if (!own) return undefined;
    const newest = state.scans.findLastIndex(({ end }) => end <= until);
    const copies = new Set(state.scans[newest]?.unsafe);
    state.scans.splice(0, newest);
    const whyUnsafe = (name: string): string | undefined => {
      if (!isTaken(name)) return 'an option leaves it out';
      if (isListed(name)) return 'unsafe: the option unsafe names it';
      return copies.has(name) ? 'unsafe: bruco found it to be a near-copy of the target' : undefined;
    };
    const result = new GlitchWitnesses(search(state.held, own, { ...settings, span: [from, until], whyUnsafe }));
    context.found(result.summary());
    return result;
  };

  /** The results at the strides that the stream has passed, but for those in which the target was not searched. */
  const dueIn = ({ start, end }: Segment, strides: Strides, context: Context): TimedRecord[] => {
    const records: TimedRecord[] = [];
    if (strides.firstFrom(start) === strides.firstFrom(end)) return records;
    for (let next; (next = state.held.targetsNextFrom(state.reported)) < Infinity;) {
      const due = strides.nextAfter(Ratio.from(next).plus(UNSETTLED));
      if (!due.isBelow(end)) break;
      // A time that is rounded to a float must not make the same stride due again.
      state.reported = Math.max(due.minus(UNSETTLED).toNumber(), next + 1e-6);
      const value = resultOf(state.reported - lookBack, state.reported, context);
      records.push({ kind: KIND, start: strides.anchor, end: due, value });
    }
    return records;
  };

  return {
    state,
    push(frame, context): Frame[] {
      const origin = state.span?.start ?? frame.start;
      state.span = { start: origin, end: frame.end };
      frame.records.forEach(add);
      const records = outputStride ? dueIn(frame, new Strides(origin, outputStride), context) : [];
      // Forgetting goes through all that is held, so it is done ten times in a look-back.
      const [before, now] = [frame.start, frame.end].map((time) => Math.floor((10 * time.toNumber()) / lookBack));
      if (now > before) state.held.forgetBefore(frame.end.toNumber() - UNSETTLED - lookBack);
      return [recordFrame(frame, records)];
    },
    finish(context): Frame[] {
      const { span, held } = state;
      if (!span) return [];
      // Files of triggers come all at once, and so the stream's own time says nothing.
      const isTimed = span.start.isBelow(span.end);
      const value = resultOf((isTimed ? span.end.toNumber() : held.targetsEnd()) - lookBack, Infinity, context);
      const extent = value?.livetime.extent;
      if (!value || !extent) {
        const cause = value
          ? 'was searched in none of the livetime. Check the times.'
          : `is in no table of triggers. ${suggest(target, held.channels.keys())}`;
        context.lacksData(`The target ${target} ${cause}`);
        return [];
      }
      for (const [name, reason] of value.skipped) context.skip(name, reason);
      for (const doubt of [...doubtsOf(value.data), ...held.doubts()]) context.warn(doubt);
      for (const name of unsafe.filter((one) => !isGlob(one) && !held.channels.has(one)))
        context.warn(`The unsafe channel '${name}' has no triggers. ${suggest(name, held.channels.keys())}`);
      const end = { start: span.end, end: span.end };
      return [recordFrame(end, [{ kind: KIND, ...(isTimed ? span : extent), value }])];
    },
  };
}

/** Finds the channels whose triggers coincide with the target's, in hveto's rounds, and the times that they veto. */
export const glitchWitnesses = defineTransform({
  type: 'glitchWitnesses',
  summary: "Finds the channels whose triggers coincide with the target's, in hveto's rounds, and the times they veto.",
  details:
    'It takes the tables of `triggers` or of trigger files, with the times that were searched. If it is also fed from ' +
    `\`bruco\`, the channels that are unsafe there cannot win. A result before the end leaves out the last ${UNSETTLED} s. ` +
    `It holds up to ${MAX_TRIGGERS / 1e6} million triggers, and runs up to ${MAX_ROUNDS} rounds.`,
  options,
  example: { target: 'X1:STRAIN' },
  accepts: ['table', 'bruco'],
  emits: KIND,
  knowsSearched: true,
  latency: accumulatorLatency,
  load: async (given) =>
    withValues(await loadLists(given), {
      livetime: given.livetime && (await loadSources(given.livetime, ALL_TIME, {})),
    }),
  unused: ({ method }) => ({ falseAlarm: method === 'hveto' && "on hveto's rounds" }),
  create,
});
