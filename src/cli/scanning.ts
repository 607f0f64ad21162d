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

/** Runs a scan of the files, or of a server's channels, writes its result and a report, and prints the summary. */
export async function runScan<Options extends { target: string; channelList?: string }>(
  paths: readonly string[],
  reading: Omit<ReadFlags, 'segments'> & SpanFlags & { segments?: unknown },
  element: (options: NoInfer<Options>) => Pick<Transform, 'declaration'>,
  scan: Options,
  { result, title, out, workers }: Outputs,
): Promise<Journal> {
  const channels = reading.channels && [scan.target, ...reading.channels];
  const fetched = paths.length === 0 && !channels && (await usualChannels(scan.target, scan.channelList));
  const data = { ...reading, channels, ...fetched };
  // The options are checked first, because an error in the spec would cite a line and column that the user never typed.
  sourceOf(paths, data);
  const { type } = element(scan).declaration;
  // Worker threads are given the pipeline as the text of a spec.
  const elements = {
    data: sourceSpec(paths, data),
    [type]: { type, ...scan },
    save: { type: 'write', path: result },
    report: { type: 'report', title },
  };
  const spec = parseSpec(JSON.stringify({ elements }).replaceAll('${', () => '$${'));
  const journal = await execute((options) => runSpec(spec, { ...options, outputDir: out, workers }));
  print(summaryOf(journal));
  return journal;
}
