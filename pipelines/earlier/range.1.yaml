version: 1
params:
  measure: inspiral
  stride: 16
  duration: 256
elements:
  strain: { type: simulate, duration: '${duration}', auxChannels: 0 }
  power: { type: spectrogram, channels: X1:STRAIN, stride: '${stride}', fftLength: 4 }
  reach: { type: range, measure: '${measure}', fmin: 10 }
  save: { type: write, path: range.csv }
  byFrequency: { type: rangeSpectrogram, from: power, measure: '${measure}', fmin: 10, fmax: 1000 }
  page: { type: report, from: [reach, byFrequency], path: range.html }
