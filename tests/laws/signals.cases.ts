import { dct, fft, FrequencySeries, stft } from '../../src/index.js';
import { after, standardInput } from './input.js';
import { type LawCase, TAKES_ALL_TOGETHER } from './subject.js';

const response = new FrequencySeries([1, 0, 2, 1], { frequencies: [0, 200], complex: true });
const forgetting = { outputStride: 7, averaging: 'sliding', averagingTime: 14 };

export default {
  applyResponse: { options: { response } },
  autoCoherence: { variants: [forgetting] },
  cepstrum: { hasThreshold: 'Its first sample is the logarithm of the scale.' },
  crossCorrelation: {
    needsAllChannels: "The rounding of its sums depends on the reference's earlier samples.",
    variants: [{ reference: undefined, normalize: 'unbiased', outputStride: 7 }],
  },
  csdMatrix: { ...TAKES_ALL_TOGETHER, variants: [{ fftLength: 0.75, ...forgetting }] },
  detrend: { variants: [{ stride: 3, margin: 1 }] },
  emd: { variants: [{ modes: 1, trials: 2, maxSifts: 3 }] },
  fft: { variants: [{ stride: 0.7, fftLength: 1 }] },
  findPeaks: { input: (changes) => standardInput('timeseries', changes), variants: [{ stride: 3, distance: 1 }] },
  hilbert: { variants: [{ stride: undefined }] },
  idct: { input: after(dct({ stride: 2 })) },
  ifft: { input: after(fft({ stride: 2 })) },
  inject: { hasThreshold: 'The signal has a size of its own.' },
  instantaneousPhase: { variants: [{ unwrap: true, degrees: true }] },
  istft: { input: after(stft({ fftLength: 0.5 })) },
  lockIn: { variants: [{ stride: undefined, bandwidth: 4 }] },
  mixDown: { variants: [{ fdot: 0.1, fddot: -1e-3, epoch: 1126259400 }] },
  spectrogram2: { variants: [{ fftLength: 0.7, overlap: 0.4 }] },
  stft: { variants: [{ fftLength: 0.3, overlap: 0.1 }] },
  taper: { variants: [{ duration: undefined }] },
} satisfies Record<string, LawCase>;
