version: 1
description: GW150914 in both LIGO detectors, from GWOSC's 32 s files. Name yours with --set data='*.hdf5'.
params:
  data: ../../shared/data/gwosc-hdf5/*-1126259446-32.hdf5 # the public data beside a clone
elements:
  strain: { type: file, path: "${data}" }
  white: { type: whiten, fftLength: 4 }

  band: { type: bandpass, low: 35, high: 350 }
  merger: { type: crop, start: 1126259462.2, end: 1126259462.5 }
  waveforms: { type: plot, layout: stack, description: GW150914 }

  energy: { type: qtransform, from: white, frange: [20, 500], gps: 1126259462.4, outputStride: 32, outputRate: 512, fres: 256 }
  chirp: { type: crop, start: 1126259462, end: 1126259462.75 }
  qscans: { type: plot, description: GW150914_QSCAN }

  noise: { type: asd, from: strain, fftLength: 4 }
  report: { type: report, title: GW150914 }
