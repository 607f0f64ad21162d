import { Context } from '../../core/element/context.js';
import { defineSink } from '../../core/element/define.js';
import type { Sink, Writer } from '../../core/element/element.js';
import { Journal } from '../../core/element/journal.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import { type FrameWindow, FrameWindows } from '../../core/stream/windows.js';
import { describeSpan } from '../../core/time/segments.js';
import { MAX_CHANNELS } from '../../plot/defaults.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { marginFor } from './analysers.js';
import { asAmplitude, Sitting, viewOf } from './figure-builder.js';
import { Album, type Scene } from './figure-files.js';
import { firstChannels } from './kept.js';
import { PLOT_TYPES, plotOptions, type PlotSettings, type PlotType } from './plot-options.js';
import { RecordScenes } from './record-scenes.js';

const SHOWN_BY: Readonly<Record<'time series' | 'spectrum' | 'spectrogram', readonly PlotType[]>> = {
  'time series': PLOT_TYPES.filter((type) => type !== 'bode'),
  spectrum: ['asd', 'psd', 'spectrum', 'bode'],
  spectrogram: ['spectrogram', 'summary', 'qtransform'],
};

class Plotter implements Writer {
  readonly state: object;
  readonly album: Album;
  private readonly own;
  private readonly wholeRun: Sitting;
  /** Still true in `close` if a write failed, and then nothing more is tried. */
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
      records: new RecordScenes(stride),
      admitted: new Set<string>(),
      refusal: '',
    };
    this.album = new Album(settings, context);
    this.wholeRun = new Sitting(settings, context);
    this.state = stateOf({ own: { state: this.own }, album: this.album, wholeRun: this.wholeRun });
  }

  async write(given: Frame): Promise<void> {
    const { own, context, settings } = this;
    const suited = this.suited(given);
    const frame = settings.layout === 'separate' ? suited : firstChannels(suited, own.admitted, MAX_CHANNELS, context);
    if (!own.windows && context.run.live && frame.channels.size > 0) {
      context.warn('Without a plotStride it draws a live feed only when the run stops.');
    }
    this.isWriting = true;
    this.checkStride(frame);
    if (own.windows) await this.drawWindows(own.windows.push(frame));
    else this.wholeRun.add(frame);
    await this.drawRecords(own.records.push(frame, context));
    this.isWriting = false;
  }

  /** A run that goes on from here draws again, whole, the stride that this one may leave short. */
  sync(): void {
    this.album.state.isCheckpointed = true;
  }

  async close(): Promise<void> {
    const { own, album, context } = this;
    if (this.isWriting) return;
    await this.drawWindows(own.windows?.finish() ?? []);
    const scene = this.wholeRun.finish();
    if (scene) await album.draw(scene);
    await this.drawRecords(own.records.finish());
    if (album.state.count > 0 || context.run.signal.aborted) return;
    if (own.refusal) throw new UsageError(`${own.refusal} Leave the type out, or feed it something else.`);
    context.warn('It drew nothing: its input had no data, or no result with a figure.');
  }

  /** There would be a file for each sample. */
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
      // Too little data in one stride neither ends the run, as it would offline, nor counts against the whole channel.
      const journal = new Journal();
      const sitting = new Sitting(
        settings,
        new Context(context.name, { ...context.run, live: true, journal, logger: undefined }),
        shown,
      );
      sitting.add(frame);
      const scene = sitting.finish();
      if (!scene) {
        context.warn(`There is no plot of ${describeSpan(shown)}: it has too little unbroken data.`);
        continue;
      }
      for (const [channel, { text }] of journal.skipped) context.warn(`${channel} is left out of some plots: ${text}`);
      for (const { text } of journal.warnings.values()) context.warn(text);
      await this.album.draw(scene);
    }
  }

  private async drawRecords(scenes: readonly Scene[]): Promise<void> {
    const { plotType } = this.settings;
    for (const { items, ...scene } of scenes) {
      const shown = plotType === 'asd' ? items.map((item) => ({ ...item, value: asAmplitude(item.value) })) : items;
      await this.album.draw({ ...scene, items: shown, view: viewOf(plotType) });
    }
  }
}

/** A `plot` sink. */
export interface PlotSink extends Sink {
  /** Files written by its latest run. */
  readonly plotsGenerated: number;
}

const albums = new WeakMap<object, Album>();

const declared = defineSink({
  type: 'plot',
  summary: 'Draws series, spectra, spectrograms, Q-transforms and results, for each stride or for the whole run.',
  details:
    'Files are named IFO-DESCRIPTION-GPS-DURATION.png. Each shows overlapBefore + plotStride + overlapAfter seconds. ' +
    `One figure has at most ${MAX_CHANNELS} channels.`,
  options: plotOptions,
  example: { plotType: 'qtransform', plotStride: 2, outputDir: 'plots' },
  open(settings, context) {
    const plotter = new Plotter(settings, context);
    albums.set(settings, plotter.album);
    return plotter;
  },
});

/** Draws series, spectra, spectrograms, Q-transforms and results, for each stride or for the whole run. */
export const plot = Object.assign(
  (...options: Parameters<typeof declared>): PlotSink => ({
    ...declared(...options),
    get plotsGenerated(): number {
      return albums.get(this.options)?.state.count ?? 0;
    },
  }),
  { role: declared.role, declaration: declared.declaration },
);
