version: 1
description: Ranks channels by how strongly they go with a target, and draws the graph of their direct links.
params:
  source: { type: simulate, duration: 64 } # --set 'source={type: file, path: sensors.h5}'
  target: X1:PEM-TABLE_ACC
  measure: [pearson, kendall, distance, mic]
  exclude: X1:STATE # partial correlations are taken at the slowest rate
  threshold: 0.1
  topN: 50
elements:
  data: ${source}
  ranking: { type: association, target: '${target}', measure: '${measure}', exclude: '${exclude}' }
  result: { type: write, path: association.h5 }
  table: { type: write, path: association.csv }
  scores: { type: plot, path: association.png }

  partial: { type: partialCorrelation, from: data, exclude: '${exclude}' }
  matrix: { type: write, path: partial.h5 }
  heatMap: { type: plot, path: partial.png }
  links: { type: edges, threshold: '${threshold}', topN: '${topN}' }
  graph: { type: write, path: links.graphml }
  arcs: { type: plot, path: links.png }

  report: { type: report, from: [ranking, partial, links], path: association.html, title: Association }
