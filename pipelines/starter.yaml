# yaml-language-server: $schema=../schema.json
#
#   strainflow check FILE      finds mistakes, and reads no data
#   strainflow run FILE        writes into output/, or the folder after --out
#   strainflow elements TYPE   explains an element's options; without TYPE it lists the elements
version: 1

# Values that '${name}' stands for. Change one for a run with --set name=value.
params:
  channel: X1:STRAIN
  low: 30 # hertz
  high: 300

# Each element is fed by the nearest earlier one that is no sink, unless `from` names another.
elements:
  # The simulated detector, with a chirp at GPS 1400000041. For data of your own, use the second line instead.
  # `strainflow info FILE` gives a file's channels and times.
  data: { type: simulate, start: 1400000016, duration: 32, channels: '${channel}' }
  # data: { type: file, path: 'frames/*.gwf', channels: '${channel}' }

  # Whiten, keep a band and draw it. The extension picks the format: .png, .svg or .pdf.
  white: { type: whiten }
  band: { type: bandpass, low: '${low}', high: '${high}' }
  waveform: { type: plot, path: whitened.png }

  # A second branch: a Q-scan of every 8 s, in files named by their time.
  qscans: { type: plot, from: data, plotType: qtransform, plotStride: 8, outputDir: qscans }

  # A third: the amplitude spectral density, saved in GWpy's layout. Try .csv or .npz too.
  noise: { type: asd, from: data, fftLength: 4 }
  save: { type: write, path: asd.h5 }

  # A fourth: a search for bursts, such as the chirp.
  events: { type: triggers, from: data }

  # One page, which opens with the loudest burst and the waveform, and has the spectrum and every figure above.
  report: { type: report, from: [events, noise], lead: waveform, title: My first pipeline }
