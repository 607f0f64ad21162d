import { join } from 'node:path';
import { defineSink, fromSeries, Pipeline, writePlot, spectrogram, TimeSeries, z } from 'strainflow';
import { noise } from '../data.js';
import { CLI, figure, inFolder, medianSeconds, node, report } from '../measure.js';

const FRAMES = 100_000;

export default async function run(): Promise<void> {
  const data = await noise(16 * FRAMES);
  const discard = defineSink({
    type: 'discard',
    summary: '',
    options: z.strictObject({}),
    example: {},
    open: () => ({ write: () => undefined }),
  });
  const empty = new Pipeline();
  empty.from(fromSeries(new TimeSeries(data, { rate: 16, start: 1400000000 }))).to(discard());
  report('An empty pipeline', `${figure(((await medianSeconds(() => empty.run())) / FRAMES) * 1e6)} µs a frame`);

  const series = new TimeSeries(data.subarray(0, 32 * 4096), { rate: 4096, start: 1400000000 });
  await inFolder(async (folder) => {
    for (const [what, value] of Object.entries({ 'time series': series, spectrogram: series.apply(spectrogram()) })) {
      report(
        `Drawing a ${what} of 32 s as PNG`,
        `${figure((await medianSeconds(() => writePlot(join(folder, 'a.png'), value))) * 1000)} ms`,
      );
    }
  });

  for (const [what, ...args] of [
    ['Node alone', '-e', '0'],
    ['strainflow --help', CLI, '--help'],
    ['strainflow check demo', CLI, 'check', 'demo'],
  ]) {
    report(`Start-up of ${what}`, `${figure((await medianSeconds(() => node(...args))) * 1000)} ms`);
  }
}
