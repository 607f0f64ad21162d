// Turns the samples of one stride, or of a whole run, into the values that its figures show.
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { StrainflowError } from '../../core/errors.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import { cropFrame, type Frame, type TimedRecord } from '../../core/stream/frame.js';
import type { Segment } from '../../core/time/segments.js';
import type { View } from '../../plot/options.js';
import { densityOf } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { Gatherer } from '../../series/gather.js';
import { Spectrogram } from '../../series/spectrogram.js';
import { raiseUnit } from '../../core/units.js';
import { analyserFor, marginFor } from './analysers.js';
import { withCoarseBins } from './coarse-bins.js';
import type { FigureContent } from './figure-files.js';
import { Overview } from './overview.js';
import { type PlotSettings, type PlotType, withinLimits } from './plot-options.js';

const MAX_PAIRED_VALUES = 2 ** 25;

export function viewOf(type: PlotType | undefined): View | undefined {
  return type === 'asd' || type === 'psd' ? 'spectrum' : type === 'qtransform' ? 'spectrogram' : type;
}

/** A power spectral density as its square root. Anything else is left as it is. */
export function asAmplitude(value: unknown): unknown {
  if (!(value instanceof FrequencySeries || value instanceof Spectrogram) || densityOf(value) !== 'psd') return value;
  return value.with(value.data.map(Math.sqrt), { quantity: 'asd', unit: raiseUnit(value.unit, 0.5) });
}

/** Runs the analysis that the plot type needs, and keeps its output in bounded memory until `finish`. */
export class FigureBuilder implements Stateful {
  readonly state: object;
  private readonly own = {
    overview: new Overview(),
    paired: new Gatherer(Infinity),
    pairedValues: 0,
    analysed: new Set<string>(),
    results: [] as TimedRecord[],
    captions: new Map<string, string>(),
    span: undefined as Segment | undefined,
  };
  private readonly analyser: Processor | undefined;
  private readonly isOverlaid: (channel: string) => boolean;

  /** `shown` is the span that is drawn, if the samples come with margins around it. */
  constructor(
    private readonly settings: PlotSettings,
    private readonly context: Context,
    private readonly shown?: Segment,
  ) {
    const { start, end, plotType, overlay } = settings;
    this.isOverlaid = channelMatcher((['spectrogram', 'qtransform'].includes(plotType ?? '') && overlay) || []);
    this.analyser = analyserFor(settings, shown ?? (start && end && { start, end }));
    this.state = stateOf({ own: { state: this.own }, analyser: this.analyser ?? {} });
  }

  add(given: Frame): void {
    const { own, analyser, settings } = this;
    const { plotType, start, end } = settings;
    const margin = marginFor(settings);
    const frame = cropFrame(given, start?.minus(margin) ?? given.start, end?.plus(margin) ?? given.end);
    if (frame.channels.size === 0 || !frame.start.isBelow(frame.end)) return;
    own.span = { start: own.span?.start ?? frame.start, end: frame.end };
    const only = (isReady: boolean): Frame => ({
      ...frame,
      channels: new Map(
        [...frame.channels].filter(
          ([name, [{ frequencies }]]) => (frequencies !== undefined || this.isOverlaid(name)) === isReady,
        ),
      ),
      records: [],
    });
    const series = only(false);
    this.take([only(true)]);
    if (series.channels.size === 0) return;
    for (const name of series.channels.keys()) own.analysed.add(name);
    if (plotType === 'pair') this.pair(series);
    else this.take(analyser?.push(series, this.context) ?? [series]);
  }

  /** Undefined if there is nothing to show. */
  finish(): FigureContent | undefined {
    const { own } = this;
    const span = own.span && (this.shown ?? withinLimits(own.span, this.settings));
    if (!span) return undefined;
    this.take(this.analyser?.finish(this.context) ?? []);
    const { plotType } = this.settings;
    const isComputed = plotType === 'spectrogram' || plotType === 'summary';
    const series = [...own.overview.series(), ...own.paired.series().values()].map((one) => ({
      channel: one.name,
      value: isComputed && own.analysed.has(one.name) ? asAmplitude(one) : one,
    }));
    const items = [...series, ...own.results];
    const { overview, captions } = own;
    const content = { items, span, view: viewOf(plotType), gaps: overview.gaps, captions };
    return items.some(({ channel = '' }) => !this.isOverlaid(channel)) ? content : undefined;
  }

  private take(frames: readonly Frame[]): void {
    for (const frame of frames) {
      this.own.overview.add(this.settings.ratio ? withCoarseBins(frame, this.settings.frange) : frame);
      for (const record of frame.records) {
        if (record.kind === 'caption') this.own.captions.set(record.channel ?? '', record.value as string);
        else this.own.results.push(record);
      }
    }
  }

  private pair(frame: Frame): void {
    for (const buffers of frame.channels.values()) for (const { length } of buffers) this.own.pairedValues += length;
    if (this.own.pairedValues > MAX_PAIRED_VALUES) {
      const limit = `A pair plot holds at most ${MAX_PAIRED_VALUES} samples.`;
      throw new StrainflowError(`${limit} Resample, or take a shorter time.`);
    }
    this.own.paired.add(frame);
  }
}
