// Which options of `plot` had no effect on anything that it drew.
import { unusedOptions } from '../../core/element/unused.js';
import type { Frame } from '../../core/stream/frame.js';
import { formatOf } from '../../plot/save.js';
import { isFrequencyAxis } from '../../plot/style.js';
import type { Figure } from '../../series/figure.js';
import { Table } from '../../series/table.js';
import { plotOptions, type PlotSettings } from './plot-options.js';

const FOURIER = ['asd', 'psd', 'spectrum', 'spectrogram', 'summary'];

/** What a plot was fed, and what its figures held. */
export class PlotUsage {
  private readonly had = {
    samples: false,
    timeSeries: false,
    timedRows: false,
    results: false,
    image: false,
    frequencyAxis: false,
    timeAxis: false,
    plainAxis: false,
    phase: false,
    overlay: false,
  };

  fed({ channels, records }: Frame): void {
    const { had } = this;
    had.samples ||= channels.size > 0;
    had.timeSeries ||= [...channels.values()].some(([{ frequencies }]) => !frequencies);
    had.timedRows ||= records.some(({ value }) => value instanceof Table && value.during(() => true) !== undefined);
    had.results ||= records.some(({ value }) => !(value instanceof Table));
  }

  drew({ panels }: Figure): void {
    const { had } = this;
    for (const { x, y, marks } of panels) {
      had.image ||= marks.some((mark) => 'z' in mark);
      had.frequencyAxis ||= isFrequencyAxis(x) || isFrequencyAxis(y);
      had.overlay ||= marks[0]?.type === 'image' && marks.some(({ type }) => type === 'line');
      had.phase ||= y.label === 'Phase';
      had.timeAxis ||= x.epoch !== undefined;
      had.plainAxis ||= x.epoch === undefined && x.categories === undefined;
    }
  }

  warnings(settings: PlotSettings): string[] {
    const { had } = this;
    const { plotType = '', path, format, titleTemplate } = settings;
    const computes = (types: readonly string[]): string | false =>
      !(had.timeSeries && types.includes(plotType)) && `unless time series are drawn as ${types.join(', ')}`;
    const noImage = !had.image && 'on a figure without a colour bar';
    const noTime = !had.timeAxis && 'on a figure without an axis of time';
    const untimed = !had.samples && !had.timedRows && 'on spectra and other finished results';
    const noSamples = !had.samples && 'on tables and other results';
    const named = path !== undefined && 'when path names the file';
    return unusedOptions(plotOptions.shape, settings, {
      plotType: !had.samples && !had.results && 'on a table',
      fftLength: computes(FOURIER),
      medianLimit: computes(FOURIER.slice(0, 3)),
      qrange: computes(['qtransform']),
      whiten: computes(['qtransform']),
      clim: noImage,
      cscale: noImage,
      clabel: noImage,
      ratio: noImage,
      overlay: !had.overlay && 'unless it names a time series that is fed beside a spectrogram',
      colormap: noImage,
      margins: !had.phase && 'on a figure that is no Bode plot',
      feedback: !settings.margins && 'without margins',
      // A label of the user's own hides what an axis is.
      frange:
        !had.frequencyAxis &&
        (settings.xlabel ?? settings.ylabel) === undefined &&
        'on a figure without an axis of frequency',
      xscale: !had.plainAxis && 'on an axis of time or of names',
      timeUnit: noTime,
      epoch: noTime,
      start: untimed,
      end: untimed,
      overlapBefore: noSamples,
      overlapAfter: noSamples,
      keep: named,
      format: path !== undefined && formatOf(path) !== format && named,
      ifo: !titleTemplate && named,
      description: !titleTemplate && named,
    });
  }
}
