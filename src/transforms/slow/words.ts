// A driver in words, in a table and in a picture.
import { rounded } from '../../core/text.js';
import { mean } from '../../dsp/arrays.js';
import { median, variance } from '../../dsp/statistics.js';
import type { Mark } from '../../series/figure.js';
import { Table } from '../../series/table.js';
import type { Driver, Explanation } from './drivers.js';

/** What of the channel the series follows, and how well. */
export function follows({ feature, isCurved, correlation, fitted }: Driver, { series }: Explanation): string {
  const how = feature === 'mean' ? (isCurved ? 'it and its square' : 'it') : `its ${feature}`;
  const share = `${rounded((100 * variance(fitted)) / variance(series), 2)}% of the variance`;
  return `follows ${how}: ${Math.abs(correlation) < 0.5 && isCurved ? '' : `a correlation of ${correlation.toFixed(2)}, and `}${share}`;
}

/** A sentence for a channel that fits well but does not pass, with a space before it. */
export function nearMiss({ tried: [best], series }: Explanation): string {
  if (!best || variance(best.fitted) < 0.7 * variance(series) || best.chance > 0.5) return '';
  return ` One channel fits it, but with a chance of ${rounded(best.chance, 1)}: see the report, and try a longer span.`;
}

export function triedTable({ tried }: Explanation): Table {
  const rows = tried
    .slice(0, 10)
    .map(({ coefficient, ...one }) => ({ ...one, lasso: coefficient, chance: Math.min(one.chance, 1) }));
  return Table.fromRows({ channel: '', feature: '', correlation: '', lasso: '', chance: '' }, rows);
}

/** What a driver predicts, as a curve that is broken at the gaps. `shown` turns the series into the axis's values. */
export function predictionMark(
  { channel, fitted }: Driver,
  { times, series }: Explanation,
  shown: (value: number) => number = (value): number => value,
): Mark {
  const centre = mean(series);
  const step = median(times.subarray(1).map((time, at) => time - times[at]));
  const points = Array.from(times).flatMap((time, at) => [
    ...(time - times[at - 1] > 2.5 * step ? [[time, NaN]] : []),
    [time, shown(centre + fitted[at])],
  ]);
  const [x, y] = [0, 1].map((part) => Float64Array.from(points, (point) => point[part]));
  return { type: 'line', label: `From ${channel}`, x, y, color: 'crimson', width: 2 };
}
