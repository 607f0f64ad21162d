import { bruco, type Result } from 'strainflow';
import { channelsOf, noise, piped } from '../data.js';
import { goalFor } from '../measure.js';
import { compare } from '../peer.js';

const channels = 1001;
const rate = 4096;
const duration = 64;

export default async function run(): Promise<void> {
  const data = new Float32Array(await noise(channels * rate * duration));
  const series = channelsOf(data, channels, rate);
  const contest = {
    work: `Bruco, 1000 float32 channels of ${duration} s at ${rate} Hz`,
    module: 'scans',
    data,
    settings: { channels, rate },
    async ours(): Promise<Float64Array> {
      const result = (await piped(series, bruco({ target: '0000', fftLength: 2 }), 8)) as Result;
      return (result.toTree().top_coherence as { data: Float64Array }).data;
    },
  };
  // Apart from the slow loops, so that the close contest gets more rounds.
  await compare({
    ...contest,
    rivals: [{ name: 'tuned NumPy', call: 'tuned', goal: await goalFor({ avx512: 2.5, avx2: 2 }), tolerance: 1e-9 }],
  });
  await compare({
    ...contest,
    rounds: 3,
    rivals: [
      { name: 'a scipy.signal.coherence loop', call: 'scipy_loop', goal: 15, tolerance: 1e-9 },
      { name: 'a GWpy loop', call: 'gwpy_loop', tolerance: 1e-9 },
    ],
  });
}
