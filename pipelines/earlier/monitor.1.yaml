version: 1
description: A live monitor of the simulated detector, with a dashboard. Change its source to watch a real site.
params:
  strain: X1:STRAIN
  state: X1:STATE
  pace: 1 # 1 is real time
  start: # now
  duration: # for ever
  reference: # a file with the spectrum to compare with
  port: # 8150, or any that is free
elements:
  detector: { type: simulate, pace: '${pace}', start: '${start}', duration: '${duration}', auxChannels: 12 }

  observing: { type: stateGate, channels: ['${strain}', '${state}'], state: '${state}', bits: [0, 1] }
  strain: { type: select, channels: '${strain}' }
  segments: { type: stateSegments, from: detector, channels: '${state}', bits: [0, 1], outputStride: 10 min }

  white: { type: whiten, from: strain, zeroPhase: false, highpass: 10, warmup: 8 }
  glitches: { type: triggers, whiten: false, stride: 1, margin: 1 }

  spectrum: { type: asd, from: strain, fftLength: 2, outputStride: 2, averaging: sliding, averagingTime: 32 }
  spectrogram: { type: spectrogram, from: strain, stride: 1, fftLength: 0.5 }
  range: { type: range, from: strain, stride: 4, fftLength: 2 }
  bands: { type: blrms, from: strain, bands: [[14, 24], [80, 100]] }

  clean: { type: gate, from: strain }
  gated: { type: events }
  sensors: { type: select, from: detector, exclude: ['${strain}', '${state}'] }
  scan:
    type: bruco
    from: [clean, sensors]
    target: '${strain}'
    fftLength: 1
    outputStride: 8
    averaging: sliding
    averagingTime: 64

  lowRange: { type: alert, from: range, below: 100, hold: 8, hysteresis: 10, message: The range is low }
  rumble: { type: alert, from: bands, channels: '*_80_100', above: 2e-22, hysteresis: 5e-23 }
  newCoupling: { type: alert, from: scan, newlyCoherent: 0.5, frange: [10, 1000], hold: 16 }

  page:
    type: dashboard
    from: [range, white, bands, detector, spectrogram, spectrum, glitches, gated, scan, segments, lowRange, rumble, newCoupling]
    port: '${port}'
    reference: '${reference}'
