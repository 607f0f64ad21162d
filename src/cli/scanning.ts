// What the commands share that scan many channels against a target.
import type { Transform } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { UsageError } from '../core/errors.js';
import { readChannelList } from '../formats/channel-list/read.js';
import { runSpec } from '../parallel/threads.js';
import { parseSpec } from '../spec/load.js';
import { execute } from './execute.js';
import { sourceOf, sourceSpec } from './fetching.js';
import type { ReadFlags, SpanFlags } from './reading.js';
import { summaryOf } from './summary.js';
import { print } from './terminal.js';

interface Outputs {
  /** The name of the result's file, and the title of the report. */
  readonly result: string;
  readonly title: string;
  readonly out: string;
  readonly workers?: number;
}

// In hertz. A site has some hundred thousand slow channels at 16 Hz.
const FAST = 32;

/** What is asked of a server when no channels are named: those of the list, or else all fast ones of the detector. */
async function usualChannels(target: string, list?: string): Promise<{ channels: string[]; minRate?: number }> {
  const ifo = /^([A-Z]\d):/.exec(target)?.[1];
  if (!ifo) throw new UsageError("Name the files to scan or, to ask a server, a target with its detector's prefix.");
  if (list === undefined) return { channels: [target, `${ifo}:*`], minRate: FAST };
  const { names } = await readChannelList(list, { ifo });
  return { channels: [target, ...names.map((name) => (name.includes(':') ? name : `${ifo}:${name}`))] };
}

type Reading = Omit<ReadFlags, 'segments'> & SpanFlags & { segments?: unknown };

/** The options of the source for a scan of the files, or of a server's channels. */
export async function dataFor(
  paths: readonly string[],
  reading: Reading,
  { target, channelList }: { target: string; channelList?: string },
): Promise<Reading> {
  const channels = reading.channels && [target, ...reading.channels];
  const fetched = paths.length === 0 && !channels && (await usualChannels(target, channelList));
  const data = { ...reading, channels, ...fetched };
  // The options are checked first, because an error in the spec would cite a line and column that the user never typed.
  sourceOf(paths, data);
  return data;
}

/** Runs some elements, and prints the summary. Worker threads are given them as the text of a spec. */
export async function runElements(
  elements: object,
  { out, workers }: Pick<Outputs, 'out' | 'workers'>,
): Promise<Journal> {
  const spec = parseSpec(JSON.stringify({ elements }).replaceAll('${', () => '$${'));
  const journal = await execute((options) => runSpec(spec, { ...options, outputDir: out, workers }));
  print(summaryOf(journal));
  return journal;
}

/** Runs one scan, and writes its result and a report. */
export async function runScan<Options extends { target: string; channelList?: string }>(
  paths: readonly string[],
  reading: Reading,
  element: (options: NoInfer<Options>) => Pick<Transform, 'declaration'>,
  scan: Options,
  outputs: Outputs,
): Promise<Journal> {
  const data = sourceSpec(paths, await dataFor(paths, reading, scan));
  const { type } = element(scan).declaration;
  const save = { type: 'write', path: outputs.result };
  return runElements(
    { data, [type]: { type, ...scan }, save, report: { type: 'report', title: outputs.title } },
    outputs,
  );
}
