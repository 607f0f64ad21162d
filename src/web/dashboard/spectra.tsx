// The spectrum with its reference, and the spectrogram.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { SpectrumUpdate, StripUpdate } from '../../sinks/live/dashboard/messages.js';
import { Chart } from '../shared/chart.js';
import type { Curve, Drawing } from '../shared/plot.js';
import { figure } from '../shared/text.js';
import { clockText, type Page, timeAxis } from './page.js';
import { ChannelMenu, Panel } from './panel.js';
import { painted, ShadeKey } from './shades.js';

export const FREQUENCY = { label: 'Frequency [Hz]', isLog: true };
const RATIOS = [0.3, 30] as const;

function captionOf({ model }: Page, { origin, averages, time }: SpectrumUpdate): string {
  const about = (count?: number, end?: number): string =>
    (count === undefined ? '' : `, of ${figure(count)} averages`) +
    (end === undefined ? '' : `, up to ${clockText(model, end)} UTC`);
  const reference =
    'file' in origin
      ? `${origin.channel} in the file ${origin.file}`
      : `this run's own first spectrum${about(origin.averages, origin.time)}`;
  return `Latest${about(averages, time)}. The reference is ${reference}.`;
}

export function SpectrumPanel({ page }: { page: Page }): JSX.Element | null {
  const { model, view, change } = page;
  if (!model.spectrum) return null;
  const { name, frequencies, values, reference, quantity = '', unit } = model.spectrum;
  const label = `${quantity.replace(/^.sd$/, (word) => word.toUpperCase())}${unit && ` [${unit}]`}`;
  const curves: Curve[] = [
    ...(reference ? [{ label: 'reference', values: reference, color: 'second' } as const] : []),
    { label: 'latest', values, color: 'accent' },
  ];
  const menu = (
    <ChannelMenu
      label="Channel of the spectrum"
      names={model.spectra}
      chosen={name}
      onChoose={(spectrum) => change({ spectrum })}
    />
  );
  return (
    <Panel page={page} id="spectrum" title="Spectrum" age={model.spectrum} controls={menu}>
      <Chart
        name={`Spectrum of ${name}`}
        height={250}
        x={FREQUENCY}
        y={{ label, isLog: true }}
        xs={frequencies}
        curves={curves}
        hasLegend
        zoom={view.band}
        onZoom={(band) => change({ band })}
      />
      <p class="note">{captionOf(page, model.spectrum)}</p>
    </Panel>
  );
}

function relativeToMedian({ columns, edges = [], first, step }: StripUpdate): Drawing['paint'] {
  const medians = edges.slice(1).map((_, row) => {
    const values = Float64Array.from(columns.map((column) => column[row]).filter((value) => value !== null)).sort();
    return values[values.length >> 1];
  });
  return painted({
    span: [first * step, (first + columns.length) * step],
    columns: columns.length,
    edges,
    scale: RATIOS,
    valueAt(column, row) {
      const value = columns[column][row];
      return value === null ? null : value / medians[row];
    },
  });
}

export function SpectrogramPanel({ page }: { page: Page }): JSX.Element | null {
  const { model, change } = page;
  const shown = [page.view.spectrogram, ...model.spectrograms].map((name) => model.strips.get(name));
  const strip = shown.find((one) => one?.edges);
  const paint = useMemo(() => strip && relativeToMedian(strip), [strip]);
  if (!strip?.edges) return null;
  const { name, edges } = strip;
  const controls = (
    <>
      <ChannelMenu
        label="Channel of the spectrogram"
        names={model.spectrograms}
        chosen={name}
        onChoose={(spectrogram) => change({ spectrogram })}
      />
      <ShadeKey label="Ratio to median" scale={RATIOS} />
    </>
  );
  return (
    <Panel page={page} id="spectrogram" title="Spectrogram" age={strip} controls={controls}>
      <Chart
        name={`Spectrogram of ${name}`}
        height={300}
        {...timeAxis(page)}
        y={{ ...FREQUENCY, limits: [edges[0], edges[edges.length - 1]] }}
        paint={paint}
      />
    </Panel>
  );
}
