import { bandpass, resample } from 'strainflow';
import { channelsOf, noise, piped } from '../data.js';
import { compare } from '../peer.js';

const channels = 16;
const rate = 4096;
const duration = 256;

export default async function run(): Promise<void> {
  const data = await noise(channels * rate * duration);
  const series = channelsOf(data, channels, rate);
  const output = new Float64Array(data.length);
  const slow = new Float64Array(data.length / 8);
  for (const zeroPhase of [false, true]) {
    await compare({
      work: `${zeroPhase ? 'Zero-phase' : 'Causal'} band-pass of ${channels} channels of ${duration} s at ${rate} Hz`,
      module: 'signals',
      data,
      settings: { channels, rate },
      ours: (isChecked) =>
        piped(series, bandpass({ low: 50, high: 250, zeroPhase }), 8, isChecked ? output : undefined).then(
          () => output,
        ),
      rivals: [
        {
          name: zeroPhase ? 'sosfiltfilt' : 'sosfilt',
          call: zeroPhase ? 'zero_phase' : 'causal',
          goal: 2.5,
          tolerance: 1e-8,
        },
        ...(zeroPhase ? [{ name: 'GWpy', call: 'gwpy_zero_phase', tolerance: 1e-8 }] : []),
      ],
    });
  }

  await compare({
    work: `${data.length / 16384} s from 16384 Hz to 2048 Hz`,
    module: 'signals',
    data,
    ours: (isChecked) =>
      piped(channelsOf(data, 1, 16384), resample({ rate: 2048 }), 8, isChecked ? slow : undefined).then(() => slow),
    rivals: [
      { name: 'resample_poly', call: 'decimate', goal: 1.5, tolerance: 1e-12 },
      { name: 'GWpy', call: 'gwpy_decimate', tolerance: 1e-12 },
    ],
  });
}
