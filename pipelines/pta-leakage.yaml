# yaml-language-server: $schema=../schema.json
# Does anisotropy in some frequency bins of a pulsar timing array leak into the others?
version: 1
params:
  window: baseline # or corrected
  case: Inject_Low4_Recon_High # or Inject_Low4_Recon_Mid, Inject_Low4_Recon_All, Inject_Mid_Recon_Edges
  pulsars: 200
  runs: 500
  seed: 0
  injectionBins: # in place of the case's, such as 0-2
  reconstructionBins: # such as 0-4,10-14
  inject: # dipole (the default), quadrupole or none
  coefficients: # or your own, such as [[1, 1, 0.1]]
  lmax:
  years: 16
  bins: 15
  nside: 12
elements:
  sky:
    type: ptaSimulate
    window: ${window}
    case: ${case}
    pulsars: ${pulsars}
    runs: ${runs}
    seed: ${seed}
    injectionBins: ${injectionBins}
    reconstructionBins: ${reconstructionBins}
    inject: ${inject}
    coefficients: ${coefficients}
    lmax: ${lmax}
    years: ${years}
    bins: ${bins}
    nside: ${nside}
  fit: { type: ptaEstimate }
  study: { type: ptaGather }
  arrays: { type: write, path: pta.npz }
  summary: { type: write, path: pta.txt }
  figures: { type: plot, path: pta.png }
  report: { type: report, path: pta.html, maxFigures: 0, title: Frequency leakage in a pulsar timing array }
