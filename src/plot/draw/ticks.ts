// The positions and labels of an axis's ticks, and the axis's title.
import { scaleLinear } from 'd3-scale';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { prettyUnit, superscript } from '../../series/unit-text.js';
import { decimal, utcLabel } from '../labels.js';
import { Scale } from './scale.js';

export interface Ticks {
  readonly major: readonly { readonly value: number; readonly text: string }[];
  readonly minor: readonly number[];
  readonly title: string;
}

// Each unit has its length in seconds, the longest span in seconds that it is used for, and its round tick steps.
const TIME_UNITS = [
  { unit: 'ms', seconds: 1e-3, upTo: 0.02, steps: [] },
  { unit: 's', seconds: 1, upTo: 600, steps: [10, 20, 30, 60, 120] },
  { unit: 'min', seconds: 60, upTo: 4 * 3600, steps: [10, 15, 30, 60] },
  { unit: 'h', seconds: 3600, upTo: 4 * 86400, steps: [2, 3, 6, 12, 24] },
  { unit: 'days', seconds: 86400, upTo: 3 * 31557600, steps: [] },
  { unit: 'years', seconds: 31557600, upTo: Infinity, steps: [] },
];
// GPS times outside this range are not shown as dates. Earlier ones count from the start of a recording or simulation.
const FIRST_DATE = 1e7;
const LAST_DATE = 1e11;

const signed = (text: string): string => text.replace('-', '−');
const plain = (value: number): string => signed(String(Number(value.toPrecision(12))));

function titled(label = '', ...parts: string[]): string {
  const inside = parts.filter(Boolean).join(' ');
  return (inside ? `${label} [${inside}]` : label).trim();
}

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const last = Math.floor(high / step + 1e-9);
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => (first + index) * step + 0);
}

function roundStep(span: number, count: number): number {
  return scaleLinear([0, span], [0, 1]).ticks(Math.max(count, 2))[1];
}

/** Ticks that are `step` apart in `(value − origin) / unit`, and labelled with that number. */
function evenTicks(low: number, high: number, step: number, origin: number, unit: number): Omit<Ticks, 'title'> {
  const decade = Math.floor(Math.log10(step) + 1e-9);
  const parts = step % 3 === 0 ? 3 : Math.round(step / 10 ** decade) === 2 ? 4 : 5;
  const every = (gap: number): number[] => multiples((low - origin) / unit, (high - origin) / unit, gap);
  const places = Math.min(Math.max(0, -decade), 20);
  return {
    major: every(step).map((shown) => ({ value: origin + shown * unit, text: signed(shown.toFixed(places)) })),
    minor: every(step / parts).map((shown) => origin + shown * unit),
  };
}

function linearTicks({ axis, low, high }: Scale, count: number): Ticks {
  const step = roundStep(high - low, count);
  // A small change on a large value is shown as the change.
  const coarse = 10 ** Math.ceil(Math.log10(high - low) + 1);
  const origin = Math.abs(low) > 1e5 * (high - low) ? Number((Math.round(low / coarse) * coarse).toPrecision(15)) : 0;
  const decade = Math.floor(Math.log10(Math.max(Math.abs(low - origin), Math.abs(high - origin))));
  const power = decade < -3 || decade > 5 ? decade : 0;
  const label = origin ? `${axis.label ?? ''} ${origin < 0 ? '+' : '−'} ${Math.abs(origin)}` : axis.label;
  return {
    ...evenTicks(low, high, Number((step / 10 ** power).toPrecision(2)), origin, 10 ** power),
    title: titled(label, power ? `×10${superscript(power)}` : '', prettyUnit(axis.unit ?? '')),
  };
}

function logTicks(scale: Scale, count: number): Ticks {
  const { axis, low, high } = scale;
  const decades = Math.log10(high / low);
  const powers = multiples(Math.floor(Math.log10(low)), Math.log10(high), 1);
  const at = (digits: number[], every = 1): { digit: number; power: number; value: number }[] =>
    powers
      .filter((power) => power % every === 0)
      .flatMap((power) => digits.map((digit) => ({ digit, power, value: Number(`${digit}e${power}`) })))
      .filter(({ value }) => scale.shows(value));
  const isPlain = low >= 0.99e-3 && high < 1e5;
  const every = Math.ceil(decades / (1.4 * count));
  const isRoomy = (isPlain ? 2.1 : 3.5) * decades <= count || at([1]).length < 2;
  const major = every === 1 && isRoomy ? at([1, 2, 5]) : at([1], every);
  if (decades < 1 && major.length < 3) return linearTicks(scale, count - 1);
  return {
    major: major.map(({ digit, power, value }) => ({
      value,
      text: isPlain ? plain(value) : `${digit === 1 ? '' : `${digit}×`}10${superscript(power)}`,
    })),
    minor: at(every === 1 && decades <= 1.5 * count ? [2, 3, 4, 5, 6, 7, 8, 9] : [1]).map(({ value }) => value),
    title: titled(axis.label, prettyUnit(axis.unit ?? '')),
  };
}

function timeTicks({ axis, low, high }: Scale, given: Offset, count: number): Ticks {
  const span = high - low;
  const { unit, seconds, steps } =
    TIME_UNITS.find((one) => (axis.timeUnit ? one.unit === axis.timeUnit : span <= one.upTo)) ?? TIME_UNITS[1];
  const rough = roundStep(span / seconds, count);
  const step = (rough > (steps[0] ?? Infinity) && steps.find((one) => one >= span / seconds / count / 1.3)) || rough;
  const start = given.toNumber() + low;
  const isDate = given.toNumber() >= FIRST_DATE && start >= FIRST_DATE && start < LAST_DATE;
  // Far from its epoch, an axis counts from a nearer one.
  const grain = Ratio.from(`1e${Math.min(0, Math.ceil(Math.log10(span)) + 1)}`);
  const nearer = given.plus(low).minus(given.plus(low).modulo(grain));
  const counted = isDate ? given : Ratio.ZERO;
  const epoch = Math.abs(start - counted.toNumber()) > 1000 * span ? nearer : counted;
  const gps = decimal(epoch);
  const from = isDate ? ` from ${utcLabel(epoch)} (${gps})` : ` from ${gps} s`;
  // The ticks choose the unit, so one in the label gives way.
  return {
    ...evenTicks(low, high, step, epoch.minus(given).toNumber(), seconds),
    title: titled(axis.label?.replace(/\s*\[.*\]$/, '') ?? 'Time', unit) + (epoch.equals(0) ? '' : from),
  };
}

/** `count` is about how many labels there is room for. */
export function ticksOf(given: Scale, count: number): Ticks {
  const scale = given.low < given.high ? given : new Scale(given.axis, given.high, given.low);
  const { label, unit = '', categories, epoch, ticks } = scale.axis;
  if (categories || ticks) {
    const all =
      categories?.map((text, value) => ({ value, text })) ?? ticks?.map((value) => ({ value, text: plain(value) }));
    const shown = (all ?? []).filter(({ value }) => scale.shows(value));
    const every = Math.ceil(shown.length / (3 * count));
    return { major: shown.filter((_, at) => at % every === 0), minor: [], title: titled(label, prettyUnit(unit)) };
  }
  if (scale.isLog) return logTicks(scale, count);
  return epoch ? timeTicks(scale, epoch, count) : linearTicks(scale, count);
}
