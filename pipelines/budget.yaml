# yaml-language-server: $schema=../schema.json
# A measured spectrum against the sum of a model's noise terms. This model lacks the mains lines, which stand out.
version: 1
params:
  model: ../assets/models/simulated-detector.csv
  duration: 128
elements:
  strain: { type: simulate, duration: '${duration}', auxChannels: 0 }
  measured: { type: asd, channels: X1:STRAIN, fftLength: 2 }
  compared: { type: budget, model: '${model}' }
  save: { type: write, path: budget.h5 }
  page: { type: report, path: budget.html, title: Noise budget against the measurement }
