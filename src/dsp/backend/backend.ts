import type { Backend } from './interface.js';
import { portableBackend } from './portable.js';
import { loadWasmBackend } from './wasm.js';

export type { FftSegments as Segments, PolyphaseBank } from './interface.js';

let chosen: Backend | undefined;

/** The back end in use. `STRAINFLOW_BACKEND=portable` forces plain JavaScript. */
export function backend(): Backend {
  return (chosen ??=
    (process.env.STRAINFLOW_BACKEND === 'portable' ? undefined : loadWasmBackend()) ?? portableBackend);
}
