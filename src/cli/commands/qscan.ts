import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { z } from 'zod';
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { noEffect } from '../../core/element/unused.js';
import { listNames, StrainflowError, UsageError } from '../../core/errors.js';
import { splitName } from '../../core/files.js';
import { rounded } from '../../core/text.js';
import { toUtc } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, SegmentList } from '../../core/time/segments.js';
import { findFiles, isCache } from '../../io/files/find.js';
import { readOptions } from '../../io/files/options.js';
import { read } from '../../io/read.js';
import { summariseFile } from '../../io/summary.js';
import { writePlot } from '../../plot/save.js';
import { TimeSeriesDict } from '../../series/dict.js';
import type { Spectrogram } from '../../series/spectrogram.js';
import type { TimeSeries } from '../../series/time-series.js';
import { describe, fileStem, ifoOf } from '../../sinks/figures/names.js';
import { get } from '../../sources/by-name/get.js';
import { edgeOf, type QScan, qScan } from '../../transforms/transients/q-scan.js';
import { takingNames, withFetchFlags } from '../fetching.js';
import { number, numberPair, OUT_FLAG, pair, passingFlags, repeated, WORKERS_FLAG } from '../flags.js';
import { scanMany } from '../omega.js';
import { type Flags, loudestTime, MIN_SNR, type ScanOptions, scanOptions, timesToRead } from '../qscan-times.js';
import { type ReadFlags, splitFlags, withReadFlags } from '../reading.js';
import { print, printJson, warn } from '../terminal.js';

// Seconds of data that are read on either side of the time.
const MARGIN = 32;
// The same from a server. It keeps within an event's short file, which is a hundredth of the long one.
const FETCHED_MARGIN = 14;
const MAX_CHANNELS = 8;
// The flags that ask for an omega scan.
const FOR_MANY = ['target', 'config', 'ifo', 'falseAlarmRate'];
const UNNAMED = /^(data(_\d+)?)?$/;
const STRAINS = ['*{STRAIN,Strain,strain}*'];

/** The channels that the user named, or else the strain channels, or else the only channel. */
async function channelsToScan(paths: string[], reading: ReadFlags): Promise<string[]> {
  if (reading.channels) return reading.channels;
  const entries = await findFiles(paths);
  const present = entries.filter(({ path }) => existsSync(path));
  const settings = parseOptions('qscan', z.strictObject(readOptions), reading);
  const names = new Set<string>();
  for (const { path } of (present.length > 0 ? present : entries).slice(0, MAX_CHANNELS)) {
    for (const { name, onRequest } of (await summariseFile(path, settings)).channels) if (!onRequest) names.add(name);
    if ([...names].some(channelMatcher(STRAINS))) return STRAINS;
  }
  if (names.size === 1) return [...names];
  throw new StrainflowError(`The time series are: ${listNames(names)}. Name one with --channels.`);
}

/** A channel that its file does not name takes the file's name. `taken` has the names of this command's pictures. */
function pictureName({ name, start, end }: Spectrogram, path: string, taken: Set<string>): string {
  const channels = [UNNAMED.test(name) ? `${splitName(path)[0]}${name.slice('data'.length)}` : name];
  const subject = { channels, ifo: ifoOf(channels), description: describe(channels, 'qscan'), start, end };
  // Long names are cut short, and so may come out the same.
  let stem = fileStem(subject, []);
  for (let count = 2; taken.has(stem); count++) stem = fileStem(subject, [String(count)]);
  taken.add(stem);
  return `${stem}.png`;
}

/** The picture leaves out the spoilt edges, which would look like transients. */
function shownSpan(series: TimeSeries, gps: Offset, duration: Ratio): [Offset, Offset] {
  const wanted: [Offset, Offset] = [gps.minus(duration.over(2)), gps.plus(duration.over(2))];
  const stretches = series.toBuffers().flatMap(({ data, offset, end }) => (data ? { start: offset, end } : []));
  const clean = new SegmentList(stretches).pad(edgeOf(series, {}).times(-1));
  const around = clean.segments.find(({ start, end }) => !gps.isBelow(start) && !end.isBelow(gps));
  if (around) return [Ratio.max(wanted[0], around.start), Ratio.min(wanted[1], around.end)];
  // Where there is no data at all, or too little, the scan itself says so.
  if (!new SegmentList(stretches).contains(gps) || clean.segments.length === 0) return wanted;
  throw new StrainflowError(
    `${series.name} cannot be searched at GPS ${gps.toString()}: whitening spoils ${edgeOf(series, {}).toString()} s at each end of the ` +
      `data and around each gap. Give it more data, or a time in ${listNames(clean.segments.map(describeSpan), 3)}.`,
  );
}

/** Warns if the picture holds a louder tile than the search found, as happens when a time is given to the second. */
function warnOfLouder({ spectrogram, loudest }: QScan, gps: Offset): void {
  const { name, data, frequencies, start, rate } = spectrogram;
  const peak = data.reduce((best, value, at) => (value > data[best] ? at : best), 0);
  if (data[peak] < Math.max(2 * loudest.energy, MIN_SNR ** 2 / 2)) return;
  const time = start.plus(Ratio.of(Math.floor(peak / frequencies.length)).over(rate));
  const offset = rounded(time.minus(gps).toNumber(), 2);
  warn(`${name} is louder at ${offset} s, outside the search. For that, give --gps ${time.toNumber().toFixed(2)}.`);
}

/** Files whose channels have no names, and which start together, are separate recordings and not parts of one. */
async function recordingsIn(paths: string[], reading: ReadFlags): Promise<string[][]> {
  if (
    paths.length < 2 ||
    paths.length > MAX_CHANNELS ||
    !paths.every((path) => statSync(path, { throwIfNoEntry: false })?.isFile() && !isCache(path))
  )
    return [paths];
  const settings = parseOptions('qscan', z.strictObject(readOptions), reading);
  const starts = new Set<string>();
  for (const path of paths) {
    const { channels } = await summariseFile(path, settings);
    if (!channels.every(({ name }) => UNNAMED.test(name))) return [paths];
    starts.add(String(channels.at(0)?.start));
  }
  return starts.size === 1 ? paths.map((path) => [path]) : [paths];
}

async function dataAround(
  gps: Offset,
  paths: string[],
  reading: ReadFlags,
  { duration, search }: ScanOptions,
): Promise<TimeSeriesDict> {
  // Unlike `start` and `end`, a segment gives no warning if the files cover only a part of it.
  const near = { start: gps.minus(MARGIN), end: gps.plus(MARGIN) };
  const segments = await timesToRead(near, gps, reading);
  if (paths.length > 0) return read(paths, { ...reading, segments, flag: undefined, as: TimeSeriesDict, warn });
  const { channels = [], ...options } = reading;
  const margin = Math.min(FETCHED_MARGIN + Ratio.max(duration, search).over(2).floor(), MARGIN);
  return get(channels, gps.minus(margin), gps.plus(margin), { ...options, warn, info: warn });
}

/** Draws and prints one recording's scans, and gives their loudest tiles. Too many channels get an omega scan. */
async function scanRecording(paths: string[], flags: Flags, pictures: Set<string>): Promise<object[]> {
  const [given, { output, out, json, workers, ...rest }] = splitFlags(flags);
  const settings = parseOptions('qscan', scanOptions, rest);
  const reading = { ...given, channels: await channelsToScan(paths, given) };
  const { duration, gps: asked, ...options } = settings;
  const { gps, searched } = asked ? { gps: asked, searched: [] } : await loudestTime(paths, reading, settings);
  if (!json && searched.length > 0) print(searched);
  const all = await dataAround(gps, paths, reading, settings);
  if (all.size > 1 && output !== undefined) {
    throw new UsageError(
      `There are ${all.size} channels to draw: ${listNames(all.keys())}. Name one with --channels, or leave out -o.`,
    );
  }
  if (all.size > MAX_CHANNELS) {
    await scanMany(paths, { ...flags, channels: reading.channels, gps: gps.toString() } as Flags);
    return [];
  }
  if (workers !== undefined) warn(noEffect('--workers', `on up to ${MAX_CHANNELS} channels`));
  const tiles = [];

  for (const [channel, series] of all) {
    const outseg = shownSpan(series, gps, duration);
    const scan = qScan(series, { ...options, gps, outseg, logf: true });
    const { time, frequency, q, energy, snr } = scan.loudest;
    const picture = output ?? join(out, pictureName(scan.spectrogram, paths[0] ?? '', pictures));
    const tile = `SNR ${rounded(snr)} at ${rounded(frequency, 4)} Hz, Q ${rounded(q)}`;
    await writePlot(picture, scan.spectrogram, { title: `${channel}: ${tile}`, epoch: gps });
    tiles.push({
      channel,
      time: time.toNumber(),
      frequency,
      q,
      energy,
      snr,
      picture,
      searched: [scan.searched.start.toNumber(), scan.searched.end.toNumber()],
    });
    if (!json) {
      print([
        `${channel}: the loudest tile has ${tile}, and energy ${rounded(energy, 4)}.`,
        `The tile is at GPS ${time.toNumber().toFixed(4)} (${toUtc(time)}). It is the loudest in ${describeSpan(scan.searched)}.`,
        picture,
      ]);
    }
    warnOfLouder(scan, gps);
  }
  return tiles;
}

async function qscan(paths: string[], flags: Flags): Promise<void> {
  const isMany = new Set(flags.channels?.filter((name) => !isGlob(name))).size > MAX_CHANNELS;
  if (isMany || FOR_MANY.some((key) => key in flags)) return scanMany(paths, flags);
  if (paths.length === 0 && !(flags.channels && 'gps' in flags))
    throw new UsageError('Name files, or channels together with --gps.');
  const recordings = flags.output === undefined ? await recordingsIn(paths, splitFlags(flags)[0]) : [paths];
  const pictures = new Set<string>();
  const tiles = [];
  for (const recording of recordings) tiles.push(...(await scanRecording(recording, flags, pictures)));
  if (flags.json && tiles.length > 0) printJson(tiles.length > 1 ? tiles : tiles[0]);
}

export function define(command: Command): void {
  command
    .argument(
      '[files...]',
      `files, folders, globs, caches or channel names; up to ${2 * MARGIN} s around the time are read`,
    )
    .option('--gps <time>', 'GPS seconds, a date or an event (default: that of the loudest transient in the files)')
    .option('--frange <low,high>', 'the band in hertz (default: all that the data allows)', pair)
    .option('--qrange <low,high>', 'the range of Q (default: 4,64)', numberPair)
    .option('--mismatch <fraction>', 'the most energy lost between tiles (default: 0.2)', number)
    .option('--search <seconds>', 'the span around the time in which to look (default: 0.5)')
    .option('--duration <seconds>', 'the span of the picture (default: 1; in an omega scan 1,4,16)')
    .option('-o, --output <file>', 'the picture: .png, .svg or .pdf (default: named by channel and time)')
    .option(...OUT_FLAG)
    .option('--json', 'prints the tile as JSON; for several channels, a list of them')
    .optionsGroup(
      `An omega scan, which shows the significant ones of many channels. Over ${MAX_CHANNELS} always get one:`,
    )
    .option('--target <name>', 'scans all channels, and ranks them by their likeness to this one')
    .option('--config <file>', "gwdetchar's INI file of channels and their settings; may be repeated", repeated)
    .option('--ifo <prefix>', "what %(IFO)s stands for in that file (default: the target's detector)")
    .option(
      '--false-alarm-rate <hertz>',
      'shows the channels that white noise matches less often (default: 3.171e-8)',
      number,
    )
    .option(...WORKERS_FLAG)
    .action(passingFlags(takingNames(qscan), { plotDurations: '--duration' }));
  withFetchFlags(withReadFlags(command));
}
