// Chooses the default figures for a value.
import { channelMatcher } from '../core/element/channels.js';
import { listNames, StrainflowError, UsageError } from '../core/errors.js';
import { SegmentList } from '../core/time/segments.js';
import type { Figure, Panel } from '../series/figure.js';
import { FrequencySeries } from '../series/frequency-series.js';
import { Histogram } from '../series/histogram/histogram.js';
import { SeriesMatrix } from '../series/matrix/matrix.js';
import { renamed } from '../series/named.js';
import { isResult } from '../series/result.js';
import { Spectrogram } from '../series/spectrogram.js';
import { Table } from '../series/table.js';
import { TimeSeries } from '../series/time-series.js';
import { distinct } from './distinct.js';
import type { Style, View } from './options.js';
import { styled } from './style.js';
import { histogramOf, histogramPanels, pairFigure } from './views/distribution.js';
import { matrixFigure } from './views/matrix.js';
import { segmentFigure, SegmentRow } from './views/segments.js';
import { spectrumPanels } from './views/spectra.js';
import { captionedName, isQTransform, spectrogramPanels } from './views/spectrogram.js';
import { summaryFigure } from './views/summary.js';
import { tablePanels } from './views/table.js';
import { timePanels } from './views/time.js';
import { triggerPanels } from './views/triggers.js';

/** The most channels that a sink draws together. */
export const MAX_CHANNELS = 24;
const MAX_STACKED = 2 * MAX_CHANNELS;
const ROWS = 8;

function stacked(name: string, series: readonly { name: string }[], panels: Panel[]): Figure {
  if (panels.length > MAX_STACKED) {
    throw new UsageError(
      `${series.length} channels take ${panels.length} panels, and a figure holds ${MAX_STACKED}. Pick fewer, or the layout overlay.`,
    );
  }
  const title = series.length === 1 ? series[0].name : undefined;
  // A magnitude and its phase stay one above the other.
  const columns = panels.length > series.length ? 1 : Math.min(Math.ceil(panels.length / ROWS), 3);
  const rows = Math.ceil(panels.length / columns);
  const isTimed = panels[0].x.epoch !== undefined;
  const width = columns > 1 ? 6.5 * columns : isTimed ? 12 : 9;
  return { name, title, panels, columns, size: [width, rows > 1 ? 1.6 + 2.2 * rows : isTimed ? 4 : 5] };
}

function refuse(view: View, what: string, remedy: string): never {
  throw new UsageError(`The plot type ${view} cannot show ${what}. ${remedy}`);
}

function histogramFigure(histograms: readonly Histogram[], style: Style): Figure {
  return stacked('histogram', histograms, histogramPanels(histograms, style));
}

function timeFigure(series: readonly TimeSeries[], style: Style, view: View = 'timeseries'): Figure {
  if (view === 'pair') return pairFigure(series);
  if (view === 'histogram') return histogramFigure(series.map(histogramOf), style);
  if (view !== 'timeseries' && view !== 'step')
    refuse(view, 'a time series', 'Apply the transform that makes its input.');
  return stacked(view, series, timePanels(series, style, view === 'step'));
}

function spectrumFigure(spectra: readonly FrequencySeries[], style: Style, view: View = 'spectrum'): Figure {
  if (view !== 'spectrum' && view !== 'bode') refuse(view, 'a spectrum', 'Leave the type out, or give it time series.');
  const [quantity, ...others] = new Set(spectra.map((one) => one.quantity));
  return stacked((others.length === 0 && quantity) || view, spectra, spectrumPanels(spectra, style, view === 'bode'));
}

function imageFigure(
  spectrograms: readonly Spectrogram[],
  overlaid: readonly TimeSeries[],
  style: Style,
  view: View = 'spectrogram',
): Figure {
  if (view === 'summary') return summaryFigure(spectrograms, style);
  if (view !== 'spectrogram') refuse(view, 'a spectrogram', 'Leave the type out, or give it time series.');
  const names = spectrograms.map((one) => ({ name: captionedName(one, style) }));
  return stacked(
    isQTransform(spectrograms[0]) ? 'qtransform' : view,
    names,
    spectrogramPanels(spectrograms, style, overlaid),
  );
}

const isFigure = (value: unknown): value is Figure => Array.isArray((value as Partial<Figure> | undefined)?.panels);

function tableFigures(table: Table, style: Style): Figure[] {
  const { panels: triggers, title } = triggerPanels(table, style) ?? {};
  if (triggers)
    return [
      {
        ...stacked(
          'triggers',
          triggers.map(() => ({ name: '' })),
          triggers,
        ),
        title,
      },
    ];
  const rows = SegmentRow.inTable(table);
  const panels = tablePanels(table, style);
  const nameless = panels.map(() => ({ name: '' }));
  return [
    ...(rows.length > 0 ? [segmentFigure(rows, style)] : []),
    ...(panels.length > 0 ? [stacked('table', nameless, panels)] : []),
  ];
}

/** Segments, or a flag with its known and active times, as a row of bars. */
function segmentRowOf(value: unknown, name = ''): SegmentRow | undefined {
  if (value instanceof SegmentList) return SegmentRow.of(name, value);
  const flag = (value ?? {}) as { name?: string; active?: unknown; known?: SegmentList };
  return flag.active instanceof SegmentList
    ? SegmentRow.of(name || (flag.name ?? ''), flag.active, flag.known)
    : undefined;
}

function named(value: unknown, name: string): unknown {
  const isSeries = value instanceof TimeSeries || value instanceof Spectrogram || value instanceof FrequencySeries;
  return isSeries ? renamed(value, name) : (segmentRowOf(value, name) ?? value);
}

/** Flattens nested lists, maps and objects into their values. A series is renamed after its key. */
function membersOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.flatMap(membersOf);
  const row = segmentRowOf(value);
  if (row) return [row];
  const isRecord = typeof value === 'object' && value?.constructor === Object && !isFigure(value) && !isResult(value);
  const entries =
    value instanceof Map ? [...(value as Map<string, unknown>)] : isRecord ? Object.entries(value) : undefined;
  return entries?.flatMap(([name, member]) => membersOf(named(member, name))) ?? [value];
}

function ownFigures(value: unknown, style: Style, view?: View): Figure[] | undefined {
  if (value instanceof SeriesMatrix) {
    const matrix = value as SeriesMatrix;
    if (view === 'pair' || view === 'summary' || style.layout) return figuresOf(matrix.toList(), style, view);
    return [matrixFigure(matrix, (element) => figuresOf(element, style, view)[0].panels)];
  }
  if (isFigure(value)) return [value];
  // A measured loop shows its margins on a plain Bode plot.
  const { response } = (style.margins && isResult(value) ? value : {}) as { response?: unknown };
  if (response instanceof FrequencySeries) return figuresOf(response, style);
  if (isResult(value)) return value.figures?.() ?? (value.table ? ownFigures(value.table(), style) : []);
  return value instanceof Table ? tableFigures(value, style) : undefined;
}

/** False for a value that `figuresOf` does not know. */
export function canDraw(value: unknown): boolean {
  const kinds = [TimeSeries, FrequencySeries, Spectrogram, Table, SegmentRow];
  return membersOf(value).every((one) => kinds.some((kind) => one instanceof kind) || isResult(one) || isFigure(one));
}

/** Series of one kind go into one figure. A result has its own figures, perhaps none. */
export function figuresOf(value: unknown, style: Style = {}, view?: View): Figure[] {
  const members = membersOf(value);
  const all = <Kind>(kind: new (...parts: never[]) => Kind): Kind[] =>
    members.filter((one) => one instanceof kind) as Kind[];
  const series = all(TimeSeries);
  const spectra = all(FrequencySeries);
  const spectrograms = all(Spectrogram);
  const empty = [...series, ...spectra, ...spectrograms].filter(({ length }) => length === 0);
  const emptyNames = listNames(empty.map(({ name }) => `'${name}'`));
  if (empty.length > 0) throw new StrainflowError(`There is nothing to draw: no samples in ${emptyNames}.`);
  const histograms = all(Histogram);
  const rows = all(SegmentRow);
  const isOverlaid = channelMatcher((spectrograms.length > 0 && view !== 'summary' && style.overlay) || []);
  const overlaid = series.filter(({ name }) => isOverlaid(name));
  const plain = series.filter(({ name }) => !isOverlaid(name));
  const drawn = new Set<unknown>([...series, ...spectra, ...spectrograms, ...histograms, ...rows]);
  const figures = members.flatMap((member) => {
    const own = drawn.has(member) ? [] : ownFigures(member, style, view);
    if (own) return own;
    const kind = typeof member === 'object' && member ? member.constructor.name : typeof member;
    throw new UsageError(
      `A ${kind} cannot be drawn. Give a series, a spectrum, a table or a result, or a list or map of them.`,
    );
  });
  if (rows.length > 0) figures.unshift(segmentFigure(rows, style));
  if (histograms.length > 0) figures.unshift(histogramFigure(histograms, style));
  if (spectrograms.length > 0) figures.unshift(imageFigure(distinct(spectrograms), overlaid, style, view));
  if (spectra.length > 0) figures.unshift(spectrumFigure(distinct(spectra), style, view));
  if (plain.length > 0) figures.unshift(timeFigure(distinct(plain), style, view));
  return figures.map((figure) => styled(figure, style));
}
