version: 1
params:
  model: ../assets/models/simulated-detector.csv
  duration: 128
elements:
  strain: { type: simulate, duration: '${duration}', auxChannels: 0 }
  measured: { type: asd, channels: X1:STRAIN, fftLength: 2 }
  compared: { type: budget, model: '${model}' }
  save: { type: write, path: budget.h5 }
  page: { type: report, path: budget.html }
