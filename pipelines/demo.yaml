# yaml-language-server: $schema=../schema.json
version: 1
description: The main job, on the simulated detector. It conditions the strain, draws it, scans for couplings and reports.
params:
  seed: 1
  duration: 128
  auxChannels: 200
elements:
  detector: { type: simulate, seed: "${seed}", duration: "${duration}", auxChannels: "${auxChannels}" }

  strain: { type: highpass, cutoff: 10, channels: X1:STRAIN }
  white: { type: whiten }
  qscans: { type: plot, plotType: qtransform, plotStride: 6, frange: [20, 500], outputDir: qscans }
  spectrograms: { type: plot, from: strain, plotType: spectrogram, plotStride: 64, fftLength: 1, frange: [10, 1500], outputDir: spectrograms }

  bruco: { type: bruco, from: detector, target: X1:STRAIN, exclude: X1:STATE, fftLength: 2 }
  save: { type: write, path: bruco.h5 }
  report: { type: report, title: Noise survey of the simulated detector }
