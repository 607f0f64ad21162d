import Papa from 'papaparse';

/** Offers rows as a CSV file. Numbers keep every digit, and no text is taken for a formula by a spreadsheet. */
export function downloadCsv(name: string, headings: readonly string[], rows: readonly (readonly unknown[])[]): void {
  const text = Papa.unparse([headings, ...rows], { escapeFormulae: true, newline: '\n' });
  // The byte-order mark makes Excel read the units' signs as UTF-8.
  const href = URL.createObjectURL(new Blob(['\ufeff', text, '\n'], { type: 'text/csv' }));
  const download = `${name.replace(/[^\p{L}\p{N}]+/gu, '_').slice(0, 60)}.csv`;
  Object.assign(document.createElement('a'), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
