import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Whether a path is a folder that Zarr wrote, which counts as one file. */
export function isZarr(path: string): boolean {
  return ['.zgroup', '.zarray', 'zarr.json'].some((name) => existsSync(join(path, name)));
}
