/* global registerWidget, uPlot, document, ResizeObserver */
// Bruco's interactive view: zoom the spectrum, point at a bin for its channels, search and sort them.

// Rows in the page at once, so that it stays quick however many channels there are.
const SHOWN = 200;
const COLUMNS = [
  { key: 'name', title: 'Channel' },
  { key: 'peak', title: 'Largest coherence', text: (value) => (value > 0 ? value.toFixed(3) : '') },
  { key: 'frequency', title: 'At [Hz]', text: (value) => (value > 0 ? short(value) : '') },
  { key: 'bins', title: 'Significant bins', text: String },
  { key: 'status', title: 'Status' },
];

const short = (value) => String(Number(value.toPrecision(5)));

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addRow(body, cells, className = '') {
  const row = add(body, 'tr', { className });
  for (const [textContent, isNumber] of cells) add(row, 'td', { textContent, className: isNumber ? 'number' : '' });
  return row;
}

/** One entry for each channel, from the bins between two frequencies. */
function channelsIn(data, low, high) {
  const entries = data.channels.map((name, index) => ({ index, name, peak: 0, frequency: 0, bins: 0, status: '' }));
  const consider = (index, bin, coherence) => {
    const frequency = data.frequencies[bin];
    if (index < 0 || frequency < low || frequency > high) return;
    if (coherence > data.thresholds[index]) entries[index].bins++;
    if (coherence > entries[index].peak) Object.assign(entries[index], { peak: coherence, frequency });
  };
  data.channel.forEach((index, at) => consider(index, Math.floor(at / data.topN), data.coherence[at]));
  for (let at = 0; at < data.outranked.length; at += 3) consider(...data.outranked.slice(at, at + 3));
  const found = new Set(data.findings.flatMap((one) => (one.high < low || one.low > high ? [] : one.channels)));
  const unsafe = new Set(data.unsafe);
  for (const entry of entries) entry.status = unsafe.has(entry.name) ? 'unsafe' : found.has(entry.name) ? 'found' : '';
  return entries;
}

/** Matches a part of a name in any case, with `*` for anything. */
function matcher(query) {
  const parts = query.trim().toLowerCase().split('*');
  return (name) => {
    let at = 0;
    return parts.every((part) => (at = name.toLowerCase().indexOf(part, at)) >= 0 && (at += part.length) >= 0);
  };
}

/** The searchable table. `choose` is given the index of a channel that is clicked. */
function channelTable(parent, data, choose) {
  const controls = add(parent, 'div', { className: 'controls wide' });
  const search = add(controls, 'input', {
    type: 'search',
    placeholder: 'Search channels',
    ariaLabel: 'Search channels',
  });
  const count = add(controls, 'span', { className: 'count' });
  const table = add(add(parent, 'div', { className: 'channels wide' }), 'table');
  const [header, body] = [add(add(table, 'thead'), 'tr'), add(table, 'tbody')];
  const view = { entries: [], band: '', key: 'peak', sign: -1, chosen: -1 };

  const draw = () => {
    const { key, sign } = view;
    const matches = matcher(search.value);
    const kept = view.entries.filter(({ name }) => matches(name));
    kept.sort((a, b) => (a[key] === b[key] ? a.index - b.index : a[key] < b[key] ? -sign : sign));
    count.textContent = `${Math.min(kept.length, SHOWN)} of ${kept.length} channels, ${view.band}. Click one to draw it.`;
    COLUMNS.forEach((column, at) => {
      header.cells[at].textContent = column.title + (column.key !== key ? '' : sign > 0 ? ' ▲' : ' ▼');
    });
    body.replaceChildren();
    for (const entry of kept.slice(0, SHOWN)) {
      const cells = COLUMNS.map(({ key, text }) => [text ? text(entry[key]) : entry[key], text]);
      const className = entry.index === view.chosen ? 'chosen' : entry.bins > 0 ? '' : 'chance';
      addRow(body, cells, className).addEventListener('click', () => {
        choose((view.chosen = view.chosen === entry.index ? -1 : entry.index));
        draw();
      });
    }
  };
  for (const { key, text } of COLUMNS) {
    add(header, 'th', { className: text ? 'number' : '' }).addEventListener('click', () => {
      Object.assign(view, { key, sign: view.key === key ? -view.sign : key === 'name' ? 1 : -1 });
      draw();
    });
  }
  search.addEventListener('input', draw);
  return (low, high) => {
    Object.assign(view, { entries: channelsIn(data, low, high), band: `${short(low)} to ${short(high)} Hz` });
    draw();
  };
}

/** The panel that lists one bin's channels. */
function binPanel(parent, data) {
  const panel = add(parent, 'div', { className: 'bin' });
  const title = add(panel, 'p', { textContent: 'Point at a bin. Drag to zoom, and double-click to go back.' });
  const body = add(add(panel, 'table'), 'tbody');
  return (bin) => {
    title.textContent = `${short(data.frequencies[bin])} Hz: ${Math.round(100 * data.total[bin])}% of the noise is explained`;
    body.replaceChildren();
    for (let at = bin * data.topN; at < (bin + 1) * data.topN && data.channel[at] >= 0; at++) {
      const cells = [[data.channels[data.channel[at]]], [data.coherence[at].toFixed(3), true]];
      addRow(body, cells, data.coherence[at] > data.thresholds[data.channel[at]] ? '' : 'chance');
    }
  };
}

/** The x values, and the curves of the two charts. A log axis has no place for bin 0. */
function curvesOf(data, chosen) {
  const each = (value) => data.frequencies.slice(1).map((_, at) => value(at + 1) || null);
  const outranked = new Map();
  for (let at = 0; at < data.outranked.length; at += 3) {
    if (data.outranked[at] === chosen) outranked.set(data.outranked[at + 1], data.outranked[at + 2]);
  }
  const own = (bin) => {
    const rank = chosen < 0 ? -1 : data.channel.slice(bin * data.topN, (bin + 1) * data.topN).indexOf(chosen);
    return rank < 0 ? (outranked.get(bin) ?? 0) : data.coherence[bin * data.topN + rank];
  };
  const part = (share) => each((bin) => data.asd[bin] * Math.sqrt(share(bin)));
  const x = data.frequencies.slice(1);
  // Strain is too small for the chart's own log scale, which rounds.
  const log = (values) => values.map((value) => (value === null ? null : Math.log10(value)));
  return [
    [x, ...[part(() => 1), part((bin) => data.total[bin]), part(own)].map(log)],
    [x, each((bin) => data.coherence[bin * data.topN]), each(() => data.threshold), each(own)],
  ];
}

registerWidget((element, data) => {
  const root = add(element, 'div', { className: 'bruco' });
  const holder = add(root, 'div', { className: 'charts' });
  const showBin = binPanel(root, data);
  const charts = [];
  const showBand = channelTable(root, data, (chosen) =>
    curvesOf(data, chosen).forEach((curves, at) => {
      const { min, max } = charts[at].scales.x;
      charts[at].setData(curves, false);
      charts[at].setScale('x', { min, max });
    }),
  );

  const power = (value) => (value === null ? '' : (10 ** value).toExponential(1));
  const logSplits = (chart, axis, min, max) =>
    splits(chart, axis, 10 ** min, 10 ** max)
      .map(Math.log10)
      .filter((tick) => max - min < 3 || Math.abs(tick - Math.round(tick)) < 1e-9);
  const chosen = { label: 'Chosen channel', stroke: '#e8710a', width: 2, points: { show: true, size: 3 } };
  const panels = [
    {
      height: 320,
      y: { label: `ASD [${data.unit}]`, splits: logSplits, values: (_, ticks) => ticks.map(power) },
      series: [
        { label: data.target, stroke: 'black' },
        { label: 'All findings', stroke: '#1f77b4', width: 2 },
        chosen,
      ].map((one) => ({ ...one, value: (_, value) => power(value) })),
    },
    {
      height: 230,
      y: { label: 'Coherence' },
      range: [0, 1],
      series: [
        { label: 'Best channel', stroke: '#555' },
        { label: 'Significant above', stroke: 'crimson', dash: [6, 4] },
        chosen,
      ],
    },
  ];
  const zoomed = (chart, key) => {
    if (key !== 'x') return;
    const { min, max } = chart.scales.x;
    if (chart === charts[0]) showBand(min, max);
    for (const other of charts) {
      if (other.scales.x.min !== min || other.scales.x.max !== max) other.setScale('x', { min, max });
    }
  };
  // Within a factor of ten a log axis has too few ticks of its own.
  const splits = (chart, _, min, max) => {
    if (max < 10 * min) {
      const step = [1, 2, 5, 10]
        .map((by) => by * 10 ** Math.floor(Math.log10((max - min) / 8)))
        .find((by) => 8 * by >= max - min);
      return Array.from({ length: 9 }, (_, at) => (Math.ceil(min / step) + at) * step).filter((tick) => tick <= max);
    }
    const decades = Array.from(
      { length: Math.log10(max / min) + 2 },
      (_, at) => 10 ** (Math.floor(Math.log10(min)) + at),
    );
    return decades.flatMap((decade) => [decade, 2 * decade, 5 * decade]).filter((tick) => tick >= min && tick <= max);
  };
  curvesOf(data, -1).forEach((curves, at) => {
    const { height, y, range, series } = panels[at];
    const x = { splits, filter: (_, ticks) => ticks, values: (_, ticks) => ticks.map(short) };
    const options = {
      width: holder.clientWidth,
      height,
      scales: { x: { time: false, distr: 3, range: (_, min, max) => [min, max] }, y: range ? { range } : {} },
      axes: [at > 0 ? { ...x, label: 'Frequency [Hz]' } : x, { ...y, size: 70 }],
      series: [{ label: 'Hz' }, ...series],
      hooks: {
        setScale: [zoomed],
        setCursor: [({ cursor }) => typeof cursor.idx === 'number' && showBin(cursor.idx + 1)],
      },
    };
    charts.push(new uPlot(options, curves, holder));
  });
  new ResizeObserver(() => {
    for (const chart of charts) chart.setSize({ width: holder.clientWidth, height: chart.height });
  }).observe(holder);
});
