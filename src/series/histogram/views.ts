// A histogram as a picture and in words.
import { rounded } from '../../core/text.js';
import { sum } from '../../dsp/statistics.js';
import type { Figure } from '../figure.js';
import type { Contents } from './types.js';

export function histogramFigure({ edges, values, widths, name, unit, xunit }: Contents): Figure {
  const isLog = edges[0] > 0 && widths[widths.length - 1] > 10 * widths[0];
  const isCount = !unit && values.every(Number.isInteger);
  const panel = {
    x: { label: name || 'Value', unit: xunit, scale: isLog ? 'log' : 'linear' },
    y: { label: isCount ? 'Count' : 'Content', unit },
    marks: [{ type: 'steps', edges, y: values, filled: true, label: name || undefined }],
  } as const;
  return { name: 'histogram', panels: [panel] };
}

export function histogramSummary(histogram: Contents, { mean, std }: Record<'mean' | 'std', number>): string {
  const { name, xunit, values, underflow, overflow } = histogram;
  const total = sum(values);
  const under = underflow.value;
  const over = overflow.value;
  const measure = (value: number): string => `${rounded(value, 4)} ${xunit}`.trim();
  return (
    `${name || 'Histogram'}: ${rounded(total, 12)} in ${values.length} bins` +
    (under || over ? `, ${rounded(under, 12)} below and ${rounded(over, 12)} above them` : '') +
    (total > 0 ? `; mean ${measure(mean)}, standard deviation ${measure(std)}.` : '.')
  );
}
