// An omega scan's part of a report page.
import type { Figure } from '../../series/figure.js';
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { short, titled } from '../support/report-blocks.js';
import type { OmegaData, ScannedChannel } from './data.js';
import { doubtsOf, verdict } from './summary.js';

/** Without the columns that are empty. */
function tableOf(channels: readonly ScannedChannel[], { gps }: OmegaData): Table {
  const { columns } = Table.fromRows(
    {
      channel: '',
      block: '',
      correlation: '',
      delay: 'ms',
      SNR: '',
      offset: 's',
      frequency: 'Hz',
      Q: '',
      'false-alarm rate': 'Hz',
      data: 's',
    },
    channels.map((one) => ({
      ...one,
      correlation: short(one.correlation),
      delay: Math.round(1e4 * one.delay) / 10,
      SNR: short(one.snr),
      offset: Math.round(1e3 * (one.time - gps.toNumber())) / 1e3,
      frequency: short(one.frequency, 4),
      Q: short(one.q),
      'false-alarm rate': short(one.falseAlarmRate, 2),
      data: one.duration,
    })),
  );
  return new Table(columns.filter(({ values }) => values.some((cell) => cell !== '' && !Number.isNaN(cell))));
}

export function reportOf(data: OmegaData, figures: readonly Figure[]): ReportBlock[] {
  const shown = data.channels.filter(({ isShown }) => isShown);
  const rest = data.channels.filter(({ isShown }) => !isShown);
  const cut = `The first ${figures.length} are drawn. To see more, raise maxPictures.`;
  return [
    ...[verdict(data), ...doubtsOf(data)].map((text) => ({ text })),
    ...(shown.length > 0 ? [{ table: tableOf(shown, data) }] : []),
    ...(shown.length > figures.length ? [{ text: cut }] : []),
    ...figures.map((figure) => ({ figure })),
    ...titled('Channels that are not significant', tableOf(rest, data)),
  ];
}
