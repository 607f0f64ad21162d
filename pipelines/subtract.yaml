# yaml-language-server: $schema=../schema.json
# Takes the witnessed noise out of the strain, and compares spectra and range before and after.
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
  removed: { type: noiseReduction }
  reach: { type: range, from: [raw, cleaned], measure: sensemon, stride: 32, fmin: 10 }
  page: { type: report, from: [removed, reach], path: subtract.html, title: 'Noise subtracted from ${target}' }
