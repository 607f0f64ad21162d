// Faults in src that the laws have found. Each runs with `test.fails`, so that a fix must remove its name from here.
import { lateChannels } from './cutting.js';
import { latency } from './latency.js';
import { separability } from './separable.js';
import type { Law } from './subject.js';

const KNOWN_FAULTS: { law: Law; cause: string; types: string }[] = [
  {
    law: lateChannels,
    cause: "`perChannel` takes a channel's origin from the frame that first has it.",
    types: `bandpass baseband cepstrum cwt dct decimate detrend emd envelope fft findPeaks gate heterodyne hht highpass
      hilbert instantaneousFrequency instantaneousPhase lockIn lowpass mixDown notch qtransform range rangeSpectrogram
      rayleighSpectrogram rms sos spectrogram spectrogram2 stft stlt triggers whiten zpk`,
  },
  {
    law: lateChannels,
    cause: 'Its own blocks count from the frame that first has the channel.',
    types: 'association crossCorrelation',
  },
  {
    law: lateChannels,
    cause: 'It settles its channels at the first frame, and refuses or leaves out one that comes later.',
    types: `applyModel arima coherenceMatrix csd csdMatrix fitModel histogram partialCorrelation stateGate subtract sum
      systemIdentification`,
  },
  {
    law: lateChannels,
    cause: 'An early result lists a channel as skipped if it is a gap so far, but not if it is absent.',
    types: 'bruco',
  },
  {
    law: lateChannels,
    cause: 'It fills a leading gap back to the frame that first has the channel.',
    types: 'impute',
  },
  {
    law: latency,
    cause: '`iirLatency` designs the filter at 16 times its frequency, but it rings for longer near Nyquist.',
    types: 'highpass notch',
  },
  {
    law: separability,
    cause: "`fromSpectra` starts at the first spectrum of any channel, and not at the stream's start.",
    types: 'idct ifft',
  },
  {
    law: separability,
    cause: '`perChannel` ends where its longest output does, so a channel gains a last row of gap from the others.',
    types: 'spectrogram2',
  },
];

export const isKnownFault = (law: Law, type: string) =>
  KNOWN_FAULTS.some((fault) => fault.law === law && fault.types.split(/\s+/).includes(type));
