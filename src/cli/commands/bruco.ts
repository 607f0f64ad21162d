import { resolve } from 'node:path';
import type { Command } from 'commander';
import { rounded } from '../../core/text.js';
import { read } from '../../io/read.js';
import { bruco } from '../../transforms/bruco/bruco.js';
import { BrucoResult } from '../../transforms/bruco/result.js';
import { takingNames, withFetchFlags } from '../fetching.js';
import { channelList, hertz, number, OUT_FLAG, passingFlags, WORKERS_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { runScan } from '../scanning.js';
import { aligned, indented, print } from '../terminal.js';

/** The flags that are not named here are options of the `bruco` element. */
interface Flags extends ReadFlags, SpanFlags {
  target: string;
  channelList?: string;
  frequency?: number;
  allowUnsafe?: boolean;
  out: string;
  workers?: number;
}

const RESULT = 'bruco.h5';

/** Lists the most coherent channels in the bin nearest `frequency`, whether or not they are above the chance level. */
function rankingLines(result: BrucoResult, frequency: number): string[] {
  const { frequencies } = result.data.target;
  const step = frequencies[1] - frequencies[0];
  const ranked = result.ranked(Infinity, [frequency - step / 2, frequency + step / 2]);
  if (ranked.length === 0) return [`No channel was compared with the target at ${frequency} Hz.`];
  const { channels, thresholds, top } = result.data;
  const rows = ranked
    .slice(0, top.topN)
    .map(({ channel, coherence }) => [
      channel,
      rounded(coherence),
      coherence > thresholds[channels.indexOf(channel)] ? '' : 'not significant',
    ]);
  return [`Coherence at ${rounded(ranked[0].frequency, 6)} Hz:`, ...indented(aligned(rows))];
}

async function scanFiles(path: string[], flags: Flags): Promise<void> {
  const [reading, { start, end, frequency, out, workers, allowUnsafe, ...given }] = splitFlags(flags);
  const scan = { ...given, unsafeCoherence: allowUnsafe ? 2 : undefined };
  const title = `Bruco scan of ${scan.target}`;
  const journal = await runScan(path, { ...reading, start, end }, bruco, scan, { result: RESULT, title, out, workers });
  if (frequency !== undefined && journal.files.has(resolve(out, RESULT)))
    print(rankingLines(await read(resolve(out, RESULT), { as: BrucoResult }), frequency));
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument(
      '[files...]',
      'files, folders, globs or caches (default: the fast channels of the detector, from a server)',
    )
    .requiredOption('--target <name>', 'the channel whose noise is to be explained')
    .option('--frequency <hertz>', 'also ranks the channels at this frequency', hertz)
    .option('--exclude <name>', 'a channel or glob to leave out; may be repeated', channelList)
    .option('--exclude-list <file>', 'a file of channels to leave out')
    .option('--channel-list <file>', 'a file of the channels to scan')
    .option('--fft-length <seconds>', 'length of each segment (default: 2, or longer for a target under 64 Hz)')
    .option('--overlap <seconds>', 'by how much segments overlap (default: half)')
    .option('--top-n <count>', 'channels kept for each frequency (default: 5)', number)
    .option('--false-alarm <chance>', 'the chance that unrelated channels give any finding (default: 0.01)', number)
    .option('--outliers <drop|keep>', 'whether times in which the target is loud are left out (default: drop)')
    .option('--allow-unsafe', 'takes a near-copy of the target as a witness too')
    .option('--curve-bins <count>', "the most points in each channel's saved coherence (default: every bin)", number)
    .option(...OUT_FLAG)
    .option(...WORKERS_FLAG)
    .action(passingFlags(takingNames(scanFiles)));
  withFetchFlags(withReadFlags(command));
}
