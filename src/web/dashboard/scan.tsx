// The Q-scan and the waveform of the trigger that is open.
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { TriggerAnswer, TriggerScan } from '../../sinks/live/dashboard/messages.js';
import { Chart } from '../shared/chart.js';
import { figure, utcText } from '../shared/text.js';
import type { Range } from '../shared/ticks.js';
import { gpsText } from './columns.js';
import { addressOf } from './connection.js';
import { timeOf } from './model.js';
import type { Page } from './page.js';
import { painted, ShadeKey } from './shades.js';
import { FREQUENCY } from './spectra.js';

// The colours span at least these normalised energies.
const ENERGIES = [2, 25] as const;

function ScanCharts({ scan, time }: { scan: TriggerScan; time: number }): JSX.Element {
  const { picture, waveform, q, from } = scan;
  const [zoom, onZoom] = useState<Range>();
  const { span, edges, scale, paint, xs } = useMemo(() => {
    const { start, step, frequencies, values } = picture;
    const columns = values.length / frequencies.length;
    const span: Range = [start - time - step / 2, start - time + (columns - 0.5) * step];
    const half = Math.sqrt(frequencies[1] / frequencies[0]);
    const edges = [frequencies[0] / half, ...frequencies.map((frequency) => frequency * half)];
    const most = values.reduce<number>((high, value) => Math.max(high, value ?? 0), ENERGIES[1]);
    const scale: Range = [ENERGIES[0], Number(most.toPrecision(2))];
    const valueAt = (column: number, row: number): number | null => values[column * frequencies.length + row];
    const xs = waveform.values.map((_, at) => waveform.start - time + at * waveform.step);
    return { span, edges, scale, xs, paint: painted({ span, columns, edges, valueAt, scale }) };
  }, [scan]);
  const shared = { height: 280, x: { label: 'Seconds from the trigger', limits: span }, zoom, onZoom };
  const [low, high] = waveform.band.map((edge) => figure(edge));
  return (
    <div class="panels">
      <div id="q-scan">
        <Chart
          name="Q-scan"
          {...shared}
          y={{ ...FREQUENCY, limits: [edges[0], edges[edges.length - 1]] }}
          paint={paint}
        />
        <p class="note">
          Q-scan at Q = {figure(q)}. <ShadeKey label="Normalised energy" scale={scale} />
        </p>
      </div>
      <div id="waveform">
        <Chart
          name="Waveform"
          {...shared}
          y={{ label: 'Whitened' }}
          xs={xs}
          curves={[{ label: 'waveform', values: waveform.values, color: 'accent' }]}
        />
        <p class="note">
          The output of '{from}', whitened, from {low} to {high} Hz.
        </p>
      </div>
    </div>
  );
}

/** Give it a `key`, since it holds the answer for one trigger. */
export function ScanPanel({ page, time, channel }: { page: Page; time: number; channel: string }): JSX.Element {
  const { model, change } = page;
  const [answer, setAnswer] = useState<TriggerAnswer>();
  const section = useRef<HTMLElement>(null);
  useEffect(() => {
    fetch(addressOf('trigger', String(new URLSearchParams({ channel, time: String(time) }))))
      .then((response) => response.json() as Promise<TriggerAnswer>)
      .then(setAnswer, () => setAnswer({ reason: 'The server did not answer. Close the trigger, and open it again.' }));
  }, []);
  useEffect(() => section.current?.scrollIntoView({ block: 'nearest' }), [answer]);
  const row = model.events.get('triggers')?.rows.find((one) => timeOf(one) === time && one.channel === channel);
  return (
    <section id="scan" class="panel wide" ref={section}>
      <header>
        <h2>Trigger in {channel}</h2>
        <span>
          {utcText(time + model.unixOffset)} UTC, GPS {gpsText(time)}
          {row && `, SNR ${figure(Number(row.snr))} at ${figure(Number(row.frequency))} Hz`}
        </span>
        <button class="close" onClick={() => change({ trigger: undefined, channel: undefined })}>
          Close
        </button>
      </header>
      {answer && 'picture' in answer ? (
        <ScanCharts scan={answer} time={time} />
      ) : (
        <p>{answer?.reason ?? 'Scanning…'}</p>
      )}
    </section>
  );
}
