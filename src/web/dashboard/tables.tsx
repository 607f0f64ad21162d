// The panels that are tables: events, gaps and results.
import type { JSX } from 'preact';
import type { Gap, ResultPanel, Row } from '../../sinks/live/dashboard/messages.js';
import type { TableColumn } from '../shared/table.js';
import { figure } from '../shared/text.js';
import { eventColumns, timeColumns } from './columns.js';
import { newestFirst } from './model.js';
import type { Page } from './page.js';
import { Panel, Rows } from './panel.js';

const TITLES = {
  alerts: 'Alerts',
  detector: "The detector's state",
  gates: 'Gated glitches',
  segments: 'State segments',
  states: 'State changes',
  events: 'Other events',
};
// A text longer than this may run over several lines.
const LONG_TEXT = 40;

export function KeptNote({ page, count }: { page: Page; count: number }): JSX.Element | null {
  const { eventsKept } = page.model.about;
  return count < eventsKept ? null : <span class="note">The newest {eventsKept} are kept</span>;
}

/** An alert that has not cleared is listed however old it is. */
function withActive(rows: readonly Row[], raised: readonly Row[]): Row[] {
  const keyOf = ({ time, alert, channel }: Row): string => `${time} ${alert} ${channel}`;
  const active = new Set(raised.map(keyOf));
  const past = rows.filter((row) => row.state !== 'raised' || !active.has(keyOf(row)));
  return newestFirst([...past, ...raised.map((row) => ({ ...row, state: 'active' }))]);
}

export function EventPanels({ page }: { page: Page }): JSX.Element {
  const { model } = page;
  const panels = Object.entries(TITLES).map(([kind, title]) => {
    const events = model.events.get(kind);
    if (!events) return null;
    const rows = kind === 'alerts' ? withActive(events.rows, model.raised) : events.rows;
    const age = kind === 'detector' ? model.states[0] : events.age;
    return (
      <Panel
        key={kind}
        page={page}
        id={kind}
        title={title}
        age={age}
        controls={<KeptNote page={page} count={events.rows.length} />}
      >
        <Rows
          name={title}
          rows={rows}
          columns={eventColumns(model, kind, rows)}
          classOf={({ state }) => (state === 'active' ? state : undefined)}
        />
      </Panel>
    );
  });
  return <>{panels}</>;
}

export function GapsPanel({ page }: { page: Page }): JSX.Element {
  const { model } = page;
  const open = new Set(model.openGaps);
  const hasSources = model.elements.filter(({ role }) => role === 'source').length > 1;
  const columns: TableColumn<Gap>[] = [
    ...timeColumns<Gap>(model, ({ start }) => start),
    {
      title: 'Seconds',
      value: ({ start, end }) => end - start,
      show: (gap) => `${figure(Number((gap.end - gap.start).toFixed(4)), 9)}${open.has(gap) ? ' so far' : ''}`,
    },
    { title: 'Channels', value: ({ channel, count }) => (count > 1 ? `${count} channels` : channel) },
    { title: 'Reason', value: ({ source, reason }) => (hasSources ? `${source}: ${reason}` : reason), wraps: true },
  ];
  const rows = [...model.gaps, ...open].sort((a, b) => b.start - a.start);
  return (
    <Panel
      page={page}
      id="gaps"
      title="Gaps at the source"
      controls={<KeptNote page={page} count={model.gaps.length} />}
    >
      <Rows name="Gaps" rows={rows} columns={columns} />
    </Panel>
  );
}

export function Result({ page, panel }: { page: Page; panel: ResultPanel }): JSX.Element {
  const { name, title, lines, headings, rows } = panel;
  const columns = headings.map((heading, at): TableColumn<(typeof rows)[number]> => {
    return { title: heading, value: (row) => row[at], wraps: rows.some((row) => String(row[at]).length > LONG_TEXT) };
  });
  return (
    <Panel
      page={page}
      class={`result ${headings.length > 4 ? 'wide' : ''}`}
      title={title}
      age={panel}
      controls={<span class="note">{name}</span>}
    >
      {rows.length > 0 && <Rows name={title} rows={rows} columns={columns} pageLength={12} />}
      {lines.map((line) => (
        <p class={rows.length > 0 ? 'note' : ''}>{line}</p>
      ))}
    </Panel>
  );
}
