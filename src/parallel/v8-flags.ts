// Flags that suit V8 to our work. They hold for the whole process, and saved bytecode fits only the flags of its making.
import { setFlagsFromString } from 'node:v8';

// Optimising code that runs only as a job starts or ends took a fifth of a short scan's processor time.
const LATE_COMPILING = ['--interrupt-budget=600000', '--wasm-tiering-budget=30000000'];

// Samples count against a heap's limit, so a small heap is collected for every 30 MB that is read. V8 reads this flag
// only as a thread starts, and a worker's own options cannot give it.
const ROOMY_HEAP = '--initial-old-space-size=128';

/** Has V8 optimise only what is very hot. That of later versions of Node has other flags, and a cheaper compiler. */
export function compileLate(): void {
  if (process.versions.node.startsWith('20.')) for (const flag of LATE_COMPILING) setFlagsFromString(flag);
}

/** Call it before workers start. */
export function setWorkerFlags(): void {
  compileLate();
  setFlagsFromString(ROOMY_HEAP);
}
