// The top of the page, which is read from across the room.
import type { JSX } from 'preact';
import type { Reading, Row } from '../../sinks/live/dashboard/messages.js';
import { figure } from '../shared/text.js';
import { newestFirst, timeOf } from './model.js';
import { ageText, clockText, durationText, isCurrent, isOld, type Page, secondsSince } from './page.js';
import { Panel } from './panel.js';
import { openTrigger } from './triggers.js';
import { lagOf, type Verdict } from './verdict.js';

const LISTED = 4;

export function Status({ verdict }: { verdict: Verdict }): JSX.Element {
  return (
    <section id="status" class={verdict.level}>
      <strong role="status">{verdict.headline}</strong>
      {verdict.details.map((detail) => (
        <p>{detail}</p>
      ))}
    </section>
  );
}

/** A value that is not current is never in large figures. */
function RangeTile({ page, range }: { page: Page; range: Reading }): JSX.Element {
  const { name, value, unit, quantity = 'range', gap } = range;
  const isShown = value !== null && gap === undefined && !isOld(page, range);
  const digits = value !== null && value >= 100 && value < 1e6 ? value.toFixed(0) : figure(value);
  return (
    <section class="tile range">
      <h2>{quantity}</h2>
      <strong>
        {isShown ? digits : '–'}
        <small> {unit}</small>
      </strong>
      <p>
        {isShown || value === null ? ageText(page, range) : `The last was ${digits} ${unit}, ${ageText(page, range)}`}
      </p>
      {page.model.ranges.length > 1 && <p>{name}</p>}
    </section>
  );
}

function LagTile({ page }: { page: Page }): JSX.Element {
  const lag = lagOf(page);
  const [count, unit] = lag ? durationText(Math.abs(lag.seconds)).split(' ') : ['–'];
  const isAhead = lag !== undefined && lag.seconds < -1;
  return (
    <section id="lag" class={`tile ${lag?.isFar || !isCurrent(page) ? 'far' : ''}`}>
      <h2>{isAhead ? 'Ahead of the clock' : 'Behind the clock'}</h2>
      <strong>
        {count}
        <small> {unit}</small>
      </strong>
      <p>The newest real data</p>
    </section>
  );
}

function ActiveAlerts({ page }: { page: Page }): JSX.Element {
  const { raised, elements, events } = page.model;
  const byName = new Map<string, Row[]>();
  for (const row of newestFirst(raised)) byName.set(String(row.alert), [...(byName.get(String(row.alert)) ?? []), row]);
  const groups = [...byName];
  const isWatching = events.has('alerts') || elements.some(({ type }) => type === 'alert');
  const isKnown = isCurrent(page) && page.model.states.every(({ status }) => status === 'in state');
  const none = isKnown ? 'None' : 'None, but alerts need data';
  return (
    <Panel page={page} id="active" title="Active alerts" class={groups.length > 0 ? 'raised' : ''}>
      {groups.length === 0 && <p class="none">{isWatching ? none : 'The pipeline has no alerts'}</p>}
      <ul>
        {groups.slice(0, LISTED).map(([name, rows]) => (
          <li>
            <strong>{rows.length > 1 ? `${name} ×${rows.length}` : name}</strong>
            <span>
              {rows[0].message} <span class="note">since {clockText(page.model, timeOf(rows[0]))} UTC</span>
            </span>
          </li>
        ))}
        {groups.length > LISTED && (
          <li>
            <strong>
              {groups
                .slice(LISTED)
                .map(([name]) => name)
                .join(', ')}
            </strong>
          </li>
        )}
      </ul>
    </Panel>
  );
}

function LatestGlitches({ page }: { page: Page }): JSX.Element | null {
  const { events } = page.model;
  const triggers = events.get('triggers');
  const glitches = triggers ?? events.get('gates');
  if (!glitches) return null;
  return (
    <Panel page={page} id="latest" title="Latest glitches" age={glitches.age}>
      {glitches.rows.length === 0 && <p class="none">None so far</p>}
      {glitches.rows.slice(0, LISTED).map((row) => (
        <button disabled={!triggers} onClick={() => openTrigger(page, row)}>
          <strong>{triggers ? `SNR ${figure(Number(row.snr))}` : `Peak ${figure(Number(row.peak))}`}</strong>
          <span>{typeof row.frequency === 'number' ? `${figure(row.frequency)} Hz` : ''}</span>
          <span class="ago">{durationText(secondsSince(page, timeOf(row)))} ago</span>
          <span class="note">
            {clockText(page.model, timeOf(row))} UTC, {row.channel}
          </span>
        </button>
      ))}
    </Panel>
  );
}

export function Lead({ page, verdict }: { page: Page; verdict: Verdict }): JSX.Element {
  return (
    <div id="lead">
      <div class="figures">
        <Status verdict={verdict} />
        {page.model.ranges.map((range) => (
          <RangeTile page={page} range={range} />
        ))}
        <LagTile page={page} />
      </div>
      <div class="panels">
        <ActiveAlerts page={page} />
        <LatestGlitches page={page} />
      </div>
    </div>
  );
}
