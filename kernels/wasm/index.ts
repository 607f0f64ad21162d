// The hot loops. They take byte addresses, allocate nothing and remember nothing: `src/dsp/backend/heap.ts` lays out the memory.
export { addCross, addPower, interleave, scaledPower } from './bins';
export { complexFft, realFft } from './fft';
export { polyphase, sosfilt } from './filters';
export { allFinite } from './finite';
export { columnMedians, median } from './median';
export { splines } from './splines';
export { tileEnergies } from './tiles';
export { product } from './product';
export { fftLines } from './lines';
export { addOuterProducts } from './outer';
