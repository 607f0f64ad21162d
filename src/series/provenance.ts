// What made a report or a file: the run's origin, and the times on which its content rests.
import { z } from 'zod';
import { listNames } from '../core/errors.js';
import { feeding } from '../core/run/graph.js';
import type { ElementOrigin, Origin } from '../core/run/origin.js';
import type { TimedRecord } from '../core/stream/frame.js';
import { type GapList, NO_GAPS, withGap } from '../core/stream/gap-list.js';
import { Ratio } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import { groupBy } from './group-by.js';
import { isResult } from './result.js';

// The most sets of channels whose times differ that are listed.
const MAX_TIMES = 12;

/** The span that a channel or a result covers. Without `gaps` it is not known what it leaves out. */
export interface Coverage extends Segment {
  readonly name: string;
  readonly gaps?: GapList;
}

const times = z.object({
  /** The channels or results that have these times, which are exact GPS seconds. */
  of: z.string(),
  start: z.string(),
  end: z.string(),
  secondsUsed: z.number().optional(),
  secondsLeftOut: z.number().optional(),
  leftOut: z.array(z.object({ start: z.string(), end: z.string(), reason: z.string() })),
  /** Of `secondsLeftOut`, those that come after the listed ones. */
  secondsUnlisted: z.number().optional(),
});

export type Times = z.output<typeof times>;

export interface Provenance extends Origin {
  readonly times: readonly Times[];
  /** Channels with yet other times. */
  readonly unlistedChannels?: number;
}

/** What a record knows of its times. */
export function coverageOf(record: Pick<TimedRecord, 'kind' | 'value'> & Partial<TimedRecord>): Coverage[] {
  const { kind, channel = kind, value, start, end, gaps } = record;
  const own = isResult(value) ? value.timesUsed?.() : undefined;
  if (own) return [{ ...own, gaps: own.leftOut.reduce(withGap, NO_GAPS) }];
  if (!start || !end) return [];
  if (gaps) return Array.from(gaps, ([name, list]) => ({ name, start, end, gaps: list }));
  // Times that start at zero may count the runs of a simulation.
  return start.equals(0) ? [] : [{ name: channel, start, end }];
}

function timesOf({ start, end, gaps }: Coverage): Omit<Times, 'of'> {
  const span = { start: start.toString(), end: end.toString() };
  if (!gaps) return { ...span, leftOut: [] };
  // The last sample of a slow channel may reach past the end.
  const listed = gaps.listed
    .map((gap) => ({ ...gap, end: Ratio.min(gap.end, end) }))
    .filter((gap) => gap.start.isBelow(gap.end));
  const lost = listed.reduce((sum, gap) => sum.plus(gap.end.minus(gap.start)), gaps.unlisted);
  return {
    ...span,
    secondsUsed: end.minus(start).minus(lost).toNumber(),
    secondsLeftOut: lost.toNumber(),
    leftOut: listed.map((gap) => ({ start: gap.start.toString(), end: gap.end.toString(), reason: gap.reason })),
    secondsUnlisted: gaps.unlisted.toNumber() || undefined,
  };
}

export function provenanceOf(origin: Origin, coverage: readonly Coverage[]): Provenance {
  const all = coverage.filter(({ start, end }) => start.isBelow(end)).map((one) => [one.name, timesOf(one)] as const);
  const groups = groupBy(all, ([, own]) => JSON.stringify(own));
  const namesIn = (group: typeof all): Set<string> => new Set(group.map(([name]) => name));
  return {
    ...origin,
    times: groups.slice(0, MAX_TIMES).map((group) => ({ of: listNames(namesIn(group), 4), ...group[0][1] })),
    unlistedChannels: namesIn(groups.slice(MAX_TIMES).flat()).size || undefined,
  };
}

/** Only the elements with these names, and all that feeds them. */
export function upTo({ version, elements }: Origin, names: readonly string[]): Origin {
  const nodes = elements.map((element) => ({ name: element.name, inputs: element.from, element }));
  const ends = nodes.filter(({ name }) => names.includes(name));
  return { version, elements: feeding(nodes, ends).map(({ element }) => element) };
}

/** An element as a line of a spec, and its defaults as a list. */
export function specText({ name, type, from, options, defaults }: ElementOrigin): { given: string; defaults: string } {
  const pairs = (values: object): string =>
    Object.entries(values)
      .map(([key, value]) => `${key}: ${JSON.stringify(value)}`)
      .join(', ');
  const own = pairs({ ...(from.length > 0 && { from: from.length > 1 ? from : from[0] }), ...options });
  return { given: `${name}: { type: ${type}${own && ', '}${own} }`, defaults: pairs(defaults) };
}

/** The provenance that a file holds. One that is garbled counts as absent, since the data stands without it. */
export function parseProvenance(text: string): Provenance | undefined {
  const values = z.record(z.string(), z.json());
  const listed = z.array(z.object({ name: z.string(), bytes: z.number().optional() }));
  const element = z.object({
    name: z.string(),
    type: z.string(),
    from: z.array(z.string()),
    options: values,
    defaults: values,
    files: z.object({ count: z.number(), listed }).optional(),
  });
  const whole = { version: z.string(), elements: z.array(element), times: z.array(times) };
  try {
    return z.object({ ...whole, unlistedChannels: z.number().optional() }).parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
