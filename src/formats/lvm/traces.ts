// The channels of a LabVIEW measurement file, each joined from its blocks onto one axis.
import { StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { toGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import type { OpenOptions } from '../format.js';
import { freeName } from '../support/arrays/store.js';
import type { Lines } from '../support/recordings/lines.js';
import { fromDate, isPlausible } from '../support/recordings/stamps.js';
import { simplestRate } from '../support/tables/grid.js';
import { BLANK } from '../support/tables/store.js';
import { numberIn, plainNumber } from '../text/cells.js';
import type { Block, Layout } from './blocks.js';

export interface Trace {
  readonly name: string;
  readonly unit: string;
  /** What its axis is, such as `Time` or `Frequency`. */
  readonly dimension: string;
  /** The date and time of its first block, in no stated zone. */
  readonly date?: string;
  /** Set if its axis is counted from `X0` in steps of `Delta_X`. */
  readonly rate?: Ratio;
  /** The step of the last digit of its column of times. */
  resolution: number;
  readonly axis: number[];
  readonly values: number[];
  readonly lines: number[];
}

// Older files have decimal commas without saying so, and none groups its thousands.
const withPoint = (cell = ''): string => cell.replace(',', '.');

/** The step of a number's last digit. */
function lastDigit(text: string): number {
  const [, fraction = '', power = '0'] = /(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  return 10 ** (Number(power) - fraction.length);
}

/** `Delta_X` often has six decimals, which makes 0.000977 of 1/1024. */
function rateOfDelta(lines: Lines, block: Block, delta: string, { rate, warn }: OpenOptions): Ratio {
  if (rate) return rate;
  const text = plainNumber(delta, '.');
  if (text === undefined || !isPlausible(Number(text))) {
    throw new StrainflowError(
      `${lines.path}, line ${block.line + 1}: the block has no times, and its Delta_X is '${delta}'. Give the rate.`,
    );
  }
  const exact = Ratio.from(text).inverse();
  if (exact.isInteger) return exact;
  const tolerance = lastDigit(text) / 2 / Number(text);
  const found = simplestRate(Number(text), Math.max(tolerance, 1e-14));
  if (tolerance > 1e-4) {
    warn?.(
      `${lines.path} rounds its Delta_X to ${text}. The rate is taken as ${rounded(found.toNumber(), 6)} Hz; if it is not, set rate.`,
    );
  }
  return found;
}

/** One channel of one block. */
function traceOf(
  lines: Lines,
  { times }: Layout,
  block: Block,
  rows: readonly string[][],
  column: number,
  options: OpenOptions,
): Trace {
  const { header, headings } = block;
  // Beside many columns of times, the cells of the header still stand above the channel's values.
  const field = (label: string, at = column): string => header.get(label)?.[at] ?? '';
  const delta = withPoint(field('Delta_X'));
  // A single column of times is that of the first channel.
  const hasTimes = times === 'Multi' || (times === 'One' && field('Delta_X') === field('Delta_X', 1));
  const isTime = /^(time)?$/i.test(field('X_Dimension'));
  const rate = hasTimes ? undefined : rateOfDelta(lines, block, delta, isTime ? options : {});
  const [day, clock] = ['Date', 'Time'].map((label) => field(label) || field(label, 1));
  const trace: Trace = {
    name: (headings[column] ?? '').replace(/\\([\da-f]{2})/gi, (_, code: string) =>
      String.fromCharCode(parseInt(code, 16)),
    ),
    unit: field('Y_Unit_Label'),
    dimension: isTime ? 'Time' : field('X_Dimension'),
    date: fromDate(`${day} ${clock}`) && `${day} ${clock}`,
    rate,
    resolution: 0,
    axis: [],
    values: [],
    lines: [],
  };
  const first = Number(withPoint(field('X0')));
  const perUnit = rate?.toNumber();
  for (const [row, cells] of rows.entries()) {
    const line = block.rows[row];
    const time = withPoint(cells[times === 'Multi' ? column - 1 : 0]);
    const value = numberIn(withPoint(cells[column]), '.') ?? lines.number(line, cells[column]);
    if (value === BLANK && (times !== 'One' || !hasTimes || time === '')) continue;
    if (hasTimes) trace.resolution = Math.max(trace.resolution, lastDigit(time));
    trace.axis.push(perUnit ? first + row / perUnit : lines.number(line, time));
    trace.values.push(value);
    trace.lines.push(line);
  }
  return trace;
}

/** Adds a later block. Its axis either goes on from the last one's, or begins again at the time in its header. */
function append(path: string, trace: Trace, next: Trace, { warn }: OpenOptions): void {
  const { axis, rate, name } = trace;
  if (rate && next.rate && !rate.equals(next.rate)) {
    throw new StrainflowError(
      `${path}, line ${next.lines[0] + 1}: the rate of ${name} changes from ${rate.toString()} to ${next.rate.toString()} Hz. Split the file there.`,
    );
  }
  const last = axis[axis.length - 1];
  let shift = 0;
  if (next.axis[0] <= last) {
    const step = rate ? 1 / rate.toNumber() : (next.axis[next.axis.length - 1] - next.axis[0]) / (next.axis.length - 1);
    const stamped = trace.date && next.date ? toGps(next.date).minus(toGps(trace.date)).toNumber() : 0;
    const steps = Math.round((next.axis[0] + stamped - last) / step);
    if (steps < 1) warn?.(`${path}: blocks of ${name} overlap by their times, and are put one after another.`);
    // Blocks of one row each have no step, and lie where their headers say.
    shift = Number.isFinite(steps) ? last + Math.max(steps, 1) * step - next.axis[0] : stamped;
  }
  trace.resolution = Math.max(trace.resolution, next.resolution);
  for (const [row, time] of next.axis.entries()) {
    axis.push(time + shift);
    trace.values.push(next.values[row]);
    trace.lines.push(next.lines[row]);
  }
}

export function tracesOf(lines: Lines, layout: Layout, options: OpenOptions): Trace[] {
  const traces = new Map<string, Trace>();
  const spectra = new Set<string>();
  for (const block of layout.blocks) {
    const rows = block.rows.map((line) => layout.cellsOf(line));
    const taken = new Set<string>();
    for (const [column, heading] of block.headings.entries()) {
      const isComment = heading === 'Comment' && column === block.headings.length - 1;
      if (heading === 'X_Value' || isComment || rows.every((cells) => !cells[column])) continue;
      const trace = traceOf(lines, layout, block, rows, column, options);
      // Each block of a spectrum is a measurement of its own.
      const name = freeName(trace.name || 'data', trace.dimension === 'Time' ? taken : spectra);
      const earlier = traces.get(name);
      if (earlier) append(lines.path, earlier, trace, options);
      else traces.set(name, { ...trace, name });
    }
  }
  return [...traces.values()];
}
