version: 1
params:
  target: X1:STRAIN
  auxChannels: 100
  duration: 128
  fftLength: 2
elements:
  detector: { type: simulate, duration: '${duration}', auxChannels: '${auxChannels}' }
  scan: { type: bruco, target: '${target}', fftLength: '${fftLength}' }
  save: { type: write, path: bruco.h5 }
  table: { type: write, path: findings.csv }
  page: { type: report, path: bruco.html }
