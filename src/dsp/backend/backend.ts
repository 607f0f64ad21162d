// Chooses the fastest back end that works here, and remembers why.
import type { Backend } from './interface.js';
import { INSTRUCTION_SETS, type InstructionSet, loadAddon } from './native-addon.js';
import { nativeBackend } from './native.js';
import { portableBackend } from './portable.js';
import { loadWasmBackend } from './wasm.js';

export type { FftSegments as Segments, PolyphaseBank } from './interface.js';

interface Choice {
  readonly backend: Backend;
  /** Its name for people. */
  readonly title: string;
  /** Whole sentences. */
  readonly reasons: readonly string[];
}

const SETTINGS: readonly string[] = [...INSTRUCTION_SETS, 'wasm', 'portable'];
const VECTORS: Record<InstructionSet, string> = { avx512: 'AVX-512', avx2: 'AVX2', base: '128-bit vectors' };

/** `setting` is the fastest that may be taken. `folder` has the native builds, if they are not the package's own. */
export function chooseBackend(setting = '', folder?: string): Choice {
  const isKnown = SETTINGS.includes(setting);
  const reasons: string[] = [];
  if (isKnown) reasons.push(`STRAINFLOW_BACKEND is ${setting}, which allows nothing faster.`);
  else if (setting) reasons.push(`STRAINFLOW_BACKEND is ignored: '${setting}' is none of ${SETTINGS.join(', ')}.`);
  const wasm = setting === 'portable' ? undefined : loadWasmBackend();
  if (!wasm && setting !== 'portable') reasons.push('WebAssembly cannot start. Raise any ulimit -v to 4 GB.');
  const rest = { backend: wasm ?? portableBackend, title: wasm ? 'WebAssembly SIMD' : 'plain JavaScript', reasons };
  if (setting === 'wasm' || setting === 'portable') return rest;
  try {
    const { addon, set } = loadAddon(isKnown ? (setting as InstructionSet) : undefined, folder);
    if (set !== setting) reasons.push('The native kernels have loaded, with the widest vectors of this processor.');
    return { backend: nativeBackend(addon, rest.backend), title: `native, with ${VECTORS[set]}`, reasons };
  } catch (error) {
    reasons.push(
      `The native kernels, which are several times faster, did not load: ${(error as Error).message}.`,
      'To have them, run npm pack in a clone on a machine like this one that has a C++17 compiler, and install that.',
    );
    return rest;
  }
}

let chosen: Choice | undefined;

export function backendChoice(): Choice {
  return (chosen ??= chooseBackend(process.env.STRAINFLOW_BACKEND?.trim().toLowerCase()));
}

/** The back end in use. */
export function backend(): Backend {
  return backendChoice().backend;
}
