// The dashboard as one page, with its scripts and styles inside it.
import { asset, policyFor, uplot } from '../../../plot/assets.js';

// Each script depends only on those before it.
const SCRIPTS = ['common', 'charts', 'tables', 'graph', 'main'];

/** `policy` lets the page run its own script and reach its own server, and nothing else. */
export function dashboardPage(): { html: string; policy: string } {
  const charts = uplot();
  const script = [charts.script, ...SCRIPTS.map((name) => asset(`dashboard/${name}.js`))].join('\n');
  const html = asset('dashboard/index.html')
    .replace('<!-- style -->', () => `<style>${charts.style}${asset('dashboard/style.css')}</style>`)
    .replace('<!-- script -->', () => `<script>${script}</script>`);
  return { html, policy: `${policyFor([script])}; connect-src 'self'` };
}
