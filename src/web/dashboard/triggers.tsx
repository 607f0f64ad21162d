// Triggers as time against frequency, and as a table. Choosing one opens its scan.
import type { JSX } from 'preact';
import type { Row } from '../../sinks/live/dashboard/messages.js';
import { Chart, type ChartProps } from '../shared/chart.js';
import type { Range } from '../shared/ticks.js';
import { themeColor } from '../shared/theme.js';
import { eventColumns } from './columns.js';
import { timeOf } from './model.js';
import { type Page, timeAxis } from './page.js';
import { Panel, Rows } from './panel.js';
import { shade, ShadeKey } from './shades.js';
import { FREQUENCY } from './spectra.js';
import { KeptNote } from './tables.js';

const SNRS = [5, 100] as const;
// Pixels within which a tap picks a trigger.
const REACH = 24;

export function openTrigger({ change }: Page, row: Row): void {
  change({ trigger: timeOf(row), channel: String(row.channel) });
}

export function TriggersPanel({ page }: { page: Page }): JSX.Element | null {
  const { model, view } = page;
  const triggers = model.events.get('triggers');
  if (!triggers) return null;
  const { rows, age } = triggers;
  const dots = rows
    .map((row) => ({ row, time: timeOf(row), frequency: Number(row.frequency), snr: Number(row.snr) }))
    .filter(({ frequency }) => frequency > 0)
    .sort((a, b) => a.snr - b.snr);
  const frequencies = dots.map(({ frequency }) => frequency);
  const limits: Range = dots.length > 0 ? [Math.min(...frequencies) / 2, Math.max(...frequencies) * 2] : [10, 1000];
  const paint: ChartProps['paint'] = (context, at) => {
    Object.assign(context, { strokeStyle: themeColor('text'), lineWidth: devicePixelRatio });
    for (const { time, frequency, snr } of dots) {
      context.beginPath();
      context.arc(at.x(time), at.y(frequency), Math.min(3 + Math.sqrt(snr) / 2, 9) * devicePixelRatio, 0, 2 * Math.PI);
      context.fillStyle = shade(snr, SNRS);
      context.fill();
      context.stroke();
    }
  };
  const onPick: ChartProps['onPick'] = (_, distanceTo) => {
    const near = dots.map(({ row, time, frequency }) => ({ row, distance: distanceTo(time, frequency) }));
    const [nearest] = near.filter(({ distance }) => distance < REACH).sort((a, b) => a.distance - b.distance);
    if (nearest) openTrigger(page, nearest.row);
  };
  return (
    <>
      <Panel page={page} id="trigger-chart" title="Triggers" age={age} controls={<ShadeKey label="SNR" scale={SNRS} />}>
        <Chart
          name="Triggers"
          height={280}
          {...timeAxis(page)}
          y={{ ...FREQUENCY, limits }}
          paint={paint}
          onPick={onPick}
        />
      </Panel>
      <Panel
        page={page}
        id="triggers"
        title="Trigger list"
        age={age}
        controls={<KeptNote page={page} count={rows.length} />}
      >
        <Rows
          name="Triggers"
          rows={rows}
          columns={eventColumns(model, 'triggers', rows)}
          classOf={(row) => (timeOf(row) === view.trigger && row.channel === view.channel ? 'chosen' : undefined)}
          onChoose={(row) => openTrigger(page, row)}
        />
      </Panel>
    </>
  );
}
