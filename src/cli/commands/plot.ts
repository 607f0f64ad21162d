import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Command } from 'commander';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { Pipeline } from '../../core/run/pipeline.js';
import type { Segment } from '../../core/time/segments.js';
import type { Flag } from '../../io/segments/flag.js';
import { spanBetween } from '../../io/segments/read.js';
import { writePlot } from '../../plot/save.js';
import { marginFor } from '../../sinks/figures/analysers.js';
import { PLOT_TYPES, type PlotSettings, type PlotType, withPlotType } from '../../sinks/figures/plot-options.js';
import { plot } from '../../sinks/figures/plot.js';
import { filterRows } from '../../transforms/expressions/filter-rows.js';
import { execute } from '../execute.js';
import { sourceOf, takingNames, withFetchFlags } from '../fetching.js';
import { channelList, number, numberPair, pair, passingFlags, WHERE_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { recordingsIn } from '../recordings.js';
import { flagsIn } from '../segment-files.js';
import { summaryOf } from '../summary.js';
import { indented, print } from '../terminal.js';

/** The flags that are not named here are options of the `plot` element. */
interface Flags extends ReadFlags, SpanFlags {
  type?: PlotType;
  output: string;
  stride?: string;
  title?: string;
  whiten: boolean;
  overlay?: string[];
  where?: string;
}

const RENAMED = { plotType: '--type', plotStride: '--stride', titleTemplate: '--title', path: '--output' };

async function drawSegments(
  flags: readonly Flag[],
  path: string,
  settings: PlotSettings,
  title?: string,
): Promise<void> {
  const { figsize, dpi, xlabel } = settings;
  const shown = [spanBetween(settings)];
  const rows = flags.map(({ name, active, known }) => ({
    name,
    active: active.intersection(shown),
    known: known.intersection(shown),
  }));
  print(['Files:', ...indented(await writePlot(path, rows, { title, figsize, dpi, xlabel }))]);
}

async function draw(paths: string[], flags: Flags): Promise<void> {
  const [given, { type, output, stride, title, start, end, whiten, where, ...style }] = splitFlags(flags);
  const reading = { ...given, channels: given.channels && [...given.channels, ...(style.overlay ?? [])] };
  const isFolder = statSync(output, { throwIfNoEntry: false })?.isDirectory() ?? extname(output) === '';
  if (stride && !isFolder) throw new UsageError('--stride draws many figures. Give -o a folder for them.');
  const sink = plot({
    ...style,
    ...(isFolder ? { outputDir: output } : { path: output }),
    ...(stride ? { plotStride: stride } : { start, end }),
    plotType: type,
    titleTemplate: title,
    whiten: whiten && undefined,
  });
  const segments =
    type || stride || reading.axis || reading.when || where ? undefined : await flagsIn(paths, reading.flag);
  if (segments)
    return drawSegments(
      segments,
      isFolder ? join(output, 'segments.png') : output,
      sink.options as PlotSettings,
      title,
    );
  // A Q-transform needs data beyond the span that it shows.
  const settings = withPlotType(sink.options as PlotSettings);
  const margin = marginFor(settings);
  const span = stride ? { start, end } : { start: settings.start?.minus(margin), end: settings.end?.plus(margin) };
  const pipeline = new Pipeline();
  const whole = sourceOf(paths, { ...reading, ...span });
  const recordings = paths.length > 0 ? await recordingsIn(paths, reading, whole.options as Partial<Segment>) : [];
  const [first = pipeline.from(whole), ...others] = recordings.map(({ paths: some, naming }) =>
    pipeline.from(sourceOf(some, { ...reading, ...span })).pipe(naming),
  );
  const data = others.length > 0 ? first.join(...others) : first;
  (where === undefined ? data : data.pipe(filterRows({ where }))).to(sink);
  print(summaryOf(await execute((options) => pipeline.run(options))));
  if (sink.plotsGenerated === 0)
    throw new StrainflowError('There was nothing to draw. See what the file holds with `strainflow info`.');
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument('[files...]', 'files, folders, globs or LAL caches; or channel names')
    .option('-t, --type <type>', `${PLOT_TYPES.join(', ')} (default: what suits the file)`)
    .option('-o, --output <path>', 'a .png, .svg or .pdf file, or a folder for files named by time', 'output')
    .option(...WHERE_FLAG)
    .option('--stride <seconds>', 'draws a figure for each such stretch')
    .option('--fft-length <seconds>', 'for spectra and spectrograms')
    .option('--frange <low,high>', 'the frequencies shown, in hertz', pair)
    .option('--qrange <low,high>', 'the Q values searched (default: 4,64)', numberPair)
    .option('--no-whiten', 'takes a Q-transform of the data as it is')
    .option('--ratio <average>', 'draws a spectrogram over its median or mean at each frequency')
    .option('--overlay <name>', 'a time series to draw over the spectrogram; may be repeated', channelList)
    .option('--layout <layout>', 'for several channels: overlay, stack, or separate files')
    .option('--title <text>', 'may hold {ifo}, {channel}, {gps_start}, {duration} or {utc}')
    .option('--ylim <low,high>', 'the limits of the y axis', numberPair)
    .option('--clim <low,high>', 'the limits of the colour bar', numberPair)
    .option('--xlabel <text>', 'the label of the x axis')
    .option('--ylabel <text>', 'the label of the y axis')
    .option('--clabel <text>', 'the label of the colour bar')
    .option('--margins', 'marks the unity-gain frequency and the margins on a Bode plot')
    .option('--feedback <sign>', 'for margins: negative (the default), or positive as for IN1 / IN2')
    .option('--xscale <scale>', 'linear or log')
    .option('--yscale <scale>', 'linear or log')
    .option('--cscale <scale>', 'linear or log')
    .option('--colormap <name>', 'such as viridis, inferno or greys')
    .option('--figsize <width,height>', 'in inches', numberPair)
    .option('--dpi <number>', 'pixels per inch (default: 150)', number)
    .action(passingFlags(takingNames(draw), RENAMED));
  withFetchFlags(withReadFlags(command));
}
