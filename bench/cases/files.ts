// `strainflow bruco` as a whole process, on files that h5py and LALFrame have written.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { BrucoResult, read } from 'strainflow';
import { CLI, type Cost, costOf, figure, goalFor, inFolder, medianCosts, node, report, timed } from '../measure.js';
import { fairEnvironment, peerFile, PYTHON } from '../peer.js';

const INFLATE = fileURLToPath(new URL('../inflate-process.js', import.meta.url));
const SITE_RATES = [16384, 256, 512, 1024, 2048, 2048, 1024, 4096, 256, 2048];

async function python(script: string, ...args: (string | number)[]): Promise<void> {
  await promisify(execFile)(PYTHON, ['-B', peerFile(script), ...args.map(String)], { env: fairEnvironment() });
}

/** Gives the folder of the files, or undefined if the library that writes them is missing. */
async function record(kind: 'frames' | 'hdf5', folder: string, ...sizes: number[]): Promise<string | undefined> {
  const data = join(folder, 'data');
  mkdirSync(data);
  try {
    await python('recordings.py', kind, data, ...sizes);
  } catch (error) {
    if (!String(error).includes('ModuleNotFoundError')) throw error;
    return void report(`A scan of ${kind}`, 'skipped, as STRAINFLOW_PYTHON has no h5py or LALFrame');
  }
  // Otherwise the system writes the files out on the second core while the scans are timed.
  for (const name of readdirSync(data)) writeFileSync(join(data, name), '', { flag: 'a', flush: true });
  return data;
}

function scan(data: string, workers: number): Promise<Cost> {
  const out = join(data, '..', `out${workers}`);
  return costOf(CLI, 'bruco', data, '--target', 'X1:C00000', '--workers', `${workers}`, '--out', out);
}

async function fromHdf5(folder: string): Promise<void> {
  const data = await record('hdf5', folder, 1001, 64, 4096);
  if (!data) return;
  const answer = join(folder, 'answer');
  const numpy = async (): Promise<Cost> => {
    const { seconds } = await timed(() => python('scans.py', join(data, 'channels.h5'), answer));
    return { seconds, cpuSeconds: NaN, bytes: NaN };
  };
  const [ours, theirs] = await medianCosts([() => scan(data, 1), numpy]);
  const tree = (await read(join(folder, 'out1/bruco.h5'), { as: BrucoResult })).toTree();
  const coherence = (tree.top_coherence as { data: Float64Array }).data;
  const expected = new Float64Array(new Uint8Array(readFileSync(answer)).buffer);
  if (!expected.every((value, at) => Math.abs(value - coherence[at]) < 1e-9)) throw new Error('We differ from NumPy.');
  const ratio = theirs.seconds / ours.seconds;
  const goal = await goalFor({ avx512: 2, avx2: 1.5 });
  report(
    'Bruco on 1000 float32 channels of 64 s at 4096 Hz in one HDF5 file, against tuned NumPy',
    `${figure(ratio)}× (${figure(ours.seconds)} s against ${figure(theirs.seconds)} s)`,
    goal ? [`${goal}×`, ratio >= goal] : undefined,
  );
}

async function fromFrames(folder: string): Promise<void> {
  const data = await record('frames', folder, 500, 128, ...SITE_RATES);
  if (!data) return;
  let samples = 0;
  const inflate = async (): Promise<Cost> => {
    const used = JSON.parse(await node(INFLATE, data)) as { seconds: number; samples: number };
    samples = used.samples;
    return { seconds: NaN, cpuSeconds: used.seconds, bytes: NaN };
  };
  const [one, two, zlib] = await medianCosts([() => scan(data, 1), () => scan(data, 2), inflate]);
  if (!readFileSync(join(folder, 'out1/bruco.h5')).equals(readFileSync(join(folder, 'out2/bruco.h5'))))
    throw new Error("Two workers' result differs from one's.");
  const ratio = one.cpuSeconds / zlib.cpuSeconds;
  report(
    `Bruco on two 64 s gzip frames of 500 channels (${figure(samples / 1e6)} million samples), over only inflating them`,
    `${figure(ratio)} (${figure(one.cpuSeconds)} s of processor time against ${figure(zlib.cpuSeconds)} s)`,
    ['2 or less', ratio <= 2],
  );
  report('Its peak memory', `${figure(one.bytes / 1e9)} GB`, ['under 0.9 GB', one.bytes < 0.9e9]);
  const gain = one.seconds / two.seconds;
  report('Two workers on it', `${figure(gain)}× (${figure(two.seconds)} s against ${figure(one.seconds)} s)`, [
    '1.4×',
    gain >= 1.4,
  ]);
}

async function fromWideFrame(folder: string): Promise<void> {
  const channels = 10_000;
  const rate = 1024;
  const data = await record('frames', folder, channels, 64, rate);
  if (!data) return;
  const { seconds, bytes } = await scan(data, 1);
  const decoded = `${figure((4 * channels * rate * 64) / 1e9)} GB as float32`;
  report(
    `One 64 s frame of 10,000 channels at ${rate} Hz, which is ${decoded}`,
    `${figure(seconds)} s, ${figure(bytes / 1e9)} GB at its peak`,
  );
}

export default async function run(): Promise<void> {
  for (const work of [fromHdf5, fromFrames, fromWideFrame]) await inFolder(work);
}
