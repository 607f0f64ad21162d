// `strainflow/pta`: the pulsar-timing frequency-leakage study. See docs/pta.md.
export { PtaComparison } from './analysis/pta/comparison.js';
export { type PtaEstimate, PtaEstimator } from './analysis/pta/estimator.js';
export { drawPulsars, overlapMatrices, type PulsarArray } from './analysis/pta/pulsars.js';
export { PtaResult } from './analysis/pta/result.js';
export { type PtaRealization, PtaSimulator } from './analysis/pta/simulator.js';
export { type SkyDirection, harmonicIndex, pixelCenters, realHarmonics, skyMap } from './analysis/pta/sky.js';
export type { HarmonicStatistics } from './analysis/pta/statistics.js';
export { type PtaStudy, ptaStudy, type PtaStudyOptions } from './analysis/pta/study.js';
export * from './sources/pta/index.js';
export * from './transforms/pta/index.js';
