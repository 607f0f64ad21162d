import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { parse } from 'yaml';
import type { Source } from '../../core/element/element.js';
import { StrainflowError, suggest, UsageError } from '../../core/errors.js';
import { outlineSources } from '../../parallel/outlines.js';
import { readyPipelines } from '../../spec/ready.js';
import { bruco } from '../../transforms/bruco/bruco.js';
import { sourceOf, sourceSpec, takingNames, withFetchFlags } from '../fetching.js';
import { channelList, number, OUT_FLAG, passingFlags, WORKERS_FLAG } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { dataFor, runElements } from '../scanning.js';
import { warn } from '../terminal.js';

interface Flags extends ReadFlags, SpanFlags {
  target: string;
  exclude?: string[];
  excludeList?: string;
  channelList?: string;
  falseAlarm?: number;
  out: string;
  workers?: number;
}

type Elements = Record<string, { from?: string | string[]; minRate?: number; falseAlarm?: number }>;

/** The ready pipeline's elements, so that the command and a copy of the pipeline give the same. */
function readyElements(target: string): Elements {
  const text = readFileSync(readyPipelines().get('survey') as string, 'utf8');
  const withTarget = (_: unknown, value: unknown): unknown =>
    typeof value === 'string' ? value.replace('${target}', () => target) : value;
  return (parse(text, withTarget) as { elements: Elements }).elements;
}

/** Refuses data that cannot be surveyed before any is read. Undefined if the source cannot tell what it has. */
async function targetRate(target: string, element: Source): Promise<number | undefined> {
  const outlines = await outlineSources([{ name: 'site', element, inputs: [] }], {});
  const channels = outlines.get('site')?.channels;
  if (channels?.has(target) === false)
    throw new StrainflowError(`There is no channel '${target}'. ${suggest(target, channels.keys())}`);
  if (channels?.size === 1) throw new StrainflowError(`There is no channel beside ${target}. Add the sensors' files.`);
  return channels?.get(target)?.rate.toNumber();
}

function dropGlitches(elements: Elements): void {
  for (const name of ['fast', 'white', 'triggers', 'glitches']) Reflect.deleteProperty(elements, name);
  elements.causes.from = [elements.causes.from ?? []].flat().filter((name) => name in elements);
}

async function survey(paths: string[], flags: Flags): Promise<void> {
  const [reading, { start, end, target, falseAlarm, out, workers, ...lists }] = splitFlags(flags);
  // A site has some hundred thousand slow channels, which witness most kinds of cause, so no default would do.
  if (paths.length === 0 && !reading.channels && !lists.channelList)
    throw new UsageError("Name the files to survey, or the channels to get from a server, such as 'H1:PEM-*'.");
  // The options are checked first, because an error in the spec would cite a line and column that the user never typed.
  const { options } = bruco({ target, falseAlarm, ...lists });
  const data = await dataFor(paths, { ...reading, start, end }, { target, ...lists });
  const elements = readyElements(target);
  const { minRate = 0 } = elements.fast;
  if (((await targetRate(target, sourceOf(paths, data))) ?? minRate) < minRate) {
    warn(`Glitches are not sought, as ${target} is sampled at under ${minRate} Hz.`);
    dropGlitches(elements);
  }
  const searches = Object.values(elements).filter((element) => element.falseAlarm);
  const scale = (options.falseAlarm as number) / searches.reduce((total, one) => total + (one.falseAlarm ?? 0), 0);
  for (const search of searches)
    Object.assign(search, lists, { falseAlarm: Number((scale * (search.falseAlarm ?? 0)).toPrecision(12)) });
  await runElements({ ...elements, site: sourceSpec(paths, data) }, { out, workers });
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument('[files...]', 'files, folders, globs or caches; or channel names, to get them from a server')
    .requiredOption('--target <name>', 'the channel whose noise is to be explained')
    .option('--exclude <name>', 'a channel or glob to leave out; may be repeated', channelList)
    .option('--exclude-list <file>', 'a file of channels to leave out')
    .option('--channel-list <file>', 'a file of the channels to try')
    .option('--false-alarm <chance>', 'the chance that any innocent channel is named (default: 0.01)', number)
    .option(...OUT_FLAG)
    .option(...WORKERS_FLAG)
    .action(passingFlags(takingNames(survey)));
  withFetchFlags(withReadFlags(command));
}
