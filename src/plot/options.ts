// How a picture looks. The `plot` sink, the `plot` command and `writePlot` take the same options.
import { z } from 'zod';
import { choice, gpsTime, hertz, interval, textList } from '../core/element/options.js';
import { UsageError } from '../core/errors.js';
import type { Segment } from '../core/time/segments.js';
import type { Gap } from '../series/series.js';

export const FORMATS = ['png', 'svg', 'pdf'] as const;
export type Format = (typeof FORMATS)[number];

// prettier-ignore
export const COLORMAPS = ['viridis', 'plasma', 'inferno', 'magma', 'cividis', 'turbo', 'greys', 'blues', 'RdBu'] as const;

/** The ways to show a value as it is. */
export const VIEWS = ['timeseries', 'step', 'histogram', 'pair', 'spectrum', 'bode', 'spectrogram', 'summary'] as const;
export type View = (typeof VIEWS)[number];

export const DPI = 150;
const MAX_SIDE = 2 ** 15 - 1;
const MAX_PIXELS = 1e8;

/** Refuses a picture that is too large to hold. */
export function checkSize(size: readonly [number, number], dpi: number): void {
  const [width, height] = size.map((inches) => Math.round(inches * dpi));
  if (Math.max(width, height) <= MAX_SIDE && width * height <= MAX_PIXELS) return;
  throw new UsageError(
    `The picture would be ${width} by ${height} pixels, but may have at most ${MAX_PIXELS / 1e6} million, and ` +
      `${MAX_SIDE} along a side. Lower dpi or figsize, which is in inches.`,
  );
}

const inches = z.number().min(1).max(200, 'A side is in inches, and at most 200.');
const scale = (what: string): z.ZodOptional<z.ZodType<'linear' | 'log', 'linear' | 'log'>> =>
  choice(['linear', 'log'], `The scale of ${what}. Default: what suits the data.`).optional();

const label = (what: string): z.ZodOptional<z.ZodString> =>
  z.string().max(200).optional().describe(`The label of ${what}. The unit follows, unless it has one in brackets.`);

export const styleOptions = {
  figsize: z
    .tuple([inches, inches], { error: 'The size must be a pair of inches, such as [12, 4].' })
    .readonly()
    .optional()
    .describe('Width and height in inches. Default: 12 by 4 for one panel against time, else what suits the figure.'),
  dpi: z.number().min(20).max(2400).default(DPI).describe('Pixels per inch.'),
  layout: choice(
    ['overlay', 'stack', 'subplots'],
    'Several channels share one panel, or have one each (stack, or subplots). Default: they share if their units and sizes are alike.',
  ).optional(),
  frange: interval(
    hertz('', { allow: 'zero' }),
    'The frequencies shown, and those that a Q-transform searches.',
  ).optional(),
  ylim: interval(z.number(), 'The limits of the y axis.').optional(),
  clim: interval(z.number(), 'The limits of the colour bar.').optional(),
  ratio: choice(['median', 'mean'], 'Divides a spectrogram by this average over time, at each frequency.').optional(),
  overlay: textList('Names or globs of time series to draw over a spectrogram. One in Hz lies on its axis.').optional(),
  xlabel: label('the x axis'),
  ylabel: label('the y axis'),
  clabel: label('the colour bar'),
  margins: z.boolean().optional().describe('Marks the unity-gain frequency and the margins on a Bode plot.'),
  feedback: choice(
    ['negative', 'positive'],
    'For margins: whether the loop closes as 1 / (1 + G), which is the default, or as 1 / (1 − G).',
  ).optional(),
  xscale: scale('the x axis, unless that is time'),
  yscale: scale('the y axis'),
  cscale: scale('the colour bar'),
  colormap: choice(COLORMAPS, 'The colours of an image. Default: viridis.').optional(),
  timeUnit: choice(
    ['ms', 's', 'min', 'h', 'days', 'years'],
    'The unit of a time axis. Default: what suits its span.',
  ).optional(),
  epoch: gpsTime('The time that a time axis counts from. Default: the whole second at its start.').optional(),
};

export interface Style extends Partial<z.output<z.ZodObject<typeof styleOptions>>> {
  readonly title?: string;
  /** The times shown. Default: those of the data. */
  readonly span?: Segment;
  /** By channel: what the title of its spectrogram adds to its name. */
  readonly captions?: ReadonlyMap<string, string>;
  /** Each channel's gaps, where its series is too coarse to hold them. */
  readonly gaps?: ReadonlyMap<string, readonly Gap[]>;
}
