// Bundles each page of src/web into one script and one style sheet, which the page then carries inside it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';

const BANNER = '/*! May hold Preact, uPlot and Papa Parse (MIT licence), and parts of D3 (ISC licence). */';

function stylesIn(folder) {
  const names = readdirSync(folder).filter((name) => name.endsWith('.css'));
  // The theme comes first, so that the other sheets can override it.
  return names.sort((a, b) => Number(b === 'theme.css') - Number(a === 'theme.css')).map((name) => join(folder, name));
}

/** Gives the files that went into the scripts. */
export async function bundlePages() {
  const files = [];
  for (const page of readdirSync('src/web').filter((name) => existsSync(`src/web/${name}/main.tsx`))) {
    const { output } = await build({
      input: `src/web/${page}/main.tsx`,
      platform: 'browser',
      tsconfig: 'src/web/tsconfig.json',
      output: { file: `dist/web/${page}.js`, format: 'iife', minify: true, postBanner: BANNER },
    });
    files.push(...output[0].moduleIds);
    const styles = [
      'node_modules/uplot/dist/uPlot.min.css',
      ...stylesIn('src/web/shared'),
      ...stylesIn(`src/web/${page}`),
    ];
    writeFileSync(`dist/web/${page}.css`, styles.map((path) => readFileSync(path, 'utf8')).join('\n'));
  }
  return files;
}
