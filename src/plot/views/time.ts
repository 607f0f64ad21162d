// Time series against time, and what every figure with a time axis shares.
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { tabulate } from '../../dsp/arrays.js';
import { extremes } from '../../dsp/statistics.js';
import type { Axis, Mark, Panel } from '../../series/figure.js';
import { extentOf } from '../../series/frames.js';
import type { Series } from '../../series/series.js';
import type { TimeSeries } from '../../series/time-series.js';
import { valueAxis } from '../labels.js';
import type { Style } from '../options.js';
import { grouped } from './groups.js';

export type TimeAxis = Axis & { readonly epoch: Offset; readonly limits: readonly [number, number] };

type Span = { from: number; to: number; label: string };

// Past this many samples a step is narrower than a pixel, so the series is drawn as a line.
const MAX_STEPS = 20_000;
const MAX_REASONS = 3;
const MAX_OVERLAID = 4;

/** An axis for `style.span`, or else for all that the series cover. */
export function timeAxis(series: readonly Series[], style: Style): TimeAxis {
  const { start, end } = style.span ?? extentOf(series) ?? { start: Ratio.ZERO, end: Ratio.of(1) };
  const epoch = style.epoch ?? Ratio.of(start.floor());
  const limits = [start.minus(epoch).toNumber(), end.minus(epoch).toNumber()] as const;
  return { label: 'Time', epoch, timeUnit: style.timeUnit, limits };
}

/** Hatching over the gaps of some series. The first few reasons go in the legend. */
export function gapMarks(series: readonly Series[], { epoch, limits }: TimeAxis, style: Style): Mark[] {
  const seconds = ({ start, end }: Segment): number[] => [start, end].map((time) => time.minus(epoch).toNumber());
  const hairline = (limits[1] - limits[0]) / 2000;
  const reasons = new Set<string>();
  const spans = new Map<string, Span>();
  for (const one of series) {
    let last: Span | undefined;
    for (const gap of style.gaps?.get(one.name) ?? one.gaps) {
      const [from, to] = seconds(gap);
      if (to <= limits[0] || from >= limits[1]) continue;
      if (last && from - last.to < hairline && to - from < hairline) last.to = to;
      else {
        if (reasons.size < MAX_REASONS) reasons.add(gap.reason);
        const label = reasons.has(gap.reason) ? `Gap: ${gap.reason.replace(/(?<=^.{50}).{4,}$/s, '…')}` : '';
        last = { from, to, label };
        spans.set(`${from} ${to}`, last);
      }
    }
  }
  return Array.from(spans.values(), (span) => ({ type: 'span', axis: 'x', hatched: true, ...span }));
}

/** A real series as one mark, and a complex one as two. */
function traceMarks(series: TimeSeries, { epoch }: TimeAxis, label: string, asSteps: boolean): Mark[] {
  const { data, length, complex } = series;
  const x = { first: series.start.minus(epoch).toNumber(), step: series.rate.inverse().toNumber() };
  const part = (name: string, offset: number): [string, Float64Array] => [
    `${label} ${name}`.trim(),
    tabulate(length, (index) => data[2 * index + offset]),
  ];
  const parts = complex ? [part('real', 0), part('imaginary', 1)] : [[label, data] as const];
  return parts.map(([label, y]) =>
    asSteps && length <= MAX_STEPS
      ? { type: 'steps', edges: tabulate(length + 1, (index) => x.first + index * x.step), y, label }
      : { type: 'line', x, y, label },
  );
}

/** True if each series would fill a fair part of an axis that suits them all. */
function sizesAreAlike(series: readonly TimeSeries[]): boolean {
  const ranges = series.map(({ data }) => extremes(data));
  const whole = Math.max(...ranges.map(([, high]) => high)) - Math.min(...ranges.map(([low]) => low));
  return ranges.every(([low, high]) => high - low >= whole / 10);
}

export function timePanels(series: readonly TimeSeries[], style: Style, asSteps = false): Panel[] {
  const x = timeAxis(series, style);
  const groups = grouped(series, style, (alike) =>
    alike.length <= MAX_OVERLAID && sizesAreAlike(alike) ? MAX_OVERLAID : 1,
  );
  return groups.map(({ members, title, labels, shared }) => ({
    title,
    x,
    y: valueAxis(shared),
    marks: [
      ...gapMarks(members, x, style),
      ...members.flatMap((one, at) => {
        const marks = traceMarks(one, x, labels[at], asSteps);
        // Overlaid traces are translucent, so that later ones do not hide earlier ones.
        return marks.map((mark) => (members.length * marks.length > 1 ? { ...mark, opacity: 0.75 } : mark));
      }),
    ],
  }));
}
