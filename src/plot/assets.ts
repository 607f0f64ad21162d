// The styles and scripts that pages carry inside them, so that they need no network.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '../dsp/package-file.js';

// A browser normalizes a script's line breaks before it hashes it for the content security policy.
const read = (path: string): string => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

/** What the build made of a page of `src/web`. The script can stand inside a `<script>` element. */
export function pageAssets(page: 'report' | 'dashboard'): { style: string; script: string } {
  const script = read(packageFile(`dist/web/${page}.js`)).replace(/<(?=\/script|!--)/gi, '\\x3c');
  return { style: read(packageFile(`dist/web/${page}.css`)), script };
}

/** A content security policy under which a page runs these scripts and no other, and fetches nothing. */
export function policyFor(scripts: readonly string[]): string {
  const hashes = scripts.map((script) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`);
  return `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src ${hashes.join(' ')}`;
}
