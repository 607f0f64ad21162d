import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { Journal } from '../../src/core/element/journal.js';
import { FrequencySeries, writeReport, Table } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

const MARKUP = `</title></script><script>document.title = 'ran'</script><img src=x onerror="document.title = 'ran'">'"&`;

it("works offline in a browser, and shows users' text as text", async () => {
  const path = join(scratch(), 'report.html');
  const journal = new Journal();
  journal.addSkipped(MARKUP, MARKUP, MARKUP);
  journal.addWarning(MARKUP, MARKUP);
  journal.findings.set(MARKUP, [MARKUP]);
  const table = Table.fromRows(
    { [MARKUP]: '', level: 'V' },
    [9, 100, NaN, 1e-21].map((level) => ({ [MARKUP]: MARKUP, level })),
  );
  const spectrum = new FrequencySeries([1, 2, 3], { df: 1, name: MARKUP, unit: MARKUP });
  const records = [
    { kind: 'table', value: table },
    { kind: MARKUP, channel: MARKUP, value: spectrum },
  ];
  await writeReport(path, { title: MARKUP, records, journal });

  const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ offline: true, viewport: { width: 400, height: 800 } });
  const problems: string[] = [];
  page
    .on('console', (message) => problems.push(message.text()))
    .on('pageerror', ({ message }) => problems.push(message));
  await page.goto(pathToFileURL(path).href);

  expect([await page.title(), await page.locator('td').first().textContent()]).toEqual([MARKUP, MARKUP]);
  expect(await page.evaluate('[...document.images].map((image) => image.naturalWidth > 0)')).toEqual([true, true]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(400);
  await page.getByRole('button', { name: 'level [V]' }).click();
  expect(await page.locator('td.number').allTextContents()).toEqual(['100', '9', '1e-21', '']);
  expect(problems).toEqual([]);
});
