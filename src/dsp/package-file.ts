import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// Found by the package's own name, since the bundle does not keep the folders of the source.
const ROOT = dirname(createRequire(import.meta.url).resolve('strainflow/package.json'));

/** The path of a file that ships with the package, such as `dist/kernels.wasm`. */
export function packageFile(path: string): string {
  return join(ROOT, path);
}
