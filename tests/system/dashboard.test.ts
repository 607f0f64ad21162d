import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dashboard, Pipeline, Ratio, SeriesBuffer, stateGate, Table, toGps } from '../../src/index.js';
import { start } from '../support/cli.js';
import { serve, served, updates } from '../support/dashboard.js';
import { handFed, second, until } from '../support/live.js';
import { scratch } from '../support/scratch.js';

async function open(url: string) {
  const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  const [errors, requests] = [[] as string[], [] as string[]];
  page.on('pageerror', ({ message }) => errors.push(message)).on('request', (request) => requests.push(request.url()));
  page.on('console', (line) => /Content.Security/.test(line.text()) && errors.push(line.text()));
  await page.goto(url);
  const shows = (selector: string, text: RegExp) =>
    until(async () => text.test((await page.locator(selector).allInnerTexts()).join('\n')));
  return { page, errors, requests, shows };
}

describe('the dashboard', () => {
  it('shows every part of the ready monitor in Chromium, from its own server alone', async () => {
    const folder = scratch();
    writeFileSync(join(folder, 'design.txt'), '10 1e-22\n100 4e-24\n2000 1e-23\n');
    const settings = ['pace=6', 'port=0', 'start=1400000152', `reference=${join(folder, 'design.txt')}`];
    const { child, output, done } = start(['run', 'monitor', ...settings.flatMap((one) => ['--set', one])], {
      cwd: folder,
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const url = (await until(() => /http:[^"]+/.exec(output.stderr)))[0];
    const { page, errors, requests, shows } = await open(url);
    // Data from another year is never green.
    await shows('#status.warn', /^In state[^]*far behind the clock[^]*observing: in state/);
    await shows('#triggers', /16:55:53\s+1400000171\.2/);
    await shows('#gates', /X1:STRAIN/);
    await shows('#alerts', /BLRMS_80_100 is above/);
    await shows('.result', /Range gained \[Mpc\][^]*X1:PEM-MAINS_VOLTAGE\s+line\s+[\d.]+\s+[\d.]+\s+60\s/);
    await shows('.range strong', /^[12]\d\d Mpc/);
    await shows('#spectrum', /The reference is .* in the file design\.txt/);
    const lead = (await page.locator('#lead').boundingBox())!;
    expect(lead.y + lead.height).toBeLessThan(1080);

    await page.locator('#latest button').last().click();
    await shows('#scan', /GPS 1400000171\.2[^]*Q-scan at Q[^]*whitened/);
    expect(await page.textContent('#graph svg')).toMatch(/white whitenload [\d.]+%, lag [\d.]+ s/);
    const painted = (section: string, test: string) =>
      page.evaluate(`(() => {
        const canvas = document.querySelector('#${section} canvas');
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((r, at) => at % 4 === 0 && ((r, g, b) => ${test})(r, data[at + 1], data[at + 2])).length;
      })()`);
    expect(await painted('spectrum', 'b > r + 100'), 'the spectrum').toBeGreaterThan(500);
    expect(await painted('spectrum', 'r > b + 100'), 'the reference').toBeGreaterThan(100);
    expect(await painted('spectrogram', 'b > r + 50'), 'the spectrogram').toBeGreaterThan(5000);
    expect(await painted('traces', 'b > r + 100'), 'a trace').toBeGreaterThan(50);
    expect(await painted('q-scan', 'r > 200 && g > 200 && b < 100'), 'the glitch').toBeGreaterThan(20);

    // One drag zooms every time axis, and the address keeps that, a search, a pin and the trigger.
    const picture = page.locator('#spectrogram .u-over');
    await picture.dragTo(picture, { sourcePosition: { x: 200, y: 99 }, targetPosition: { x: 400, y: 99 } });
    await page.getByLabel('Find channels').fill('table acc');
    await shows('#traces', /1 to 1 of 1 found/);
    await page.getByLabel('Pin X1:PEM-TABLE_ACC').click();
    await page.reload();
    await shows('#pinned', /X1:PEM-TABLE_ACC/);
    await shows('#scan', /Q-scan at Q/);
    expect(await page.getByLabel('Find channels').inputValue()).toBe('table acc');
    expect(await page.getByText('Show all').count(), 'zoomed charts').toBe(5);

    await shows('.result', /Glitch witnesses[^]*X1:STRAIN had (no|\d+) glitch/);
    await page.setViewportSize({ width: 390, height: 844 });
    const cutOff = `[...document.querySelectorAll('html, .scrolls, .tile, .panel')].filter((one) => one.scrollWidth > one.clientWidth)`;
    await until(async () => (await page.evaluate(`${cutOff}.length`)) === 0);
    expect(await page.locator('[data-title] [data-title]').count(), 'cells with two labels').toBe(0);
    expect(errors).toEqual([]);
    expect(requests.filter((one) => !one.startsWith(url))).toEqual([]);
    child.kill('SIGTERM');
    expect((await done).code).toBe(0);
  });

  it('shows names as text, and reconnects by itself with its token', async () => {
    const name = '<img src=x onerror="document.title=1">';
    const first = await serve({ token: 'sesame', title: '</script><b>' });
    first.queue.push(second(5, [name]), second(8, [name]));
    const { page, errors, shows } = await open(`${first.url}?token=sesame`);
    await shows('#alerts', /<img src=x/);
    await shows('#traces', /<img src=x/);
    await shows('#gaps', /2\s+<img src=x.*\s+no data/);
    expect([await page.title(), await page.locator('img, b').count()]).toEqual(['</script><b>', 0]);
    await first.run.stop();
    await shows('#status.bad', /No connection/);
    const next = await serve({ token: 'sesame', port: Number(new URL(first.url).port) });
    next.queue.push(second(900, ['AFTER']));
    await shows('#traces', /^(?![^]*<img)[^]*AFTER/);
    expect(errors).toEqual([]);
  });

  it('is green only while recent data comes in the wanted state, and shows any result with its age', async () => {
    const { queue, source } = handFed();
    const pipeline = new Pipeline();
    pipeline
      .from(source)
      .pipe(stateGate({ state: 'STATE', bits: [0] }))
      .to(dashboard({ port: 0, staleAfter: 3 }));
    const { page, errors, shows } = await open((await served(pipeline)).url);
    await shows('#status.bad', /^No data yet/);
    let time = toGps('now').toNumber() - 20;
    const push = (state: number, records: object[] = []) => {
      const frame = second(time);
      const channels = new Map(frame.channels).set('STATE', [
        new SeriesBuffer({ offset: time++, rate: 1, data: [state] }),
      ]);
      queue.push({
        ...frame,
        channels,
        records: records.map((value) => ({ ...frame, kind: 'glitchWitnesses', value })),
      });
    };
    push(1, [{ table: () => Table.fromRows({ channel: '', efficiency: '%' }, [{ channel: 'H1:W', efficiency: 41 }]) }]);
    await shows('#status.good', /^In state/);
    await shows('.result:not(.old)', /Glitch witnesses[^]*\d s old[^]*efficiency \[%\]\s+H1:W\s+41/);
    for (let count = 0; count < 20; count++) push(2);
    await shows('#status.bad', /^Out of state[^]*STATE is 2, but needs bit 0 on/);
    await shows('.result.old', /2\d s old/);
    await shows('.trace.old h2', /^A$/);
    push(NaN);
    await shows('#status.bad', /^State unknown[^]*STATE has a gap/);
    await shows('#status.bad', /^No data for \d+ s[^]*nothing comes from 'test'/);
    expect(await page.title()).toMatch(/^No data/);
    push(1);
    await shows('#status.warn', /^In state[^]*Not current: stateGate/);
    expect(errors).toEqual([]);
  });

  it('runs on past a page that does not read, and then brings it up to date', async () => {
    const { queue, seen, request } = await serve({ history: 150 });
    const names = ['A', ...Array.from({ length: 63 }, (_, at) => `C${at}`)];
    const stalled = await request('events');
    const eager = updates(await request('events'));
    const rounds = 16;
    for (let round = 0; round < rounds; round++) {
      const [start, end] = [Ratio.of(150 * round), Ratio.of(150 * round + 150)];
      const buffers = [new SeriesBuffer({ offset: start, rate: 4, data: Array(600).fill(-Math.PI) })];
      queue.push({ start, end, channels: new Map(names.map((name) => [name, buffers])), records: [] });
      while ((await eager.next()).value.time !== end.toNumber());
    }
    expect(seen.position()).toBe(150 * rounds);
    const times = new Set();
    for await (const { time } of updates(stalled)) if (times.add(time).has(150 * rounds)) break;
    expect(times.size).toBeLessThan(rounds);
  });
});
