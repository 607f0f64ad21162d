# yaml-language-server: $schema=../schema.json
# Which channels explain the target's noise, in which bands, and what removing each would gain.
# For your own data, make `detector` a file source and name its target.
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
  page: { type: report, path: bruco.html, title: 'What explains the noise of ${target}' }
