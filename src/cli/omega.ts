// What `qscan` runs for many channels.
import { resolve } from 'node:path';
import { loaded } from '../core/element/chain.js';
import { parseOptions } from '../core/element/parse-options.js';
import { UsageError } from '../core/errors.js';
import type { SegmentList } from '../core/time/segments.js';
import { read } from '../io/read.js';
import { runSpec } from '../parallel/threads.js';
import { parseSpec } from '../spec/load.js';
import { omegaScan } from '../transforms/omega/omega-scan.js';
import { type OmegaOptions, Plan } from '../transforms/omega/plan.js';
import { OmegaScan } from '../transforms/omega/result.js';
import { execute } from './execute.js';
import { sourceOf, sourceSpec } from './fetching.js';
import { type ReadFlags, splitFlags } from './reading.js';
import { type Flags, loudestTime, scanOptions, timesToRead } from './qscan-times.js';
import { summaryOf } from './summary.js';
import { print, printJson } from './terminal.js';

const RESULT = 'omega.h5';

interface Request {
  readonly paths: string[];
  readonly reading: ReadFlags;
  /** The times to read. */
  readonly times: SegmentList;
  readonly out: string;
  readonly json?: boolean;
  readonly workers?: number;
}

/** Checks the options of `omegaScan`, and reads the files that they name. */
async function planScan(given: object): Promise<Plan> {
  const { options } = await loaded(omegaScan(given as never));
  return new Plan(options as OmegaOptions);
}

async function runScan(given: object, plan: Plan, request: Request): Promise<void> {
  const { paths, reading, times, out, json, workers } = request;
  const segments = times.segments.map(({ start, end }) => [start.toString(), end.toString()]);
  const named = reading.channels ?? (paths.length === 0 ? plan.listed : undefined);
  if (named?.length === 0) throw new UsageError('Name files, or the channels to scan, or a --config that lists them.');
  const channels = named && [...new Set([plan.target ?? named[0], ...named])];
  const span = paths.length === 0 && { start: segments[0][0], end: segments[segments.length - 1][1] };
  const data = { ...reading, channels, segments, flag: undefined, ...span };
  sourceOf(paths, data);
  const elements = {
    data: sourceSpec(paths, data),
    omegaScan: { type: 'omegaScan', ...given },
    save: { type: 'write', path: RESULT },
    report: { type: 'report', title: 'Omega scan' },
  };
  const spec = parseSpec(JSON.stringify({ elements }).replaceAll('${', () => '$${'));
  const journal = await execute((run) => runSpec(spec, { ...run, outputDir: out, workers }), { hasSummary: !json });
  if (!json) print(summaryOf(journal));
  else if (journal.files.has(resolve(out, RESULT)))
    printJson((await read(resolve(out, RESULT), { as: OmegaScan })).shown);
}

/** The omega scan. Without `--gps` it is at the loudest transient of the target, or else of the channels. */
export async function scanMany(paths: string[], flags: Flags): Promise<void> {
  const [reading, { output, out, json, workers, duration, ...rest }] = splitFlags(
    flags as Flags & { duration?: string },
  );
  if (output !== undefined) throw new UsageError('A scan of many channels writes a report. Give --out in place of -o.');
  const given = { gps: 0, ...rest, plotDurations: duration?.split(',') };
  const plan = await planScan(given);
  let { gps } = plan.options;
  if (!('gps' in flags)) {
    const channels = plan.target === undefined ? reading.channels : [plan.target];
    if (!channels || paths.length === 0) throw new UsageError('Give the time with --gps, or files and a --target.');
    const { qrange, frange, mismatch } = rest as Record<string, unknown>;
    const found = await loudestTime(
      paths,
      { ...reading, channels },
      parseOptions('qscan', scanOptions, { qrange, frange, mismatch }),
    );
    if (!json) print(found.searched);
    gps = found.gps;
  }
  const times = await timesToRead({ start: gps.minus(plan.reach), end: gps.plus(plan.reach) }, gps, reading);
  await runScan({ ...given, gps: gps.toString() }, plan, { paths, reading, times, out, json, workers });
}
