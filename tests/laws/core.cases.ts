import { FrequencySeries } from '../../src/index.js';
import { channelsAt, type Changes } from './input.js';
import { type LawCase, NAMES_A_CHANNEL, TAKES_ALL_TOGETHER } from './subject.js';

const digital = { zeros: [], poles: [0.5], analog: false, unit: undefined };
const slow = (changes: Changes) => channelsAt({ 'X1:STRAIN': 256, 'X1:AUX-B': 16 }, changes);

const ringing = {
  lagsWhenSlow: 'A filter rings for longer near the Nyquist frequency.',
  variants: [{ options: { channels: 'X1:STRAIN' }, lagsWhenSlow: undefined }],
};

export default {
  notch: ringing,
  sum: NAMES_A_CHANNEL,

  coherenceMatrix: TAKES_ALL_TOGETHER,
  bandpass: { variants: [{ zeroPhase: false }] },
  decimate: { variants: [{ zeroPhase: false }] },
  fir: { variants: [{ zeroPhase: false }] },
  zpk: { variants: [digital, { ...digital, zeroPhase: true }] },
  resample: {
    lagsBy: 10 / 96,
    variants: [
      { options: { rate: 32 }, lagsBy: 10 / 32 },
      { options: { rate: { 'X1:STRAIN': 64, 'X1:AUX-*': 32 } }, lagsBy: 10 / 32 },
      { options: { rate: 1000 }, lagsBy: 10 / 128 },
      { options: { rate: '1/3' }, lagsBy: 30 },
      { options: { rate: 256 }, input: slow, lagsBy: 10 / 16 },
    ],
  },
  psd: {
    variants: [
      { method: 'mean', outputStride: 7 },
      { medianLimit: 5, fftLength: 0.77, window: ['exponential', null, 40] },
      { averaging: 'sliding', averagingTime: 6, outputStride: 2 },
    ],
  },
  csd: {
    variants: [
      { method: 'median' },
      { options: { reference: 'X1:AUX-B', overlap: '33/128' }, ...NAMES_A_CHANNEL },
      { overlap: '65/256' },
    ],
  },
  coherence: {
    variants: [
      {
        options: { averaging: 'exponential', averagingTime: 6, outputStride: 1 },
        timesGaps: 'Its average goes on fading through a gap.',
      },
    ],
  },
  spectrogram: { variants: [{ stride: 0.25, fftLength: 2 }] },
  whiten: {
    warmup: 8,
    variants: [
      { zeroPhase: false, stride: 0.5 },
      { options: { asd: new FrequencySeries([1, 2], { df: 100 }), stride: 8 }, warmup: 0 },
    ],
  },
} satisfies Record<string, LawCase>;
