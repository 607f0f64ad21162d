version: 1
elements:
  strain: { type: simulate, start: 1400000000, duration: 128, auxChannels: 0, couplings: false, glitches: false, gap: false }
  room: { type: signal, name: X1:PEM-MIC, unit: Pa, waveform: noise, amplitude: 0.001, start: 1400000000, duration: 128 }
  sweep: { type: signal, name: X1:SWEEP, unit: Pa, waveform: chirp, frequency: 20, start: 1400000064, duration: 64 }
  played: { type: impute, from: [room, sweep], method: constant }
  microphone: { type: sum, name: X1:PEM-MIC }
  muffled: { type: lowpass, cutoff: 150 }
  leak: { type: gain, factor: 1e-20, unit: strain }
  disturbed: { type: sum, from: [strain, leak], channels: [X1:STRAIN, X1:PEM-MIC] }
  couplings:
    type: coupling
    from: [microphone, disturbed]
    witness: X1:PEM-MIC
    background: [1400000000, 1400000060]
    injection: [1400000064, 1400000128]
    overlap: 1.5
    frange: [10, 500]
  save: { type: write, path: coupling.h5 }
  page: { type: report, path: coupling.html }
