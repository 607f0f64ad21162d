// The pipeline's graph, with each element's load and lag, and what its sources have lost.
import type { JSX } from 'preact';
import type { ElementMetrics } from '../../sinks/live/dashboard/messages.js';
import { figure } from '../shared/text.js';
import type { Page } from './page.js';
import { Panel } from './panel.js';

// In pixels: a box, and the room between columns and between rows.
const WIDTH = 190;
const HEIGHT = 44;
const ACROSS = 46;
const DOWN = 10;
const LONGEST_NAME = 14;

interface Place {
  readonly x: number;
  readonly y: number;
}

/** Each element goes one column after its furthest input, and the sinks go last. */
function layOut(elements: readonly ElementMetrics[]): Record<string, Place> {
  const columns = new Map<string, number>();
  for (const { name, inputs } of elements)
    columns.set(name, Math.max(-1, ...inputs.map((input) => columns.get(input) ?? 0)) + 1);
  const last = Math.max(...columns.values());
  const filled: number[] = [];
  return Object.fromEntries(
    elements.map(({ name, role }) => {
      const column = role === 'sink' ? last : (columns.get(name) ?? 0);
      const row = (filled[column] = (filled[column] ?? -1) + 1);
      return [name, { x: 1 + column * (WIDTH + ACROSS), y: 1 + row * (HEIGHT + DOWN) }];
    }),
  );
}

/** A link that passes other columns runs between their rows. */
function link(from: Place, to: Place): string {
  const start = from.x + WIDTH;
  const turn = to.x - ACROSS;
  const level = from.y + HEIGHT / 2;
  const lane = turn > start ? from.y + HEIGHT + DOWN / 2 : level;
  const bend = (x: number, before: number, after: number): string =>
    `C${x + ACROSS / 2},${before} ${x + ACROSS / 2},${after} ${x + ACROSS},${after}`;
  const passing = turn > start ? `${bend(start, level, lane)} H${turn}` : '';
  return `M${start},${level} ${passing} ${bend(turn, lane, to.y + HEIGHT / 2)}`;
}

function Box({ element, place }: { element: ElementMetrics; place: Place }): JSX.Element {
  const { name, type, load, lag } = element;
  return (
    <g transform={`translate(${place.x},${place.y})`}>
      <title>{`${name} (${type})`}</title>
      <rect width={WIDTH} height={HEIGHT} rx={4} />
      <rect class="load" y={HEIGHT - 3} width={Math.min(load, 1) * WIDTH} height={3} />
      <text x={8} y={17}>
        <tspan class="name">{name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name}</tspan>{' '}
        {type === name ? '' : type}
      </text>
      <text x={8} y={34}>{`load ${(100 * load).toFixed(1)}%, lag ${figure(lag)} s`}</text>
    </g>
  );
}

export function PipelinePanel({ page }: { page: Page }): JSX.Element {
  const { elements } = page.model;
  const places = layOut(elements);
  const right = Math.max(...Object.values(places).map(({ x }) => x)) + WIDTH + DOWN;
  const bottom = Math.max(...Object.values(places).map(({ y }) => y)) + HEIGHT + DOWN;
  const note = <span class="note">Load is the share of one core. Lag is seconds of data behind the source.</span>;
  return (
    <Panel page={page} id="graph" class="wide" title="Pipeline" controls={note}>
      <svg viewBox={`0 0 ${right} ${bottom}`} style={{ maxWidth: right }} role="img" aria-label="The pipeline's graph">
        {elements.flatMap(({ name, inputs }) => inputs.map((input) => <path d={link(places[input], places[name])} />))}
        {elements.map((element) => (
          <Box element={element} place={places[element.name]} />
        ))}
      </svg>
      <ul class="note">
        {elements.map(({ name, load, lag }) => (
          <li>{`${name}: load ${(100 * load).toFixed(1)}%, lag ${figure(lag)} s`}</li>
        ))}
      </ul>
      {elements.flatMap(({ name, lost }) =>
        lost.map(([reason, seconds]) => seconds > 0 && <p>{`${name} has lost ${figure(seconds, 9)} s: ${reason}.`}</p>),
      )}
    </Panel>
  );
}
