import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { parse } from 'yaml';
import type { Source } from '../../core/element/element.js';
import { UsageError } from '../../core/errors.js';
import { surveySources } from '../../parallel/survey.js';
import { readyPipelines } from '../../spec/ready.js';
import { sourceOf, sourceSpec, takingNames, withFetchFlags } from '../fetching.js';
import { channelList, OUT_FLAG, passingFlags, WORKERS_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { dataFor, runElements } from '../scanning.js';
import { warn } from '../terminal.js';

interface Flags extends ReadFlags, SpanFlags {
  target: string;
  exclude?: string[];
  out: string;
  workers?: number;
}

type Elements = Record<string, { from?: string | string[]; minRate?: number }>;

/** The ready pipeline's elements, so that the command and a copy of the pipeline give the same. */
function readyElements(target: string): Elements {
  const text = readFileSync(readyPipelines().get('survey') as string, 'utf8');
  const withTarget = (_: unknown, value: unknown): unknown =>
    typeof value === 'string' ? value.replace('${target}', () => target) : value;
  return (parse(text, withTarget) as { elements: Elements }).elements;
}

async function rateOf(target: string, element: Source): Promise<number | undefined> {
  const surveys = await surveySources([{ name: 'site', element, inputs: [] }], {});
  return surveys.get('site')?.channels.get(target)?.rate.toNumber();
}

async function survey(paths: string[], flags: Flags): Promise<void> {
  const [reading, { start, end, target, exclude, ...outputs }] = splitFlags(flags);
  // A site has some hundred thousand slow channels, which witness most kinds of cause, so no default would do.
  if (paths.length === 0 && !reading.channels)
    throw new UsageError("Name the files to survey, or the channels to get from a server, such as 'H1:PEM-*'.");
  const data = await dataFor(paths, { ...reading, start, end }, { target });
  const elements = readyElements(target);
  const { minRate = 0 } = elements.fast;
  const rate = await rateOf(target, sourceOf(paths, { ...data, channels: [target], when: undefined }));
  if (rate !== undefined && rate < minRate) {
    warn(`Glitches are not sought, as ${target} is sampled at under ${minRate} Hz.`);
    for (const name of ['fast', 'white', 'triggers', 'glitches']) Reflect.deleteProperty(elements, name);
    elements.causes.from = [elements.causes.from ?? []].flat().filter((name) => name in elements);
  }
  // A glob that matches the target leaves out only the others. The triggers are of all, and so those are made unsafe.
  for (const [name, element] of Object.entries(elements))
    if (exclude && 'target' in element) Object.assign(element, name === 'glitches' ? { unsafe: exclude } : { exclude });
  await runElements({ ...elements, site: sourceSpec(paths, data) }, outputs);
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument('[files...]', 'files, folders, globs or caches; or channel names, to get them from a server')
    .requiredOption('--target <name>', 'the channel whose noise is to be explained')
    .option('--exclude <name>', 'a channel or glob to leave out; may be repeated', channelList)
    .option(...OUT_FLAG)
    .option(...WORKERS_FLAG)
    .action(passingFlags(takingNames(survey)));
  withFetchFlags(withReadFlags(command));
}
