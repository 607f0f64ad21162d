// What two workers gain, beside what the machine gains from two separate processes.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, figure, inFolder, median, node, report, timed } from '../measure.js';

const channels = 400;
const duration = 1024;

const RECORD = `elements:
  data: { type: simulate, duration: ${duration}, auxChannels: ${channels}, auxRates: [2048], rate: 2048 }
  save: { type: write, path: frames/X1-BENCH.gwf, rotate: 32, dtype: float32 }`;

interface Case {
  readonly title: string;
  /** The source and the analysis. */
  readonly elements: readonly [string, string];
  readonly result: string;
  readonly split?: 'time';
  /** The share of what two processes gain that two workers should. */
  readonly goal?: number;
}

const CASES: readonly Case[] = [
  {
    title: `a scan of ${channels} channels of ${duration} s at 2048 Hz in compressed frames`,
    elements: ['type: file, path: frames', 'type: bruco, target: X1:STRAIN'],
    result: 'scan.h5',
    goal: 0.9,
  },
  {
    title: 'the triggers of 40 of those channels',
    elements: ["type: file, path: frames, channels: 'X1:AUX-000[1-4]?'", 'type: triggers, snr: 5.5'],
    result: 'triggers.csv',
  },
  {
    title: 'the triggers of 12 hours of one channel at 2048 Hz, cut in time',
    elements: ['type: signal, waveform: noise, rate: 2048, duration: 43200', 'type: triggers, snr: 5.5'],
    result: 'triggers.csv',
    split: 'time',
  },
];

async function measure(
  { title, elements: [source, analysis], result, split, goal }: Case,
  folder: string,
): Promise<void> {
  const spec = join(folder, 'spec.yaml');
  writeFileSync(
    spec,
    `elements:\n  data: { ${source} }\n  work: { ${analysis} }\n  save: { type: write, path: ${result} }`,
  );
  const run = (workers: number, out: string): Promise<string> =>
    node(CLI, 'run', spec, '--workers', `${workers}`, '--split', split ?? 'channel', '--out', join(folder, out));
  const sides = [() => run(1, '1'), () => run(2, '2'), () => Promise.all([run(1, 'left'), run(1, 'right')])];
  const times = sides.map((): number[] => []);
  for (let round = 0; round < 3; round++) {
    for (const [at, side] of sides.entries()) times[at].push((await timed<unknown>(side)).seconds);
  }
  const [alone, shared] = ['1', '2'].map((out) => readFileSync(join(folder, out, result), 'latin1'));
  // A run that is cut in time rounds the times of its rows otherwise.
  if (split ? alone.split('\n').length !== shared.split('\n').length : alone !== shared)
    throw new Error("Two workers' result differs from one's.");
  const [one, two, both] = times.map(median);
  const share = both / 2 / two;
  report(
    `Two workers on ${title}, start-up included`,
    `${figure(one / two)}× (${figure(two)} s against ${figure(one)} s), which is ${figure(100 * share)}% of the ` +
      `${figure((2 * one) / both)}× that two separate processes gain`,
    goal === undefined ? undefined : [`${100 * goal}%`, share >= goal],
  );
}

export default function run(): Promise<void> {
  return inFolder(async (folder) => {
    writeFileSync(join(folder, 'record.yaml'), RECORD);
    await node(CLI, 'run', join(folder, 'record.yaml'), '--out', folder);
    // Otherwise the kernel writes the frames out on the second core while the runs are timed.
    for (const name of readdirSync(join(folder, 'frames')))
      writeFileSync(join(folder, 'frames', name), '', { flag: 'a', flush: true });
    for (const one of CASES) await measure(one, folder);
  });
}
