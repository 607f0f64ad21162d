// The dashboard as one page, with its script and styles inside it.
import { pageAssets, policyFor } from '../../../plot/assets.js';

/** `policy` lets the page run its own script and reach its own server, and nothing else. */
export function dashboardPage(): { html: string; policy: string } {
  const { style, script } = pageAssets('dashboard');
  const html = [
    '<!doctype html><html lang="en"><head><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<link rel="icon" href="data:,"><title>strainflow monitor</title><style>${style}</style></head>`,
    `<body><noscript>The dashboard needs JavaScript.</noscript><script>${script}</script></body></html>`,
  ].join('\n');
  return { html, policy: `${policyFor([script])}; connect-src 'self'` };
}
