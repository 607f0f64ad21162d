import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { Context } from '../../core/element/context.js';
import { located, UsageError } from '../../core/errors.js';
import { toGps } from '../../core/time/gps.js';
import type { Offset } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { isFlagName } from '../../io/segments/dqsegdb.js';
import { readSegments } from '../../io/segments/read.js';
import { withoutEventName } from '../../sources/by-name/times.js';
import { compareTimes } from '../../transforms/compare/compare-times.js';
import { takingNames, withFetchFlags } from '../fetching.js';
import { channelList, number, OUT_FLAG, passingFlags, WORKERS_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { runScan } from '../scanning.js';
import { warn } from '../terminal.js';

/** The flags that are not named here are options of the `compareTimes` element. */
interface Flags extends ReadFlags, SpanFlags {
  target: string;
  good: string[];
  bad: string[];
  channelList?: string;
  allowUnsafe?: boolean;
  out: string;
  workers?: number;
}

async function timeOf(flag: string, word: string): Promise<Offset> {
  const time = await withoutEventName(word, new Context(flag));
  try {
    return toGps(time);
  } catch (cause) {
    throw new UsageError(`${flag}: '${word}' is no time, and no file. Give START END, or a segment file.`, { cause });
  }
}

/** The words after a flag are segment files, flags of the segment database, and times in pairs. */
async function segmentsOf(flag: string, words: readonly string[], span: SpanFlags): Promise<SegmentList> {
  const lists = words.filter((word) => existsSync(word) || isFlagName(word));
  const times: Offset[] = [];
  for (const word of words) if (!lists.includes(word)) times.push(await timeOf(flag, word));
  if (times.length % 2 === 1) throw new UsageError(`${flag} has a start without an end. Give its times in pairs.`);
  const pairs = times.flatMap((start, at) => (at % 2 ? [] : { start, end: times[at + 1] }));
  if (pairs.some(({ start, end }) => !start.isBelow(end))) {
    throw new UsageError(`${flag} must end after it starts. Give START END, and not a duration.`);
  }
  const segments = await readSegments([...lists, ...pairs], { ...span, warn }).catch((error: unknown) => {
    throw new UsageError(`${located(flag, error).message} The data's files go before ${flag}.`, { cause: error });
  });
  if (segments.extent) return segments;
  throw new UsageError(`${flag} holds no time. Check its segments, and any --start and --end.`);
}

const pairOf = ({ start, end }: Segment): [string, string] => [start.toString(), end.toString()];

async function compareFiles(paths: string[], flags: Flags): Promise<void> {
  const [reading, { start, end, out, workers, allowUnsafe, ...given }] = splitFlags(flags);
  const good = await segmentsOf('--good', given.good, { start, end });
  const bad = await segmentsOf('--bad', given.bad, { start, end });
  const both = good.union(bad);
  const scan = {
    ...given,
    good: good.segments.map(pairOf),
    bad: bad.segments.map(pairOf),
    unsafeCoherence: allowUnsafe ? 2 : undefined,
  };
  // The two times may lie days apart, and what is between them need not be read.
  const [from, to] = pairOf(both.extent as Segment);
  const data = { segments: both.segments.map(pairOf), ...reading, ...(paths.length === 0 && { start: from, end: to }) };
  const title = `${scan.target}: a bad time against a good one`;
  await runScan(paths, data, compareTimes, scan, { result: 'comparison.h5', title, out, workers });
}

export function define(command: Command): void {
  command
    .argument(
      '[files...]',
      'files, folders, globs or caches (default: the fast channels of the detector, from a server)',
    )
    .requiredOption('--target <name>', 'the channel whose noise has changed')
    .requiredOption('--good <times...>', 'the time to compare with: START END, a segment file or a DQSegDB flag')
    .requiredOption('--bad <times...>', 'the time whose noise is to be explained, in the same forms');
  withSpanFlags(command)
    .option('--exclude <name>', 'a channel or glob to leave out; may be repeated', channelList)
    .option('--exclude-list <file>', 'a file of channels to leave out')
    .option('--channel-list <file>', 'a file of the channels to scan')
    .option('--fft-length <seconds>', 'length of each segment (default: 2)')
    .option('--overlap <seconds>', 'by how much segments overlap (default: half)')
    .option('--false-alarm <chance>', 'the chance that two times of the same noise differ (default: 0.01)', number)
    .option('--min-change <fraction>', 'the least change of amplitude that is listed (default: 0.05)', number)
    .option('--outliers <drop|keep>', 'whether times in which the target is loud are left out (default: drop)')
    .option('--allow-unsafe', 'takes a near-copy of the target as a witness too')
    .option(...OUT_FLAG)
    .option(...WORKERS_FLAG)
    .action(passingFlags(takingNames(compareFiles)));
  withFetchFlags(withReadFlags(command));
}
