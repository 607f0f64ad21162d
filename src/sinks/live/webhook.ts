import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSink } from '../../core/element/define.js';
import type { Writer } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { Notifier } from '../../core/run/notifier.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Cell, Table } from '../../series/table.js';

type Row = Record<string, Cell>;

// The most rows in one request, and the most that may wait to be sent.
const BATCH = 100;
const QUEUE = 10_000;
// Milliseconds between attempts. Each pause is twice the last.
const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 30_000;

// Requests' worth of `timeout` for which recorded data waits for a server that takes nothing.
const PATIENCE = 6;

const BAD_URL = 'The address must begin with http:// or https://.';

const options = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: ({ input }) => (input === undefined ? undefined : BAD_URL) })
    .refine(
      (url) => !URL.canParse(url) || !new URL(url).username,
      'Give the secret in STRAINFLOW_WEBHOOK_TOKEN, not before an @.',
    )
    .describe('Where to post.'),
  timeout: seconds('How long one request may take.')
    .refine((value) => value.isBelow(3600), 'The timeout must be under an hour.')
    .prefault(5),
});

type Options = z.output<typeof options>;

/** Chat services read these three characters as markup, with which a channel's name could notify a whole room. */
const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Some services also take a bare `@channel` or `@name` for a mention. A space of no width after the @ prevents that. */
const unmentioned = (text: string): string => text.replaceAll('@', '@\u200b');

/** A row as a line of chat. Only the `message` that the user has put before an alert's text may mention anyone. */
function lineOf(row: Row): string {
  const line = String(row.message ?? JSON.stringify(row));
  const { alert, channel, message } = row;
  const hasPrefix = alert && message && typeof channel === 'string' && !line.startsWith(channel);
  const prefixLength = hasPrefix ? Math.max(line.indexOf(`: ${channel}`), 0) : 0;
  return escaped(line.slice(0, prefixLength) + unmentioned(line.slice(prefixLength)));
}

class Poster implements Writer {
  /** Unsent rows are in the checkpoint, so a restored run delivers them. */
  readonly state = { rows: [] as Row[], delivered: 0, dropped: 0 };
  private readonly closing = new AbortController();
  private readonly progress = new Notifier(this.closing.signal);
  private sending: Promise<void> | undefined;
  /** When the server began to fail, in milliseconds of `performance.now()`; undefined while it takes posts. */
  private failingSince: number | undefined;
  /** Rows that this run has given up, as opposed to those that a restored one had. */
  private dropped = 0;
  private isCheckpointed = false;

  constructor(
    private readonly options: Options,
    private readonly context: Context,
  ) {}

  async write({ records }: Frame): Promise<void> {
    const { state } = this;
    for (const row of records.flatMap(({ value }) => (value instanceof Table ? (value as Table).rows() : []))) {
      if (state.rows.length >= QUEUE) await this.waitUntilUnder(QUEUE);
      if (state.rows.length < QUEUE) state.rows.push(row);
      else this.drop(1);
    }
    if (state.rows.length > 0) this.sending ??= this.send();
  }

  async close(): Promise<void> {
    const { state } = this;
    await this.waitUntilUnder(1);
    this.closing.abort();
    await (this.sending ?? (state.rows.length > 0 && this.send()));
    const lost = state.dropped + state.rows.length;
    this.context.found([`Events delivered: ${state.delivered}`, ...(lost > 0 ? [`Not delivered: ${lost}`] : [])]);
    if (this.dropped + state.rows.length === 0) return;
    const kept =
      this.isCheckpointed && state.rows.length > 0 ? ` The checkpoint keeps ${state.rows.length} of them.` : '';
    throw new StrainflowError(
      `Events not delivered: ${this.dropped + state.rows.length}.${kept} Check the server, the url and the token.`,
    );
  }

  sync(): void {
    this.isCheckpointed = true;
  }

  /** A live feed waits only for a server that takes posts. Recorded data also waits out a short failure. */
  private async waitUntilUnder(rows: number): Promise<void> {
    const { live, signal } = this.context.run;
    const patience = live ? 0 : PATIENCE * this.options.timeout.toNumber() * 1000;
    while (this.state.rows.length >= rows && !signal.aborted) {
      if (performance.now() - (this.failingSince ?? Infinity) >= patience) return;
      this.sending ??= this.send();
      await this.progress.wait(FIRST_PAUSE);
    }
  }

  private drop(rows: number): void {
    this.state.dropped += rows;
    this.dropped += rows;
  }

  private async send(): Promise<void> {
    const { state } = this;
    const { signal } = this.closing;
    for (let pause = FIRST_PAUSE; state.rows.length > 0;) {
      const isLastChance = signal.aborted;
      const rows = state.rows.slice(0, BATCH);
      const outcome = await this.post(rows);
      this.failingSince = outcome === 'again' ? (this.failingSince ?? performance.now()) : undefined;
      this.progress.notify();
      if (outcome !== 'again') {
        state.rows.splice(0, rows.length);
        if (outcome === 'dropped') this.drop(rows.length);
        else state.delivered += rows.length;
        pause = FIRST_PAUSE;
      } else if (isLastChance) break;
      else {
        await sleep(pause, undefined, { signal }).catch(() => undefined);
        pause = Math.min(2 * pause, LONGEST_PAUSE);
      }
    }
    this.sending = undefined;
  }

  private async post(events: Row[]): Promise<'delivered' | 'dropped' | 'again'> {
    const { url, timeout } = this.options;
    // Messages show only the origin, because the rest of the address is often a secret.
    const { origin } = new URL(url);
    const token = process.env.STRAINFLOW_WEBHOOK_TOKEN;
    const text = events.map(lineOf).join('\n');
    try {
      const { ok, status, body } = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
        body: JSON.stringify({ text, events }),
        redirect: 'manual',
        signal: AbortSignal.timeout(timeout.times(1000).ceil()),
      });
      await body?.cancel();
      if (ok) return 'delivered';
      const isTransient = status >= 500 || status === 408 || status === 429;
      const outcome = isTransient ? 'The post is tried again.' : 'The events are dropped: check the url and the token.';
      this.context.warn(`${origin} answered ${status}. ${outcome}`);
      return isTransient ? 'again' : 'dropped';
    } catch (error) {
      const cause = messageOf((error as Error).cause ?? error);
      this.context.warn(`Cannot reach ${origin}: ${cause}. The post is tried again.`);
      return 'again';
    }
  }
}

/** Posts events, such as alerts, to a web address as JSON. */
export const webhook = defineSink({
  type: 'webhook',
  summary: 'Posts events, such as alerts, to a web address as JSON.',
  details:
    'The body is `{"text": …, "events": [rows]}`. Posts keep their order. While the server is down, up to ' +
    `${QUEUE} rows wait, and later ones are lost; recorded data first waits for ${PATIENCE} times \`timeout\`. A run that has not delivered every row ends with an error. \`STRAINFLOW_WEBHOOK_TOKEN\`, if set, ` +
    'is sent as a bearer token. Redirects are not followed.',
  options,
  example: { url: 'http://127.0.0.1:9000/alerts' },
  accepts: ['table'],
  open: (given, context) => new Poster(given, context),
});
