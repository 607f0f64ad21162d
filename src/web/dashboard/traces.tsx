// Channels against time: the ranges, those that are pinned, and a page of all the others.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { StripUpdate } from '../../sinks/live/dashboard/messages.js';
import { Chart } from '../shared/chart.js';
import type { Drawing } from '../shared/plot.js';
import { figure } from '../shared/text.js';
import { type Page, timeAxis } from './page.js';
import { Panel } from './panel.js';
import { MAX_PINS, TRACES_SHOWN } from './view.js';

/** The least and the greatest value of each column, at both its ends. uPlot's own steps would lose the last before a gap. */
function drawingOf({ columns, first, step }: StripUpdate): Pick<Drawing, 'xs' | 'curves'> {
  return {
    xs: columns.flatMap((_, at) => [(first + at) * step, (first + at + 1) * step]),
    curves: [
      { label: 'least', color: 'accent', values: columns.flatMap(([least]) => [least, least]) },
      { label: 'greatest', color: 'accent', values: columns.flatMap(([, most]) => [most, most]), isFilled: true },
    ],
  };
}

function Trace({ page, name }: { page: Page; name: string }): JSX.Element {
  const { pin } = page.view;
  const strip = page.model.strips.get(name);
  const drawing = useMemo(() => strip && drawingOf(strip), [strip]);
  const isPinned = pin.includes(name);
  const newest = strip && (strip.gap === undefined ? `${figure(strip.value, 4)} ${strip.unit}` : `gap: ${strip.gap}`);
  const controls = (
    <>
      <button
        aria-label={`Pin ${name}`}
        aria-pressed={isPinned}
        disabled={!isPinned && pin.length >= MAX_PINS}
        onClick={() => page.change({ pin: isPinned ? pin.filter((one) => one !== name) : [...pin, name] })}
      >
        {isPinned ? 'Pinned' : 'Pin'}
      </button>
      <span class="note">{[strip?.quantity, newest].filter(Boolean).join(', ')}</span>
    </>
  );
  return (
    <Panel page={page} class="trace" title={name} age={strip} controls={controls}>
      {drawing ? (
        <Chart name={name} height={150} {...timeAxis(page)} y={{}} {...drawing} />
      ) : (
        <p class="note">No channel of this name has come.</p>
      )}
    </Panel>
  );
}

export function PinnedTraces({ page }: { page: Page }): JSX.Element | null {
  const names = [...new Set([...page.model.ranges.map(({ name }) => name), ...page.view.pin])];
  if (names.length === 0) return null;
  return (
    <div id="pinned" class="traces wide">
      {names.map((name) => (
        <Trace key={name} page={page} name={name} />
      ))}
    </div>
  );
}

export function TraceBrowser({ page }: { page: Page }): JSX.Element | null {
  const { model, view, change } = page;
  const { names, first, found, all } = model.traces;
  if (all === 0) return null;
  const among = found < all ? ` found among ${all}` : '';
  return (
    <div id="traces" class="wide">
      <div class="controls">
        <h2>Channels</h2>
        <input
          type="search"
          placeholder="Find channels"
          aria-label="Find channels"
          maxLength={200}
          value={view.find}
          onInput={({ currentTarget }) => change({ find: currentTarget.value, first: 0 })}
        />
        <button
          aria-label="Previous channels"
          disabled={first === 0}
          onClick={() => change({ first: Math.max(first - TRACES_SHOWN, 0) })}
        >
          ‹
        </button>
        <button
          aria-label="Next channels"
          disabled={first + TRACES_SHOWN >= found}
          onClick={() => change({ first: first + TRACES_SHOWN })}
        >
          ›
        </button>
        <span class="note" role="status">
          {found === 0
            ? `None of ${all} channels matches`
            : `${first + 1} to ${first + names.length} of ${found}${among}`}
        </span>
      </div>
      <div class="traces">
        {names.map((name) => (
          <Trace key={name} page={page} name={name} />
        ))}
      </div>
    </div>
  );
}
