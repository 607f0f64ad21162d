// Installs the locked packages when they are missing or older than the lock file, so a fresh clone needs only Node.
import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';

/** @type {(path: string) => number} */
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// With NODE_ENV=production, npm installs without the compilers.
if (
  !existsSync('node_modules/typescript') ||
  modified('node_modules/.package-lock.json') < modified('package-lock.json')
) {
  // A script inherits the flags of the npm that runs it, such as those of `npm link` or `npm pack --dry-run`.
  const flags = '--prefix . --no-global --no-dry-run --include=dev --ignore-scripts --no-audit --no-fund';
  execSync(`npm ci ${flags}`, { stdio: ['ignore', 2, 2] });
}
