import { type FrequencySeries, psd, qtransform, spectrogram } from 'strainflow';
import { channelsOf, noise, piped } from '../data.js';
import { compare } from '../peer.js';

const rate = 4096;
const duration = 2048;

export default async function run(): Promise<void> {
  const data = await noise(rate * duration);
  const series = channelsOf(data, 1, rate);
  const rows = new Float64Array(duration * (rate / 2 + 1));
  const picture = new Float64Array(32 * 64 * 500);
  for (const method of ['mean', 'median'] as const) {
    await compare({
      work: `Welch ${method} of ${duration} s at ${rate} Hz`,
      module: 'signals',
      data,
      settings: { rate, method },
      ours: async () => ((await piped(series, psd({ fftLength: 4, method }), 8)) as FrequencySeries).data,
      rivals: [
        { name: 'scipy.signal.welch', call: 'welch', goal: 3, tolerance: 1e-9 },
        { name: 'GWpy', call: 'gwpy_welch', tolerance: 1e-9 },
      ],
    });
  }

  await compare({
    work: `Spectrogram of ${duration} s at ${rate} Hz`,
    module: 'signals',
    data,
    settings: { rate },
    ours: (isChecked) =>
      piped(series, spectrogram({ stride: 1, overlap: 0 }), 8, isChecked ? rows : undefined).then(() => rows),
    rivals: [
      { name: 'scipy.signal.spectrogram', call: 'spectrogram', goal: 2.5, tolerance: 1e-9 },
      { name: 'GWpy', call: 'gwpy_spectrogram', tolerance: 1e-9 },
    ],
  });

  const record = data.subarray(0, 32 * 4096);
  await compare({
    work: 'Q-scan of 32 s, 20 to 500 Hz, with whitening and a picture of 2048 × 500',
    module: 'signals',
    data: record,
    settings: { duration: 32, low: 20, high: 500 },
    ours: (isChecked) =>
      piped(
        channelsOf(record, 1, rate),
        qtransform({ frange: [20, 500], outputStride: 32 }),
        8,
        isChecked ? picture : undefined,
      ).then(() => picture),
    rivals: [
      // It makes no picture to compare with.
      { name: 'scipy.fft.ifft and numpy.median of each row', call: 'q_rows', goal: 2, tolerance: Infinity },
      { name: 'GWpy', call: 'gwpy_q_transform', tolerance: 1e-5 },
    ],
  });
}
