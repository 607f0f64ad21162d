// The scripts and styles of a report, and the widgets that results add to it.
import { existsSync } from 'node:fs';
import { StrainflowError } from '../../core/errors.js';
import { packageFile } from '../../dsp/package-file.js';
import { asset, policyFor, uplot } from '../assets.js';
import { Html, markup } from './html.js';

const exists = (name: string): boolean => existsSync(packageFile(`assets/${name}`));

/** The element in which a widget is mounted, followed by its data as JSON. */
export function widgetOf(name: string, data: unknown): Html {
  if (!/^[a-z0-9-]+$/.test(name) || !exists(`widgets/${name}.js`)) {
    throw new StrainflowError(`There is no widget '${name}'. Name a script of assets/widgets.`);
  }
  const json = JSON.stringify(data ?? null, (_, value: unknown) =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value,
  );
  const script = new Html(json.replaceAll('<', '\\u003c'));
  return markup`<div class="widget" data-widget="${name}"></div><script type="application/json">${script}</script>`;
}

/** What goes in the head of a page with these widgets, and at the end of its body. No other script can run in it. */
export function assetsOf(widgets: ReadonlySet<string>): { head: Html; foot: Html } {
  const styles = [asset('report.css')];
  const scripts = [asset('report.js')];
  if (widgets.size > 0) {
    const charts = uplot();
    styles.push(charts.style);
    scripts.push(charts.script);
  }
  for (const name of widgets) {
    if (exists(`widgets/${name}.css`)) styles.push(asset(`widgets/${name}.css`));
    const script = asset(`widgets/${name}.js`);
    scripts.push(`((registerWidget) => {\n${script}\n})((mount) => mountWidgets('${name}', mount));`);
  }
  const inlined = scripts.map((script) => script.replace(/<(?=\/script|!--)/gi, '\\x3c'));

  return {
    head: markup`<meta http-equiv="Content-Security-Policy" content="${policyFor(inlined)}">\n<style>${new Html(styles.join('\n'))}</style>`,
    foot: markup`${inlined.map((script) => markup`<script>${new Html(script)}</script>\n`)}`,
  };
}
