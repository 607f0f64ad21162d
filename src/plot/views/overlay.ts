// A time series drawn over a spectrogram.
import { rounded } from '../../core/text.js';
import { extremes, finiteValues } from '../../dsp/statistics.js';
import type { Mark, Panel } from '../../series/figure.js';
import type { TimeSeries } from '../../series/time-series.js';
import { prettyUnit } from '../../series/unit-text.js';
import type { Style } from '../options.js';
import type { TimeAxis } from './time.js';

// These stand out from every colour map's middle.
const COLORS = ['#ff3b30', '#ff9f0a', '#ff6ad5', '#000000'];

/** A series in hertz lies on the frequency axis. Any other fills the panel's height, and its label gives its extent. */
export function overlayMarks(series: readonly TimeSeries[], { epoch }: TimeAxis, { y }: Panel, style: Style): Mark[] {
  const [first, last] = y.limits ?? [0, 1];
  const [bottom, top] = style.ylim ?? [
    Math.max(first, style.frange?.[0] ?? first),
    Math.min(last, style.frange?.[1] ?? last),
  ];
  const isLog = (style.yscale ?? y.scale) === 'log';
  const heightOf = (share: number): number =>
    isLog ? bottom * (top / bottom) ** share : bottom + share * (top - bottom);
  return series.map((given, at) => {
    const { data, name, unit, start, rate } = given.complex ? given.abs() : given;
    const x = { first: start.minus(epoch).toNumber(), step: rate.inverse().toNumber() };
    const line = { type: 'line', x, color: COLORS[at % COLORS.length], width: 0.8, opacity: 0.9 } as const;
    if (unit === 'Hz') return { ...line, y: data, label: name };
    const [low, high] = extremes(finiteValues(data));
    const extent = `${rounded(low)} to ${rounded(high)} ${prettyUnit(unit)}`.trim();
    const scaled = data.map((value) =>
      heightOf(0.05 + 0.9 * (high > low ? (value - low) / (high - low) : 0.5 + 0 * value)),
    );
    return { ...line, y: scaled, label: `${name}, on its own scale from ${extent}` };
  });
}
