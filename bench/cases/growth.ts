import { fileURLToPath } from 'node:url';
import { figure, median, node, report } from '../measure.js';

const SCAN = fileURLToPath(new URL('../scan-process.js', import.meta.url));

interface Cost {
  readonly seconds: number;
  readonly bytes: number;
}

/** The medians of three runs. */
async function scan(channels: number, duration: number, type = 'float32'): Promise<Cost> {
  const runs: Cost[] = [];
  while (runs.length < 3) runs.push(JSON.parse(await node(SCAN, `${channels}`, `${duration}`, '2048', type)) as Cost);
  return { seconds: median(runs.map(({ seconds }) => seconds)), bytes: median(runs.map(({ bytes }) => bytes)) };
}

export default async function run(): Promise<void> {
  const usual = await scan(1000, 64);
  report(
    'Bruco, 1000 float32 channels of 64 s at 2048 Hz',
    `${figure(usual.seconds)} s, ${figure(usual.bytes / 1e6)} MB at its peak`,
  );

  const long = await scan(1000, 640);
  const grown = (other: Cost): string =>
    `${figure(other.seconds / usual.seconds)}× the time, ${figure(other.bytes / usual.bytes)}× the memory`;
  report('Ten times the duration', grown(long), ['memory within 20%', long.bytes < 1.2 * usual.bytes]);

  for (const type of ['float32', 'float64']) {
    const { seconds, bytes } = await scan(10_000, 64, type);
    report(`A site of 10,000 ${type} channels`, `${figure(64 / seconds)}× real time, in ${figure(bytes / 1e9)} GB`, [
      '10× in 1.2 GB',
      64 / seconds >= 10 && bytes < 1.2e9,
    ]);
  }
}
