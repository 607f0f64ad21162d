import { triggers } from 'strainflow';
import { channelsOf, noise, piped } from '../data.js';
import { compare } from '../peer.js';

const channels = 60;
const rate = 2048;
const duration = 64;
const snr = 8;

export default async function run(): Promise<void> {
  const data = await noise(channels * rate * duration);
  const series = channelsOf(data, channels, rate);
  await compare({
    work: `Triggers of ${channels} channels of ${duration} s at ${rate} Hz`,
    module: 'signals',
    data,
    settings: { channels, rate, snr },
    rounds: 3,
    ours: () => piped(series, triggers({ stride: 12, snr }), 4).then(() => []),
    // GWpy keeps the tiles of one plane, and does not cluster them.
    rivals: [{ name: "GWpy's whiten and q_gram", call: 'gwpy_triggers', goal: 3, tolerance: Infinity }],
  });
}
