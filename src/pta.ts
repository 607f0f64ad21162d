// `strainflow/pta`: the pulsar-timing frequency-leakage study. See docs/pta.md.
export { PtaComparison } from './pta/comparison.js';
export { type PtaEstimate, PtaEstimator } from './pta/estimator.js';
export { drawPulsars, overlapMatrices, type PulsarArray } from './pta/pulsars.js';
export { PtaResult } from './pta/result.js';
export { type PtaRealization, PtaSimulator } from './pta/simulator.js';
export { type SkyDirection, harmonicIndex, pixelCenters, realHarmonics, skyMap } from './pta/sky.js';
export type { HarmonicStatistics } from './pta/statistics.js';
export { type PtaStudy, ptaStudy, type PtaStudyOptions } from './pta/study.js';
export * from './pta/elements.js';
