export { ptaCompare } from './compare.js';
export { ptaEstimate } from './estimate.js';
export { ptaGather } from './gather.js';
export { ptaSimulate } from './simulate.js';
