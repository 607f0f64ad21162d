import { FrequencySeries } from '../../src/index.js';
import { channelsAt, type Changes } from './input.js';
import type { LawCase } from './subject.js';

const digital = { zeros: [], poles: [0.5], analog: false, unit: undefined };
const slow = (changes: Changes) => channelsAt({ 'X1:STRAIN': 256, 'X1:AUX-B': 16 }, changes);

export default {
  bandpass: { variants: [{ zeroPhase: false }] },
  decimate: { declares: NaN, variants: [{ options: { zeroPhase: false }, declares: 0 }] },
  fir: { declares: NaN, variants: [{ options: { zeroPhase: false }, declares: 0 }] },
  zpk: {
    variants: [
      { options: digital, declares: 0 },
      { options: { ...digital, zeroPhase: true }, declares: NaN },
    ],
  },
  resample: { variants: [{ rate: 32 }, { rate: 1000 }, { rate: '1/3' }, { options: { rate: 256 }, input: slow }] },
  psd: {
    variants: [
      { method: 'mean', outputStride: 7 },
      { medianLimit: 5, fftLength: 0.77 },
      { averaging: 'sliding', averagingTime: 6, outputStride: 2 },
    ],
  },
  csd: { variants: [{ method: 'median' }, { reference: 'X1:AUX-B', overlap: '33/128' }, { overlap: '65/256' }] },
  coherence: { variants: [{ averaging: 'exponential', averagingTime: 6, outputStride: 1 }] },
  spectrogram: { variants: [{ stride: 0.25, fftLength: 2 }] },
  whiten: {
    variants: [
      { zeroPhase: false, stride: 0.5 },
      { asd: new FrequencySeries([1, 2], { df: 100 }), stride: 8 },
    ],
  },
} satisfies Record<string, LawCase>;
