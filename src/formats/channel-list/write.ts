import { StrainflowError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import type { Channel } from '../../series/channels/channel.js';
import { ChannelList } from '../../series/channels/list.js';

function entryOf({ name, type, rate, safe, params }: Channel): string {
  if (/["\r\n]/.test(name)) {
    throw new StrainflowError(
      `${JSON.stringify(name)} has a quote or a line break, which no list can hold. Rename it.`,
    );
  }
  const quoted = /[\s,;#'=[]/.test(name) ? `"${name}"` : name;
  const safety = safe === undefined ? (params.safe ?? (params.fidelity && 'unknown')) : safe ? 'safe' : 'unsafe';
  return [type ? `${quoted},${type}` : quoted, rate?.toString(), safety, params.fidelity].filter(Boolean).join(' ');
}

/** The keys that a section sets for all its channels. */
function settingsOf({ frametype, unit, frequencyRange }: Channel): string {
  const [flow, fhigh] = frequencyRange?.map((edge) => (edge === Infinity ? 'Nyquist' : edge)) ?? [];
  const settings = Object.entries({ frametype, unit, flow, fhigh }).filter(([, value]) => value !== undefined);
  return settings.map(([key, value]) => `${key} = ${String(value).replace(/\s+/g, ' ')}\n`).join('');
}

function iniOf(list: ChannelList): string {
  const sections = new Map<string, { settings: string; entries: string[] }>();
  for (const channel of list) {
    const settings = settingsOf(channel);
    const group = (channel.group ?? 'channels').replace(/[\]:\r\n]/g, ' ');
    let title = group;
    // Channels of one group that differ in their settings need a section each.
    for (let count = 2; (sections.get(title)?.settings ?? settings) !== settings; count++) title = `${group} ${count}`;
    const section = sections.get(title) ?? { settings, entries: [] };
    sections.set(title, section);
    section.entries.push(`    ${entryOf(channel)}\n`);
  }
  const texts = [...sections].map(([title, one]) => `[${title}]\n${one.settings}channels =\n${one.entries.join('')}`);
  return texts.join('\n');
}

/** Writes a channel a line, with its rate and safety. A `.ini` or `.clf` file also keeps groups, bands and units. */
export function writeChannelList(path: string, channels: Iterable<Channel | string>): void {
  const list = new ChannelList(channels);
  const isIni = /\.(ini|clf)$/i.test(path);
  writeAtomically(path, isIni ? iniOf(list) : list.channels.map((channel) => `${entryOf(channel)}\n`).join(''));
}
