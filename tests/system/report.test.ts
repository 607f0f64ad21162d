import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { Journal } from '../../src/core/element/journal.js';
import { bruco, FrequencySeries, type Report, Table, writeReport } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { scenery } from '../support/witnessed.js';

const MARKUP = `</title></script><script>document.title = 'ran'</script><img src=x onerror="document.title = 'ran'">'"&`;
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true };

let browser: Browser;
beforeAll(async () => void (browser = await chromium.launch({ executablePath: '/usr/bin/chromium' })));
afterAll(() => browser.close());

/** Opens a report offline. The test fails if the page logs anything. */
async function opened(report: Report, options: BrowserContextOptions = {}) {
  const path = join(scratch(), 'report.html');
  await writeReport(path, report);
  const page = await browser.newPage({ offline: true, ...options });
  page.setDefaultTimeout(30_000);
  const problems: string[] = [];
  page
    .on('console', (message) => problems.push(message.text()))
    .on('pageerror', ({ message }) => problems.push(message));
  onTestFinished(() => expect(problems).toEqual([]));
  await page.goto(pathToFileURL(path).href);
  return { page, size: statSync(path).size };
}

const levels = (values: number[]) => ({
  kind: 'table',
  value: Table.fromRows(
    { [MARKUP]: '', level: 'V' },
    values.map((level) => ({ [MARKUP]: MARKUP, level })),
  ),
});

it("shows users' text as text, sorts by value, and downloads every digit", async () => {
  const journal = new Journal();
  journal.addSkipped(MARKUP, MARKUP, MARKUP);
  journal.addWarning(MARKUP, MARKUP);
  journal.findings.set(MARKUP, [MARKUP]);
  const spectrum = new FrequencySeries([1, 2, 3], { df: 1, name: MARKUP, unit: MARKUP });
  const records = [levels([Math.PI, 100, NaN, 1e-21, -Infinity]), { kind: MARKUP, channel: MARKUP, value: spectrum }];
  const { page } = await opened({ title: MARKUP, records, journal }, PHONE);

  expect([await page.title(), await page.locator('td').first().textContent()]).toEqual([MARKUP, MARKUP]);
  expect(await page.evaluate('[...document.images].map((image) => image.naturalWidth > 0)')).toEqual([true, true]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  await page.getByRole('button', { name: 'level [V]' }).tap();
  expect(await page.locator('td.number').allTextContents()).toEqual(['100', '3.1416', '1e-21', '-Infinity', '']);
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByText('CSV').first().press('Enter')]);
  expect(readFileSync(await file.path(), 'utf8')).toContain(`,${Math.PI}\n`);
  await page.locator('figure button').first().press('Enter');
  expect((await page.locator('.enlarged img').boundingBox())!.width).toBeGreaterThan(900);
});

it('has its figures and the first page of each table without scripts', async () => {
  const records = [levels(Array.from({ length: 30 }, (_, at) => at))];
  const { page } = await opened({ title: 'Plain', records }, { javaScriptEnabled: false });
  expect([await page.locator('tbody tr:visible').count(), await page.locator('img:visible').count()]).toEqual([20, 1]);
});

/** Two witnesses of bands, more copies of the target than a bin has places, a dead sensor and plain noise. */
function scanOf(plain: number, rate: number, fftLength: number) {
  const { white, band, mix, dict } = scenery(24, rate);
  const [low, high] = [white('low'), white('high')];
  const y = mix([1, white('y')], [5, band(low, 3, 6)], [5, band(high, 15, 25)]);
  const copies = Object.fromEntries(
    [1, 2, 3, 4, 5, 6].map((at) => [`copy${at}`, mix([1, y], [0.01, white(`copy${at}`)])]),
  );
  const value = dict({ y, low, [MARKUP]: high, ...copies, dead: y.map(() => 1) }, plain).apply(
    bruco({ target: 'y', fftLength }),
  );
  return { value, report: { title: 'Scan', records: [{ kind: 'bruco', value }] } };
}

it("Bruco's view pins a bin by touch, key and number, and unsafe channels hide no other", async () => {
  const { value, report } = scanOf(10, 64, 1);
  const { page } = await opened(report, PHONE);
  const pinned = page.getByLabel('Frequency of the pinned bin');
  const chart = page.locator('.u-over').first();
  const { width } = (await chart.boundingBox())!;
  await chart.tap({ position: { x: (width * Math.log2(4)) / 5, y: 100 } });
  await expect.poll(() => pinned.inputValue()).toBe('4');
  const cells = await page.locator('.bin td').allTextContents();
  expect([cells[0], cells.at(-1)]).toEqual(['low', 'unsafe']);
  expect(Number(cells[1])).toBeCloseTo(value.coherence('low', { asd: false }).valueAt(4), 2);

  await page.getByRole('application').first().press('ArrowRight');
  await expect.poll(() => pinned.inputValue()).toBe('5');
  await pinned.fill('20.2');
  await pinned.press('Enter');
  await expect.poll(() => page.locator('.bin td').first().textContent()).toBe(MARKUP);

  await page.getByLabel('Search Channels', { exact: true }).fill('dead');
  await expect.poll(() => page.locator('.channels td').last().textContent()).toMatch(/^skipped: .*flat/);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
});

it('draws any of 10,000 channels with its true peak, from a page that can be mailed', async () => {
  const { value, report } = scanOf(9992, 512, 2);
  const { page, size } = await opened(report);
  expect(size).toBeLessThan(5e6);
  const names = page.locator('.channels td:first-child');
  await expect.poll(() => names.count()).toBe(10);
  expect((await names.allTextContents()).slice(0, 2).sort()).toEqual([MARKUP, 'low']);

  const { channel, coherence, frequency } = value.ranked(Infinity, [0.5, Infinity]).at(-1)!;
  await page.getByLabel('Search Channels', { exact: true }).fill(channel);
  await page.locator('.channels').getByRole('button', { name: channel, exact: true }).press('Enter');
  await expect
    .poll(() => page.locator('.chosen-channel').textContent())
    .toContain(
      `${channel} peaks at ${Number(coherence.toPrecision(4))}, at ${frequency} Hz (the ring). Its curve is coarsened`,
    );

  await page.getByLabel('Search Channels', { exact: true }).fill('in a finding');
  const chart = page.locator('.u-over').first();
  const { width } = (await chart.boundingBox())!;
  const [sourcePosition, targetPosition] = [2, 8].map((hertz) => ({ x: (width * Math.log2(2 * hertz)) / 9, y: 100 }));
  await chart.dragTo(chart, { sourcePosition, targetPosition });
  await expect.poll(() => names.allTextContents()).toEqual(['low']);
});
