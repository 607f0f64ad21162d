import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import { gpsTime, seconds } from '../../core/element/options.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { listNames, StrainflowError, UsageError } from '../../core/errors.js';
import { splitName } from '../../core/files.js';
import { Pipeline } from '../../core/run/pipeline.js';
import { rounded } from '../../core/text.js';
import { toUtc } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { findFiles, isCache } from '../../io/files/find.js';
import { readOptions } from '../../io/files/options.js';
import { read } from '../../io/read.js';
import { readSegments } from '../../io/segments/read.js';
import { summariseFile } from '../../io/summary.js';
import { writePlot } from '../../plot/save.js';
import { TimeSeriesDict } from '../../series/dict.js';
import type { Spectrogram } from '../../series/spectrogram.js';
import type { Table } from '../../series/table.js';
import type { TimeSeries } from '../../series/time-series.js';
import { collect } from '../../sinks/collect.js';
import { describe, fileStem, ifoOf } from '../../sinks/figures/names.js';
import { get } from '../../sources/by-name/get.js';
import { file } from '../../sources/file.js';
import { frange, qTilingOptions } from '../../transforms/transients/q-options.js';
import { edgeOf, type QScan, qScan } from '../../transforms/transients/q-scan.js';
import { type Trigger, triggers } from '../../transforms/transients/triggers.js';
import { execute } from '../execute.js';
import { takingNames, withFetchFlags } from '../fetching.js';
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
  gps: gpsTime('').optional(),
  frange: frange.optional(),
  search: seconds(''),
  duration: seconds(''),
});

type ScanOptions = z.output<typeof scanOptions>;

// Seconds of data that are read on either side of the time.
const MARGIN = 32;
// The same from a server. It keeps within an event's short file, which is a hundredth of the long one.
const FETCHED_MARGIN = 14;
// Noise alone seldom reaches this SNR in a minute of data.
const MIN_SNR = 7;
const MAX_CHANNELS = 8;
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

/** The time of the loudest transient, in files of any length, and the lines that say which times were searched. */
async function loudestTime(
  path: string[],
  reading: ReadFlags,
  options: ScanOptions,
): Promise<{ gps: Offset; searched: string[] }> {
  const { qrange, frange, mismatch } = options;
  const pipeline = new Pipeline();
  const found = pipeline
    .from(file({ ...reading, path }))
    .pipe(triggers({ qrange, frange, mismatch, snr: MIN_SNR }))
    .to(collect());
  const { findings } = await execute((run) => pipeline.run(run), { hasSummary: false });
  const searched = [...findings.values()].flat().filter((line) => line.startsWith('Searched'));
  const rows = found.records.flatMap(({ value }) => (value as Table<Trigger>).rows());
  const [loudest] = rows.sort((a, b) => b.snr - a.snr);
  if (loudest) return { gps: Ratio.from(loudest.time.toFixed(2)), searched };
  throw new StrainflowError(
    `Nothing in the data reaches an SNR of ${MIN_SNR}. ${searched.join(' ')} To see a time all the same, give --gps.`,
  );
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

/** The part of `near` that `--segments` keeps, which must hold the time of the scan. */
async function timesToRead(near: Segment, gps: Offset, { segments, flag }: ReadFlags): Promise<SegmentList> {
  if (segments === undefined) return new SegmentList([near]);
  const kept = await readSegments(segments, { ...near, flag, warn });
  if (kept.contains(gps)) return kept;
  throw new StrainflowError(
    `GPS ${gps.toString()} is in no segment of ${segments}. Give another time, or leave out --segments.`,
  );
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

/** Draws and prints one recording's scans, and gives their loudest tiles. */
async function scanRecording(paths: string[], flags: Flags, pictures: Set<string>): Promise<object[]> {
  const [given, { output, out, json, ...rest }] = splitFlags(flags);
  const settings = parseOptions('qscan', scanOptions, rest);
  const reading = { ...given, channels: await channelsToScan(paths, given) };
  const { duration, gps: asked, ...options } = settings;
  const { gps, searched } = asked ? { gps: asked, searched: [] } : await loudestTime(paths, reading, settings);
  if (!json && searched.length > 0) print(searched);
  const all = await dataAround(gps, paths, reading, settings);
  if (all.size > (output === undefined ? MAX_CHANNELS : 1)) {
    let remedy = 'Name one with --channels, or leave out -o';
    if (all.size > MAX_CHANNELS) remedy = `Name up to ${MAX_CHANNELS} with --channels`;
    throw new UsageError(`There are ${all.size} channels to draw: ${listNames(all.keys())}. ${remedy}.`);
  }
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
  if (paths.length === 0 && !(flags.channels && 'gps' in flags))
    throw new UsageError('Name files, or channels together with --gps.');
  const recordings = flags.output === undefined ? await recordingsIn(paths, splitFlags(flags)[0]) : [paths];
  const pictures = new Set<string>();
  const tiles = [];
  for (const recording of recordings) tiles.push(...(await scanRecording(recording, flags, pictures)));
  if (flags.json) printJson(tiles.length > 1 ? tiles : tiles[0]);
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
    .option('--search <seconds>', 'the span around the time in which to look', '0.5')
    .option('--duration <seconds>', 'the span of the picture', '1')
    .option('-o, --output <file>', 'the picture: .png, .svg or .pdf (default: named by channel and time)')
    .option(...OUT_FLAG)
    .option('--json', 'prints the tile as JSON; for several channels, a list of them')
    .action(passingFlags(takingNames(qscan)));
  withFetchFlags(withReadFlags(command));
}
