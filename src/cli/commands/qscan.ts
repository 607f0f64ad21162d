import { join } from 'node:path';
import type { Command } from 'commander';
import { z } from 'zod';
import { frange, qTilingOptions } from '../../analysis/spectra/q-options.js';
import { qScan } from '../../analysis/time-frequency.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { toUtc } from '../../core/gps.js';
import { gpsTime, seconds } from '../../core/options.js';
import { parseOptions } from '../../core/parse-options.js';
import type { Offset } from '../../core/ratio.js';
import { rounded } from '../../core/text.js';
import { read } from '../../formats/read.js';
import { savePlot } from '../../plot/save.js';
import { TimeSeriesDict } from '../../series/dict.js';
import type { Spectrogram } from '../../series/spectrogram.js';
import type { TimeSeries } from '../../series/time-series.js';
import { describe, fileStem, ifoOf } from '../../sinks/figures/names.js';
import { number, numberPair, OUT_FLAG, pair, passingFlags } from '../flags.js';
import { type ReadFlags, splitFlags, withReadFlags } from '../reading.js';
import { print, printJson, warn } from '../terminal.js';

/** The flags that are not named here are the scan's options. */
interface Flags extends ReadFlags {
  output?: string;
  out: string;
  json?: boolean;
}

const scanOptions = z.strictObject({
  ...qTilingOptions,
  gps: gpsTime(''),
  frange: frange.optional(),
  search: seconds(''),
  duration: seconds(''),
});

// Seconds read on either side of the time.
const REACH = 32;

/** The only channel or, of several, the only strain. */
async function seriesAround(paths: string[], gps: Offset, reading: ReadFlags): Promise<TimeSeries> {
  // As a segment, since files that cover only a part of it are no cause for a warning.
  const segments = [[gps.minus(REACH), gps.plus(REACH)] as const];
  const all = await read(paths, { ...reading, segments, as: TimeSeriesDict, warn });
  const [series, other] = [...all.values()].filter(({ name }) => all.size === 1 || /STRAIN/i.test(name));
  if (series && !other) return series;
  throw new StrainflowError(`There are ${all.size} channels: ${listNames(all.keys())}. Name one with --channels.`);
}

function pictureName({ name, start, end }: Spectrogram): string {
  const channels = [name];
  return `${fileStem({ channels, ifo: ifoOf(channels), description: describe(channels, 'qscan'), start, end }, [])}.png`;
}

async function qscan(paths: string[], flags: Flags): Promise<void> {
  const [reading, { output, out, json, ...given }] = splitFlags(flags);
  const { duration, gps, ...options } = parseOptions('qscan', scanOptions, given);
  const series = await seriesAround(paths, gps, reading);
  const { spectrogram, loudest } = qScan(series, {
    ...options,
    gps,
    logf: true,
    outseg: [gps.minus(duration.over(2)), gps.plus(duration.over(2))],
  });
  const { time, frequency, q, energy, snr } = loudest;
  const picture = output ?? join(out, pictureName(spectrogram));
  const tile = `SNR ${rounded(snr)} at ${rounded(frequency, 4)} Hz, Q ${rounded(q)}`;
  await savePlot(spectrogram, picture, { title: `${series.name}: ${tile}`, epoch: gps });
  if (json) return printJson({ channel: series.name, time: time.toNumber(), frequency, q, energy, snr, picture });
  print([
    `${series.name}: the loudest tile has ${tile}, and energy ${rounded(energy, 4)}.`,
    `It is at GPS ${time.toNumber().toFixed(4)} (${toUtc(time)}).`,
    picture,
  ]);
}

export function define(command: Command): void {
  command
    .argument('<files...>', `files, folders, globs or caches; up to ${2 * REACH} s around the time are read`)
    .requiredOption('--gps <time>', 'GPS seconds, or a date')
    .option('--frange <low,high>', 'the band in hertz (default: all that the data allows)', pair)
    .option('--qrange <low,high>', 'the range of Q (default: 4,64)', numberPair)
    .option('--mismatch <fraction>', 'the most energy lost between tiles (default: 0.2)', number)
    .option('--search <seconds>', 'the span around the time in which to look', '0.5')
    .option('--duration <seconds>', 'the span of the picture', '1')
    .option('-o, --output <file>', 'the picture: .png, .svg or .pdf (default: named by channel and time)')
    .option(...OUT_FLAG)
    .option('--json', 'prints the tile as JSON')
    .action(passingFlags(qscan));
  withReadFlags(command);
}
