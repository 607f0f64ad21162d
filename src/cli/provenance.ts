// What made a file, as `info` prints it.
import { listNames } from '../core/errors.js';
import { rounded } from '../core/text.js';
import { type Provenance, specText, type Times } from '../series/provenance.js';
import { indented } from './terminal.js';

const MAX_LISTED = 5;

function timeLines({ of, start, end, secondsUsed, secondsLeftOut = 0, leftOut, secondsUnlisted }: Times): string[] {
  const used =
    secondsUsed === undefined ? '' : `, ${rounded(secondsUsed, 9)} s used, ${rounded(secondsLeftOut, 9)} s left out`;
  const gaps = leftOut.slice(0, MAX_LISTED).map((gap) => `left out GPS ${gap.start} to ${gap.end}: ${gap.reason}`);
  const more = leftOut.length > MAX_LISTED || secondsUnlisted ? ['and more, of which --json gives the first 100'] : [];
  return [`times of ${of}: GPS ${start} to ${end}${used}`, ...indented([...gaps, ...more])];
}

export function provenanceLines({ version, elements, times, unlistedChannels }: Provenance): string[] {
  const spec = elements.flatMap((element) => {
    const { given, defaults } = specText(element);
    const { count = 0, listed = [] } = element.files ?? {};
    const names = listed.map(({ name }) => name);
    const files = count > MAX_LISTED ? `${count} files, from ${names[0]} to ${names.at(-1)}` : listNames(names);
    return [
      given,
      ...indented([...(defaults ? [`defaults: ${defaults}`] : []), ...(count ? [`input: ${files}`] : [])]),
    ];
  });
  const others = unlistedChannels ? [`${unlistedChannels} more channels have other times`] : [];
  return [`made by strainflow ${version}:`, ...indented([...spec, ...times.flatMap(timeLines), ...others])];
}
