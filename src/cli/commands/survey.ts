import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { parse } from 'yaml';
import { runSpec } from '../../parallel/threads.js';
import { parseSpec } from '../../spec/load.js';
import { readyPipelines } from '../../spec/ready.js';
import { execute } from '../execute.js';
import { sourceOf, sourceSpec, takingNames, withFetchFlags } from '../fetching.js';
import { OUT_FLAG, passingFlags, WORKERS_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { summaryOf } from '../summary.js';
import { print } from '../terminal.js';

interface Flags extends ReadFlags, SpanFlags {
  target: string;
  out: string;
  workers?: number;
}

async function survey(path: string[], flags: Flags): Promise<void> {
  const [reading, { start, end, target, out, workers }] = splitFlags(flags);
  const channels = reading.channels && [target, ...reading.channels];
  const data = { ...reading, channels, start, end };
  sourceOf(path, data);
  const ready = parse(readFileSync(readyPipelines().get('survey') as string, 'utf8')) as { elements: object };
  const elements = { ...ready.elements, site: JSON.parse(JSON.stringify(sourceSpec(path, data)).replaceAll('${', () => '$${')) as object };
  const spec = parseSpec(JSON.stringify({ params: { target }, elements }));
  print(summaryOf(await execute((options) => runSpec(spec, { ...options, outputDir: out, workers }))));
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument('[files...]', 'files, folders, globs or caches; or channel names, to get them from a server')
    .requiredOption('--target <name>', 'the channel whose noise is to be explained')
    .option(...OUT_FLAG)
    .option(...WORKERS_FLAG)
    .action(passingFlags(takingNames(survey)));
  withFetchFlags(withReadFlags(command));
}
