import { chooseBackend } from '../../src/dsp/backend/backend.js';

/** Set where the tests run on another build of the native kernels, such as one with sanitizers. */
export const NATIVE_FOLDER = process.env.STRAINFLOW_TEST_NATIVE;

/** Each back end that runs here, once, the fastest first. The last is plain JavaScript. */
export const BACKENDS = ['avx512', 'avx2', 'base', 'wasm', 'portable']
  .map((setting) => ({ setting, ...chooseBackend(setting, NATIVE_FOLDER) }))
  .filter(({ title }, at, all) => title !== all[at + 1]?.title);
