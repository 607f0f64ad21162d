version: 1

params:
  channel: X1:STRAIN
  low: 30 # hertz
  high: 300

elements:
  data: { type: simulate, start: 1400000016, duration: 32, channels: '${channel}' }

  white: { type: whiten }
  band: { type: bandpass, low: '${low}', high: '${high}' }
  waveform: { type: plot, path: whitened.png }

  qscans: { type: plot, from: data, plotType: qtransform, plotStride: 8, outputDir: qscans }

  noise: { type: asd, from: data, fftLength: 4 }
  save: { type: write, path: asd.h5 }

  report: { type: report, title: My first pipeline }
