// The script and style of a report, and the data that the script is given.
import { StrainflowError } from '../../core/errors.js';
import { pageAssets, policyFor } from '../assets.js';
import { type Content, Html, markup } from './html.js';

// The views of `src/web/report/main.tsx` that a result may ask for.
const WIDGETS = ['bruco'];

/** A place that shows `fallback` until the script draws the view there, followed by the view's data. */
export function viewOf(name: string, data: unknown, fallback: Content): Html {
  const json = JSON.stringify(data ?? null, (_, value: unknown) =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value,
  );
  const script = new Html(json.replaceAll('<', '\\u003c'));
  return markup`<div data-view="${name}">${fallback}</div><script type="application/json">${script}</script>\n`;
}

export function widgetOf(name: string, data: unknown): Html {
  if (!WIDGETS.includes(name)) throw new StrainflowError(`There is no widget '${name}'. Use ${WIDGETS.join(' or ')}.`);
  return viewOf(name, data, markup`<p class="note">This view needs a browser that runs scripts.</p>`);
}

/** What goes in the head of a page, and at the end of its body. No other script can run in it. */
export function pageParts(): { head: Html; foot: Html } {
  const { style, script } = pageAssets('report');
  return {
    head: markup`<meta http-equiv="Content-Security-Policy" content="${policyFor([script])}">\n<style>${new Html(style)}</style>`,
    foot: markup`<script>${new Html(script)}</script>\n`,
  };
}
