version: 1
params:
  target: X1:STRAIN
  duration: 256
elements:
  detector: { type: simulate, duration: '${duration}' }
  cleaned: { type: subtract, target: '${target}', witnesses: ['X1:ASC-*', 'X1:PEM-*', 'X1:IMC-*'] }
  save: { type: write, path: cleaned.h5 }
  raw: { type: select, from: detector, channels: '${target}' }
  spectra: { type: asd, from: [raw, cleaned], fftLength: 4 }
  reach: { type: range, from: [raw, cleaned], stride: 32, fmin: 10 }
  page: { type: report, from: [spectra, reach], path: subtract.html }
