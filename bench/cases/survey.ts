// `strainflow survey` as a whole process, beside GWpy and gwdetchar on the same file.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Pipeline, simulate, write } from 'strainflow';
import { CLI, type Cost, costOf, figure, inFolder, report, timed } from '../measure.js';
import { fairEnvironment, peerFile, PYTHON } from '../peer.js';

const CHANNELS = 200;
const MINUTES = 20;
// The span begins after the site's lock loss, whose gap the peers cannot take.
const START = 1400000400;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

async function recorded(folder: string, minutes: number): Promise<string> {
  const path = join(folder, `${minutes}.h5`);
  const pipeline = new Pipeline();
  const site = simulate({ scenario: 'site', auxChannels: CHANNELS, start: START, duration: 60 * minutes });
  pipeline.from(site).to(write({ path, dtype: 'float32' }));
  await pipeline.run();
  return path;
}

const survey = (path: string, workers: number): Promise<Cost> =>
  costOf(CLI, 'survey', path, '--target', 'X1:STRAIN', '--workers', `${workers}`, '--out', `${path}.out`);

/** The seconds of each of the peers' tools, with those of their start. Undefined without gwdetchar. */
async function peers(path: string): Promise<Record<string, number> | undefined> {
  const run = promisify(execFile)(PYTHON, ['-B', '-P', peerFile('survey.py'), path], { env: fairEnvironment() });
  const { seconds, value } = await timed(() => run.catch((error: unknown) => ({ stdout: '', error })));
  if ('error' in value) {
    if (String(value.error).includes('ModuleNotFoundError')) return undefined;
    throw value.error;
  }
  const tools = JSON.parse(value.stdout) as Record<string, number>;
  return { ...tools, start: seconds - sum(Object.values(tools)) };
}

function reportRatios({ coarse, ...tools }: Record<string, number>, ours: Cost): void {
  const usual = sum(Object.values(tools));
  const each = Object.entries(tools).map(([tool, own]) => `${tool} ${figure(own)} s`);
  for (const [label, total, detail] of [
    ['Against GWpy and gwdetchar', usual, each.join(', ')],
    ["The same, with GWpy on the survey's tiles", usual - tools.triggers + coarse, `triggers ${figure(coarse)} s`],
  ] as const) {
    const ratio = total / ours.seconds;
    report(label, `${figure(ratio)}× (${figure(total)} s: ${detail})`, ['10×', ratio >= 10]);
  }
}

export default function run(): Promise<void> {
  return inFolder(async (folder) => {
    const path = await recorded(folder, MINUTES);
    // The peers take minutes, over which the machine's speed changes. So ours runs before them and after.
    const runs = [await survey(path, 1)];
    const tools = await peers(path);
    runs.push(await survey(path, 1), await survey(path, 1));
    const [fastest, one, slowest] = runs.sort((a, b) => a.seconds - b.seconds);
    const cost = ({ seconds, bytes }: Cost): string => `${figure(seconds)} s, ${figure(bytes / 1e9)} GB at its peak`;
    const range = `of three runs, from ${figure(fastest.seconds)} to ${figure(slowest.seconds)} s`;
    report(`The survey of ${MINUTES} minutes of ${CHANNELS} channels`, `${cost(one)}; the median ${range}`);
    if (tools) reportRatios(tools, one);
    else report('Against the peers', 'skipped, as STRAINFLOW_PYTHON has no gwdetchar');
    report('On two workers', cost(await survey(path, 2)));
    const long = await survey(await recorded(folder, 3 * MINUTES), 1);
    report('Three times the duration', cost(long), ['memory within 20%', long.bytes < 1.2 * one.bytes]);
  });
}
