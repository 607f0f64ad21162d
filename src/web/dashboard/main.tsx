// The dashboard's page.
import { type JSX, render } from 'preact';
import { useEffect } from 'preact/hooks';
import { utcText } from '../shared/text.js';
import { useConnection } from './connection.js';
import { Lead, Status } from './lead.js';
import { durationText, type Page } from './page.js';
import { PipelinePanel } from './pipeline.js';
import { ScanPanel } from './scan.js';
import { SpectrogramPanel, SpectrumPanel } from './spectra.js';
import { EventPanels, GapsPanel, Result } from './tables.js';
import { PinnedTraces, TraceBrowser } from './traces.js';
import { TriggersPanel } from './triggers.js';
import { NO_SERVER, type Verdict, verdictOf } from './verdict.js';
import { queryOf, useView } from './view.js';

const CONNECTING: Verdict = { level: 'warn', headline: 'Connecting', details: [] };

/** It stays in sight when the page scrolls, and so repeats the verdict. */
function TopBar({ page, verdict }: { page: Page; verdict: Verdict }): JSX.Element {
  const { model, view, change } = page;
  const { about, time, unixOffset } = model;
  const spans = [
    ['recent', about.history],
    ['trend', about.trendHistory],
  ] as const;
  return (
    <header id="bar">
      <h1>{about.title}</h1>
      <span class={`badge ${verdict.level}`}>{verdict.headline}</span>
      <span class="controls" role="group" aria-label="Span of the time axes">
        {spans.map(([span, seconds]) => (
          <button aria-pressed={view.span === span} onClick={() => change({ span, times: undefined })}>
            {durationText(seconds)}
          </button>
        ))}
        {view.times && <button onClick={() => change({ times: undefined })}>Zoomed: follow the data</button>}
      </span>
      {time !== undefined && (
        <span id="clock">{`Feed at ${utcText(time + unixOffset)} UTC, GPS ${Math.floor(time)}`}</span>
      )}
    </header>
  );
}

function Dashboard(): JSX.Element {
  const [view, change] = useView();
  const { model, isLost } = useConnection(queryOf(view));
  const page = model && { model, isLost, view, change, elapsed: (performance.now() - model.receivedAt) / 1000 };
  const verdict = page ? verdictOf(page) : isLost ? NO_SERVER : CONNECTING;
  const title = [verdict.level === 'bad' && verdict.headline, model?.about.title].filter(Boolean).join(' · ');
  useEffect(() => void (document.title = title), [title]);
  if (!page) return <Status verdict={verdict} />;
  const { trigger, channel = '' } = view;
  return (
    <>
      <TopBar page={page} verdict={verdict} />
      <main>
        <Lead page={page} verdict={verdict} />
        <div class="panels">
          {trigger !== undefined && (
            <ScanPanel key={`${trigger} ${channel}`} page={page} time={trigger} channel={channel} />
          )}
          <PinnedTraces page={page} />
          <SpectrumPanel page={page} />
          <SpectrogramPanel page={page} />
          <TriggersPanel page={page} />
          {Array.from(page.model.panels.values(), (panel) => (
            <Result key={panel.name} page={page} panel={panel} />
          ))}
          <TraceBrowser page={page} />
          <EventPanels page={page} />
          <GapsPanel page={page} />
          <PipelinePanel page={page} />
        </div>
      </main>
    </>
  );
}

render(<Dashboard />, document.body.appendChild(document.createElement('div')));
