// Triggers as time against frequency, coloured by SNR.
import { extremes } from '../../dsp/statistics.js';
import type { Axis, Panel } from '../../series/figure.js';
import { groupBy } from '../../series/group-by.js';
import type { Table } from '../../series/table.js';
import { FREQUENCY } from '../labels.js';
import type { Style } from '../options.js';
import { channelsOf, numbersOf, rowTimeAxis } from './table.js';

const MAX_PANELS = 12;

/** A panel for each channel, all with the same axes and colours. Undefined if the table holds no triggers. */
export function triggerPanels(table: Table, style: Style): { panels: Panel[]; title?: string } | undefined {
  const [times, frequencies, snrs] = [/^time$/i, /^frequency$/i, /^snr$/i].map((name) => numbersOf(table, name));
  if (!times || !frequencies || !snrs) return undefined;
  const x = rowTimeAxis(times, style);
  const [lowest, highest] = extremes(frequencies.filter((frequency) => frequency > 0));
  const [least, most] = extremes(snrs.filter((snr) => snr > 0));
  const y: Axis = { ...FREQUENCY, scale: 'log', limits: lowest <= highest ? [lowest / 2, highest * 2] : [10, 1000] };
  const z: Axis = {
    label: 'SNR',
    scale: 'log',
    limits: least <= most ? [least, Math.max(most, 2.5 * least)] : [5, 50],
  };
  const channels = channelsOf(table);
  const groups = groupBy([...times.keys()], (row) => channels[row]).map((rows) => {
    const values = Float64Array.from(rows, (row) => snrs[row]);
    return { rows, values, loudest: extremes(values)[1] };
  });
  const shown = groups.sort((a, b) => b.loudest - a.loudest).slice(0, MAX_PANELS);
  const panels = shown.map(({ rows, values }): Panel => {
    const count = `${rows.length} trigger${rows.length === 1 ? '' : 's'}`;
    const points = { x: rows.map((row) => times[row] - x.epoch.toNumber()), y: rows.map((row) => frequencies[row]) };
    return {
      title: [channels[rows[0]], count].filter(Boolean).join(', '),
      x,
      y,
      marks: [{ type: 'points', ...points, values, z }],
    };
  });
  const isWhole = shown.length === groups.length;
  return {
    panels,
    title: isWhole ? undefined : `The ${shown.length} of ${groups.length} channels with the loudest triggers`,
  };
}
