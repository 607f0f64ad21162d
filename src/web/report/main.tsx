// A report is whole without this script. It makes the tables sort, the pictures enlarge, and draws the widgets.
import { type JSX, render } from 'preact';
import type { PageTable } from '../../plot/report/tables.js';
import type { PageScan } from '../../transforms/bruco/page-data.js';
import { Bruco } from './bruco.js';
import { ReportTable } from './table.js';
import { unpackScan } from './scan.js';

const VIEWS: Record<string, (data: never) => JSX.Element | Promise<JSX.Element>> = {
  table: (table: PageTable) => <ReportTable {...table} />,
  bruco: async (packed: PageScan) => <Bruco scan={await unpackScan(packed)} />,
};

async function mount(place: HTMLElement): Promise<void> {
  const view = await VIEWS[place.dataset.view ?? ''](JSON.parse(place.nextElementSibling?.textContent ?? '') as never);
  place.replaceChildren();
  render(view, place);
}

/** Puts a picture in a button, which shows it at its full size. */
function makeEnlargeable(image: HTMLImageElement): void {
  const button = Object.assign(document.createElement('button'), { ariaPressed: 'false', title: 'Enlarge or shrink' });
  button.addEventListener('click', () => {
    button.ariaPressed = String(button.closest('figure')?.classList.toggle('enlarged'));
    button.scrollIntoView({ block: 'nearest' });
  });
  image.replaceWith(button);
  button.append(image);
}

document.querySelectorAll<HTMLImageElement>('figure img').forEach(makeEnlargeable);
for (const place of document.querySelectorAll<HTMLElement>('[data-view]')) void mount(place);
