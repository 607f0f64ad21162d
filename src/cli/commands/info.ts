import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { z } from 'zod';
import { parseOptions } from '../../core/element/parse-options.js';
import { listNames } from '../../core/errors.js';
import { ownSink } from '../../core/run/own-sink.js';
import { Pipeline } from '../../core/run/pipeline.js';
import { When } from '../../core/run/when.js';
import { rounded } from '../../core/text.js';
import { toUtc } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { findFiles } from '../../io/files/find.js';
import { readOptions, type ReadSettings } from '../../io/files/options.js';
import { readSegments } from '../../io/segments/read.js';
import { type FileSummary, summariseFile, summariseList } from '../../io/summary.js';
import { file } from '../../sources/file.js';
import { execute } from '../execute.js';
import { passingFlags } from '../flags.js';
import { provenanceLines } from '../provenance.js';
import { type ReadFlags, withReadFlags } from '../reading.js';
import { aligned, indented, print, printJson, warn } from '../terminal.js';

// Up to this many files are each described. Of a longer list, only the first file is opened.
const MAX_DESCRIBED = 8;

/** A measured rate is a long fraction, which says less to a reader than six digits do. JSON keeps it exact. */
function rateText(rate: string): string {
  return /^\d+$/.test(rate) || rate.length <= 8 ? rate : rounded(Ratio.from(rate).toNumber(), 6);
}

/** The same for a time, to the nanosecond. */
function shortened(time: Ratio): Ratio {
  const text = time.toString();
  return text.includes('/') && text.length > 8 ? Ratio.of(time.times(1e9).round(), 1e9) : time;
}

function spanLines({ start, end }: Partial<Segment>): string[] {
  if (!start || !end) return [];
  // Times near zero are relative to a trigger, and are not shown as dates.
  const date = start.isBelow(1e6) || !start.isBelow(1e11) ? '' : `, from ${toUtc(start)}`;
  return [
    `span: ${describeSpan({ start: shortened(start), end: shortened(end) })} (${shortened(end.minus(start)).toString()} s${date})`,
  ];
}

function fileLines(summary: FileSummary): string[] {
  const { path, title, details, channels, values, provenance, warnings } = summary;
  const rows = channels.map(({ name, rate, samples, start, end, unit, kind, bins, onRequest }) => {
    const remarks = [
      bins ? `${kind} of ${bins} bins` : kind === 'complex' && kind,
      onRequest && 'read only when named',
    ];
    const span = [start, end].map((time) => shortened(time).toString());
    return [name, rateText(rate), String(samples), ...span, unit, remarks.filter(Boolean).join(', ')];
  });
  const lines = [
    `format: ${title}`,
    ...spanLines(summary),
    ...Object.entries(details).map(([key, text]) => `${key}: ${text}`),
    ...(rows.length > 0 ? aligned([['channel', 'rate [Hz]', 'samples', 'start', 'end', 'unit', ''], ...rows]) : []),
    ...values.flatMap(({ name, kind, lines: [first = '', ...rest] }) => [
      `${`${kind} ${name}`.trim()}: ${first}`,
      ...indented(rest),
    ]),
    ...(provenance ? provenanceLines(provenance) : []),
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
  return [path, ...indented(lines)];
}

function listLines(list: ReturnType<typeof summariseList>, absent: number): string[] {
  const lines = [
    ...spanLines(list),
    ...(list.start ? [`holes: ${listNames(list.holes.map(describeSpan))}`] : []),
    ...(absent > 0 ? [`not on this machine: ${absent}`] : []),
  ];
  return [`${list.files} files`, ...indented(lines)];
}

/** Adds how much of a file's span the `segments` keep. */
async function withKeptTime(summary: FileSummary, { segments, flag }: ReadSettings): Promise<FileSummary> {
  const { start, end, details } = summary;
  if (!segments || !start || !end) return summary;
  const { duration } = await readSegments(segments, { start, end, flag, warn });
  return { ...summary, details: { ...details, 'in the segments': `${shortened(duration).toString()} s` } };
}

/** How much of all the files a condition keeps. Only its own channels are read. */
async function keptLine(path: string[], flags: ReadFlags & { when: string }): Promise<string | undefined> {
  const pipeline = new Pipeline();
  pipeline.from(file({ ...flags, path, channels: new When(flags.when).names })).to(ownSink('info'));
  const { findings } = await execute((options) => pipeline.run(options), { hasSummary: false });
  return findings.get('file')?.at(-1);
}

async function info(paths: string[], { json, ...flags }: ReadFlags & { json?: boolean }): Promise<void> {
  const options = parseOptions('info', z.strictObject(readOptions), flags);
  const entries = await findFiles(paths);
  const present = entries.length === 1 ? entries : entries.filter(({ path }) => existsSync(path));
  const files: FileSummary[] = [];
  for (const { path } of present.slice(0, entries.length > MAX_DESCRIBED ? 1 : MAX_DESCRIBED))
    files.push(await withKeptTime(await summariseFile(path, options), options));
  const list = entries.length > 1 ? summariseList(entries) : undefined;
  const absent = entries.length - present.length;
  const when = options.when === undefined ? undefined : await keptLine(paths, { ...flags, when: options.when });
  if (json) return printJson({ ...(list ? { ...list, absent, described: files } : files[0]), when });
  print([...(list ? listLines(list, absent) : []), ...files.flatMap(fileLines), ...(when ? [when] : [])]);
}

export function define(command: Command): void {
  command
    .argument('<files...>', 'files, folders, globs or LAL caches')
    .option('--json', 'prints JSON')
    .action(passingFlags(info));
  withReadFlags(command);
}
