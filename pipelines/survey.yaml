# yaml-language-server: $schema=../schema.json
# Every search for the causes of a target's noise, and one list of what they find.
# For your own data, make `site` a file source, and name its target and its locked state.
version: 1
description: Names the causes of noise in a simulated site, by coherence, glitches, sidebands, lines, scattering and trends.
params:
  target: X1:STRAIN
  when: '{X1:GRD-LOCK_STATE_N} == 600'
  planted: # all causes
  seed: 0
  auxChannels: 48
  duration: 600
elements:
  site:
    type: simulate
    scenario: site
    planted: '${planted}'
    seed: '${seed}'
    auxChannels: '${auxChannels}'
    duration: '${duration}'
    when: '${when}'

  # The false-alarm rates add up to that of the whole survey, 1%. Slow series have the least evidence, and get the most.
  coherence: { type: bruco, from: site, target: '${target}', falseAlarm: 0.001 }
  sidebands: { type: sidebands, from: site, target: '${target}', falseAlarm: 0.001 }
  lines: { type: wanderingLines, from: site, target: '${target}', falseAlarm: 0.002 }
  scattering: { type: scattering, from: site, target: '${target}', falseAlarm: 0.001 }
  trends: { type: slowCauses, from: site, target: '${target}', falseAlarm: 0.004 }

  # Long strides and coarse tiles are quicker than the usual ones, and lose a little of a glitch's SNR.
  fast: { type: select, from: site, minRate: 64 }
  white: { type: whiten, stride: 32, overlap: 0 }
  triggers: { type: triggers, frange: [10, 2048], qrange: [4, 27], mismatch: 0.35, stride: 28, blockLength: 32 }
  glitches: { type: glitchWitnesses, from: [triggers, coherence], target: '${target}', falseAlarm: 0.001 }

  causes: { type: rankCauses, from: [coherence, glitches, sidebands, lines, scattering, trends] }
  findings: { type: write, path: findings.json }
  report: { type: report, from: causes, title: 'Survey of ${target}' }
