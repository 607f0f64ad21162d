import { Context } from '../../core/element/context.js';
import { defineSink } from '../../core/element/define.js';
import type { Sink, Writer } from '../../core/element/element.js';
import { Journal } from '../../core/element/journal.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { type FrameWindow, FrameWindows } from '../../core/stream/strides.js';
import type { Offset } from '../../core/time/ratio.js';
import { describeSpan } from '../../core/time/segments.js';
import { namedByFile } from '../../io/files/apart.js';
import { MAX_CHANNELS } from '../../plot/defaults.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { Table } from '../../series/table.js';
import { marginFor } from './analysers.js';
import { asAmplitude, FigureBuilder, viewOf } from './figure-builder.js';
import { type FigureContent, FigureFiles } from './figure-files.js';
import { firstChannels } from './kept.js';
import { PLOT_TYPES, plotOptions, type PlotSettings, type PlotType, withPlotType } from './plot-options.js';
import { RecordFigures } from './record-figures.js';

const SHOWN_BY: Readonly<Record<'time series' | 'spectrum' | 'spectrogram', readonly PlotType[]>> = {
  'time series': PLOT_TYPES.filter((type) => type !== 'bode'),
  spectrum: ['asd', 'psd', 'spectrum', 'bode'],
  spectrogram: ['spectrogram', 'summary', 'qtransform'],
};

class Plotter implements Writer {
  readonly state: object;
  readonly files: FigureFiles;
  private readonly own;
  private readonly wholeRun: FigureBuilder;
  /** This stays true if a write fails, so that `close` draws nothing more. */
  private isWriting = false;

  constructor(
    private readonly settings: PlotSettings,
    private readonly context: Context,
  ) {
    const { plotStride: stride, overlapBefore, overlapAfter } = settings;
    const margin = marginFor(settings);
    this.own = {
      windows:
        stride && new FrameWindows({ stride, before: overlapBefore.plus(margin), after: overlapAfter.plus(margin) }),
      records: new RecordFigures(stride),
      admitted: new Set<string>(),
      refusal: '',
    };
    this.files = new FigureFiles(settings, context);
    this.wholeRun = new FigureBuilder(settings, context);
    this.state = stateOf({ own: { state: this.own }, files: this.files, wholeRun: this.wholeRun });
  }

  async write(given: Frame): Promise<void> {
    const { own, context, settings } = this;
    const suited = this.suited({ ...given, records: this.shownRecords(given) });
    const frame = settings.layout === 'separate' ? suited : firstChannels(suited, own.admitted, MAX_CHANNELS, context);
    if (!own.windows && context.run.live && frame.channels.size > 0) {
      context.warn('Without a plotStride, a live feed is drawn only when the run stops.');
    }
    this.files.usage.fed(frame);
    this.isWriting = true;
    this.checkStride(frame);
    if (own.windows) await this.drawWindows(own.windows.push(frame));
    else this.wholeRun.add(frame);
    await this.drawRecords(own.records.push(frame, context));
    this.isWriting = false;
  }

  async close(): Promise<void> {
    const { own, files, context } = this;
    if (this.isWriting) return;
    await this.drawWindows(own.windows?.finish() ?? []);
    const content = this.wholeRun.finish();
    if (content) await files.draw(content);
    await this.drawRecords(own.records.finish());
    // A restored run has not seen what was drawn before it.
    if (files.state.count > 0 && !context.run.outputs.isRestored)
      for (const text of files.usage.warnings(this.settings)) context.warn(text);
    if (files.state.count > 0 || context.run.signal.aborted) return;
    if (own.refusal) throw new UsageError(`${own.refusal} Leave the type out, or feed it something else.`);
    context.warn('Nothing was drawn: the input had no data, or no result with a figure.');
  }

  /** The records with only the rows from `start` to `end`, and with the results of several files side by side. */
  private shownRecords({ records: all }: Frame): TimedRecord[] {
    const { start, end, plotStride, path, channels } = this.settings as PlotSettings & { channels?: string[] };
    const records = channels ? all : all.filter(({ isMinor }) => !isMinor);
    if (records.length < all.length)
      this.context.warn(
        `The ${records.length} main results of ${all.length} are drawn. Name others with channels (--channels).`,
      );
    const isShown = (time: Offset): boolean => !(start && time.isBelow(start)) && (!end || time.isBelow(end));
    const cropped = records.map((record) =>
      (start ?? end) && record.value instanceof Table
        ? { ...record, value: record.value.during(isShown) ?? record.value }
        : record,
    );
    // More files than one figure holds are a sequence in time, and each gets a figure named by its time.
    const isSequence = !path && new Set(records.map(({ file }) => file)).size > MAX_CHANNELS;
    return plotStride || isSequence ? cropped : namedByFile(cropped);
  }

  /** Refuses a stride shorter than one sample, which would give at least one file for each sample. */
  private checkStride({ channels }: Frame): void {
    const { plotStride, overlapBefore, overlapAfter } = this.settings;
    const shown = plotStride?.plus(overlapBefore).plus(overlapAfter);
    if (!shown || channels.size === 0 || [...channels.values()].some(([{ rate }]) => !shown.times(rate).isBelow(1)))
      return;
    throw new StrainflowError(`A plot of ${shown.toString()} s is shorter than one sample. Make plotStride longer.`);
  }

  /** The frame without what the plot type cannot show, such as the spectra in a file of which time series are wanted. */
  private suited(frame: Frame): Frame {
    const { plotType } = this.settings;
    const suits = (sort: keyof typeof SHOWN_BY): boolean => {
      if (!plotType || SHOWN_BY[sort].includes(plotType)) return true;
      this.context.warn((this.own.refusal = `The plot type ${plotType} cannot show a ${sort}.`));
      return false;
    };
    const channels = [...frame.channels].filter(([, [{ frequencies }]]) =>
      suits(frequencies ? 'spectrogram' : 'time series'),
    );
    const records = frame.records.filter(({ value }) => !(value instanceof FrequencySeries) || suits('spectrum'));
    return { ...frame, channels: new Map(channels), records };
  }

  private async drawWindows(windows: Iterable<FrameWindow>): Promise<void> {
    const { settings, context } = this;
    for (const { start, end, frame } of windows) {
      const shown = { start: start.minus(settings.overlapBefore), end: end.plus(settings.overlapAfter) };
      // The stride runs as if live and with its own journal, so that too little data in it neither ends the run nor
      // marks the whole channel as skipped.
      const journal = new Journal();
      const strideContext = new Context(context.name, { ...context.run, live: true, journal, logger: undefined });
      const builder = new FigureBuilder(settings, strideContext, shown);
      builder.add(frame);
      const content = builder.finish();
      if (!content) {
        context.warn(`There is no plot of ${describeSpan(shown)}: it has too little unbroken data.`);
        continue;
      }
      for (const [channel, { text }] of journal.skipped) context.warn(`${channel} is left out of some plots: ${text}`);
      for (const { text } of journal.warnings.values()) context.warn(text);
      await this.files.draw(content);
    }
  }

  private async drawRecords(contents: readonly FigureContent[]): Promise<void> {
    const { plotType } = this.settings;
    for (const { items, ...content } of contents) {
      const shown = plotType === 'asd' ? items.map((item) => ({ ...item, value: asAmplitude(item.value) })) : items;
      await this.files.draw({ ...content, items: shown, view: viewOf(plotType) });
    }
  }
}

/** A `plot` sink. */
export interface PlotSink extends Sink {
  /** The number of files written by its latest run. */
  readonly plotsGenerated: number;
}

// The files of each sink's latest run, by the sink's options, for `plotsGenerated`.
const filesBySink = new WeakMap<object, FigureFiles>();

const declared = defineSink({
  type: 'plot',
  summary: 'Draws series, spectra, spectrograms, Q-transforms and results, for each stride or for the whole run.',
  details:
    'Files are named IFO-DESCRIPTION-GPS-DURATION.png. Each shows overlapBefore + plotStride + overlapAfter seconds. ' +
    `One figure has at most ${MAX_CHANNELS} channels.`,
  options: plotOptions,
  example: { plotType: 'qtransform', plotStride: 2, outputDir: 'plots' },
  open(settings, context) {
    const plotter = new Plotter(withPlotType(settings), context);
    filesBySink.set(settings, plotter.files);
    return plotter;
  },
});

/** Draws series, spectra, spectrograms, Q-transforms and results, for each stride or for the whole run. */
export const plot = Object.assign(
  (...options: Parameters<typeof declared>): PlotSink => ({
    ...declared(...options),
    get plotsGenerated(): number {
      return filesBySink.get(this.options)?.state.count ?? 0;
    },
  }),
  { role: declared.role, declaration: declared.declaration },
);
