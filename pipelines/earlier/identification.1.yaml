version: 1
description: The frequency response from one channel to another, with a Bode plot and a verdict on its quality.
params:
  source: { type: simulate, gap: false, glitches: false } # --set 'source={type: file, path: sweep.h5}'
  input: X1:PEM-TABLE_ACC
  output: X1:STRAIN
  method: welch # or correlation, for channels at one rate
  fftLength: 2
  maxLag: 1
  frange: # all; the simulated coupling is in 80,100
elements:
  data: ${source}
  response:
    type: systemIdentification
    input: ${input}
    output: ${output}
    method: ${method}
    fftLength: ${fftLength}
    maxLag: ${maxLag}
    frange: ${frange}
  result: { type: write, path: response.h5 }
  table: { type: write, path: response.csv }
  figures: { type: plot, path: response.png }
  report: { type: report, path: identification.html, title: System identification }
