import { z } from 'zod';
import { choice, converted, gpsTime, seconds } from '../../core/element/options.js';
import { withValues } from '../../core/element/parse-options.js';
import { messageOf } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { checkSize, FORMATS, styleOptions } from '../../plot/options.js';
import { formatOf } from '../../plot/save.js';
import { medianLimit } from '../../transforms/spectra/averaging.js';
import { qTilingOptions } from '../../transforms/transients/q-options.js';
import { checkedTemplate, PLACEHOLDERS } from './titles.js';

// prettier-ignore
export const PLOT_TYPES = ['timeseries', 'step', 'asd', 'psd', 'spectrum', 'bode', 'spectrogram', 'summary', 'qtransform', 'histogram', 'pair'] as const;
export type PlotType = (typeof PLOT_TYPES)[number];

const namePart = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).max(60).optional().describe(description);

export const plotOptions = z
  .strictObject({
    plotType: choice(
      PLOT_TYPES,
      'What is drawn. Time series are first analysed as it needs. Default: what suits the input.',
    ).optional(),
    plotStride: seconds(
      'Draws a figure for each such stretch. Default: one for the whole run, or for each result.',
    ).optional(),
    overlapBefore: seconds('Also shows this much before each stride.', { allow: 'zero' }).prefault(0),
    overlapAfter: seconds('Also shows this much after each stride.', { allow: 'zero' }).prefault(0),
    start: gpsTime(
      'Shows the time from here on. A Q-transform still uses the data around it. Not with plotStride.',
    ).optional(),
    end: gpsTime('Shows the time up to here.').optional(),
    ifo: namePart(
      "The first field of file names. Default: the channels' detectors, such as H1 or H1L1, or their seismic station, or else X1.",
    ),
    description: namePart("The second field of file names. Default: the channel's name, with the figure's kind."),
    outputDir: z.string().min(1).default('.').describe('The folder for the files.'),
    format: choice(FORMATS, 'The format of the files.').prefault('png'),
    path: converted(
      {
        description:
          'One file to write, again and again, in place of files named by time. Its extension picks the format.',
        type: 'string',
      },
      (path: string) => formatOf(String(path)) && String(path),
    ).optional(),
    keep: z
      .int()
      .positive()
      .optional()
      .describe(
        'Keeps this many of the newest files of each IFO-DESCRIPTION, and deletes the older. Default: all are kept.',
      ),
    titleTemplate: converted(
      {
        description: `The title, with any of ${PLACEHOLDERS.join(' ')}. Numbers take a format, as in {duration:.1f}.`,
        type: 'string',
      },
      checkedTemplate,
    ).optional(),
    fftLength: seconds(
      'The FFT length for spectra and spectrograms. Default: what suits the rate and the duration.',
    ).optional(),
    medianLimit: medianLimit.prefault(256),
    qrange: qTilingOptions.qrange,
    whiten: z
      .boolean()
      .optional()
      .describe('Whitens before a Q-transform. Default: true, unless the input is whitened.'),
    ...styleOptions,
    layout: choice(
      ['overlay', 'stack', 'subplots', 'separate'],
      'Several channels share one panel, have a panel each (stack, or subplots), or a file each. Default: they share if their units and sizes are alike.',
    ).optional(),
  })
  .superRefine(
    ({ plotType = '', plotStride, overlapBefore, overlapAfter, start, end, fftLength, figsize, dpi }, context) => {
      const refuse = (option: string, message: string): void =>
        context.addIssue({ code: 'custom', path: [option], message });
      for (const [option, overlap] of Object.entries({ overlapBefore, overlapAfter })) {
        if (!plotStride && !overlap.equals(0)) refuse(option, 'An overlap needs a plotStride.');
      }
      if (plotStride && (start ?? end))
        refuse(start ? 'start' : 'end', 'The option is for one plot. With a plotStride, put a crop before the plot.');
      if (start && end && !start.isBelow(end)) refuse('end', 'The end must come after start.');
      const shown = plotStride?.plus(overlapBefore).plus(overlapAfter);
      if (['asd', 'psd', 'spectrum'].includes(plotType) && fftLength && shown?.isBelow(fftLength)) {
        refuse(
          'fftLength',
          `The FFT is longer than the ${shown.toString()} s of each plot. Shorten it, or add overlap.`,
        );
      }
      try {
        checkSize(figsize ?? [12, 4], dpi);
      } catch (error) {
        refuse(figsize ? 'figsize' : 'dpi', messageOf(error));
      }
    },
  );

export type PlotSettings = z.output<typeof plotOptions>;

/** `ratio` and `overlay` are for spectrograms, so they need not be told that. */
export function withPlotType(settings: PlotSettings): PlotSettings {
  const isImplied = !settings.plotType && (settings.ratio ?? settings.overlay);
  return isImplied ? withValues(settings, { plotType: 'spectrogram' }) : settings;
}

/** The part of a span that `start` and `end` leave in view, if any. */
export function withinLimits(span: Segment, { start = span.start, end = span.end }: PlotSettings): Segment | undefined {
  const shown = { start: Ratio.max(start, span.start), end: Ratio.min(end, span.end) };
  return shown.start.isBelow(shown.end) ? shown : undefined;
}
