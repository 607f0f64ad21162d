# yaml-language-server: $schema=../schema.json
# Two saved results of pta-leakage side by side, without running either again.
version: 1
params:
  baseline: # --set baseline=FOLDER/pta.npz
  corrected:
elements:
  first: { type: file, path: '${baseline}' }
  second: { type: file, path: '${corrected}' }
  comparison: { type: ptaCompare, from: [first, second] }
  table: { type: write, path: comparison.csv }
  summary: { type: write, path: comparison.txt }
  figures: { type: plot, path: comparison.png }
  report: { type: report, path: comparison.html, maxFigures: 0, title: Pulsar-timing studies compared }
