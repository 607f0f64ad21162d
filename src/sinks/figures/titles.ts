// Title templates, written as Python's format strings are: `{ifo} at {gps_start:.0f}`.
import { foldName, StrainflowError, suggest } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { decimal, utcLabel } from '../../plot/labels.js';
import type { Figure } from '../../series/figure.js';

/** What a figure is about, from which its title and file name are made. */
export interface Subject extends Segment {
  readonly ifo: string;
  readonly description: string;
  readonly channels: readonly string[];
}

const FIELDS: Readonly<Record<string, (subject: Subject) => string | Ratio>> = {
  ifo: ({ ifo }) => ifo,
  description: ({ description }) => description,
  channel: ({ channels }) => channels.join(', '),
  gps_start: ({ start }) => start,
  gps_end: ({ end }) => end,
  duration: ({ start, end }) => end.minus(start),
  utc: ({ start }) => utcLabel(start),
};

export const PLACEHOLDERS = Object.keys(FIELDS).map((name) => `{${name}}`);
// A doubled brace, or `{name}` or `{name:format}`.
const PLACEHOLDER = /\{\{|\}\}|\{([^{}:]*)(?::([^{}]*))?\}/g;

function formatted(value: string | Ratio, format: string, placeholder: string): string {
  if (typeof value === 'string' && ['', 's'].includes(format)) return value;
  const places = format === 'd' ? '0' : format === 'f' ? '6' : /^\.(\d)f$/.exec(format)?.[1];
  if (value instanceof Ratio && ['', 'g'].includes(format)) return decimal(value);
  if (value instanceof Ratio && places) {
    const [whole, fraction = ''] = decimal(value, Number(places)).split('.');
    return places === '0' ? whole : `${whole}.${fraction.padEnd(Number(places), '0')}`;
  }
  throw new StrainflowError(
    `The format in ${placeholder} is not known. Numbers take d, g, or .0f to .9f; texts take none.`,
  );
}

export function fillTitle(template: string, subject: Subject): string {
  return template.replace(PLACEHOLDER, (placeholder, name?: string, format: string = '') => {
    if (name === undefined) return placeholder[0];
    const field = Object.keys(FIELDS).find((known) => foldName(known) === foldName(name.trim()));
    if (field) return formatted(FIELDS[field](subject), format, placeholder);
    const hint = suggest(name, Object.keys(FIELDS));
    throw new StrainflowError(`${placeholder} is no placeholder: for a brace, write two. ${hint}`);
  });
}

/** Returns the template, after checking that it can be filled in. */
export function checkedTemplate(template: string): string {
  fillTitle(String(template), { ifo: '', description: '', channels: [], start: Ratio.ZERO, end: Ratio.ZERO });
  return String(template);
}

/** A figure's own title, with the times that it is about if it has no axis of time to show them. */
export function datedTitle({ title, panels }: Figure, { start, end }: Segment): string | undefined {
  // Times that start at zero count runs or seconds, and are no date.
  if (panels.some(({ x }) => x.epoch) || start.equals(0) || !start.isBelow(end)) return title;
  const times = `${decimal(end.minus(start), 3)} s from ${utcLabel(Ratio.of(start.floor()))}`;
  return title ? `${title}, ${times}` : times;
}
