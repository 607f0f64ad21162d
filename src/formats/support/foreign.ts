// Formats that people bring and that are not read, so that the error can say what the file is and what to do.
/* eslint-disable no-control-regex */
import { plainHead } from '../text/source.js';

const NO_SAMPLES = 'It holds no samples: give a file of data.';
const RESPONSE = 'It describes an instrument: give its poles and zeros to zpk.';
const BULLETIN = 'Export its events as CSV, with ObsPy.';
const CONVERT = 'Convert it to miniSEED with ObsPy.';

const SIGNATURES: readonly [signature: RegExp, what: string, remedy: string][] = [
  [/^PARE/, 'encrypted Parquet', 'Save it without encryption.'],
  [/^CDF[\x01\x02\x05]/, 'classic NetCDF', 'Save it as Zarr, with to_zarr in xarray.'],
  [/^root\0/, 'a ROOT file', 'Export its arrays to .npz with uproot.'],
  [/^SIMPLE {2}=/, 'FITS', 'Export its arrays to .npz with astropy.'],
  [/^\x0e\x03\x13\x01/, 'HDF4', 'Convert it with h4toh5.'],
  [/^\x80[\x02-\x05][^]/, 'a Python pickle', 'Save it as .npz or HDF5.'],
  [
    /^\xd0\xcf\x11\xe0|^PK\x03\x04[^]*(\[Content_Types\]|opendocument)/,
    'a spreadsheet or office document',
    'Export it as CSV.',
  ],
  [/^\$Common/, 'a Graphtec GBD log', "Export it as CSV with the maker's software."],
  [/^(U:\x01\0|:U\0\x01)/, 'SEG-2', CONVERT],
  [/^(\xc3[\x40\xf0]\xf1|C[ 0]1 [^]{76}C[ 0]2 )/, 'SEG-Y', CONVERT],
  [/^EH[^]{22}Trigger Time/, 'a REFTEK 130 recording', CONVERT],
  [/^K[^]{15}KMI/, 'a Kinemetrics EVT recording', CONVERT],
  [/^I\x1f\0{6}/, 'a Nanometrics Y file', CONVERT],
  [/^(P\0{3}(\0{4})?|\0{3}(\0{4})?P) [ -~]{40}/, 'a SEISAN waveform', CONVERT],
  [/^43981 \d+ \d+\s/, "the header of Seismic Handler's Q format", CONVERT],
  [
    /^# FILTERS FOR ONLINE SYSTEM/m,
    'a Foton filter file',
    "Export a filter's response from Foton, or give its design to zpk.",
  ],
  [/^--- Start BURT header/m, 'an SDF or BURT snapshot of settings', NO_SAMPLES],
  [/<(\w+:)?FDSNStationXML\b/, 'StationXML', RESPONSE],
  [/^B0[3-6]\dF\d\d[ -]/m, 'a SEED RESP file', RESPONSE],
  [/^[ \t]*(ZEROS|POLES)[ \t]+\d+\s[^]*^[ \t]*(ZEROS|POLES|CONSTANT)[ \t]+[\d+-]/im, 'a SAC pole-zero file', RESPONSE],
  [/^(CAL[12] |PAZ2 )/m, 'a GSE response', RESPONSE],
  [/<(\w+:)?quakeml\b/i, 'QuakeML', BULLETIN],
  [/<seiscomp\b/, 'SeisComP XML', NO_SAMPLES],
  [/^(DATA_TYPE +(BULLETIN|ARRIVAL|EVENT|ORIGIN)|BEGIN +(IMS|GSE)\d)/im, 'an IMS or GSE bulletin', BULLETIN],
  [/^ \d{4} [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD ].{57}1\r?$/m, 'a Nordic bulletin', BULLETIN],
  [/^CENTROID: /m, 'an NDK catalogue of moment tensors', BULLETIN],
  [/^event name:.*\s+time shift:/m, 'a CMTSOLUTION file', BULLETIN],
  [/^NLLOC "/m, 'a NonLinLoc location', BULLETIN],
  [/ \d{8} \d{4} +[\d.]+ GAU /, 'a NonLinLoc list of picks', BULLETIN],
  [/^# +\d{4}( +[\d.-]+){12} +\d+\s+\w+ +[\d.-]+ +[\d.-]+ +[PS]\b/, 'a hypoDD list of picks', BULLETIN],
  [/^\w+ +\w+ +\d+\.\d+ +-?\d+ +-?\d+ +\d{7} +\d+\.\d+ /, 'a CSS wfdisc index', CONVERT],
  [/^(WID1|XW01)\b/, 'GSE1', CONVERT],
  [/^DELTA: [^]*^LENGTH: /m, 'Seismic Handler text', CONVERT],
  [/^DATASET [^]*^FILE_TYPE /m, 'a PDAS record', CONVERT],
  [/^#[ \t]*[kmg]?hz[ \t]+[syzgh][ \t]+(ma|db|ri)\b/im, 'a Touchstone file', 'Export it as CSV, with headings.'],
  [/^TDSh/, 'the index of a TDMS file', 'Give the .tdms file beside it.'],
  [/^(fLaC|OggS|ID3)/, 'compressed sound', 'Convert it to WAV.'],
  [/^(BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf)|^[^]{257}ustar/, 'an archive', 'Unpack it first.'],
  [/^(\x89PNG|\xff\xd8\xff|%PDF)/, 'a picture or document', 'Give a file of data.'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Fetch the file itself with git lfs pull.'],
  [/^\s*<(!doctype html|html)/i, 'a web page', 'The download probably failed: fetch the file again.'],
  [
    /^(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE|LIGO_LW)/,
    'XML',
    'Of XML only DTT results and LIGO_LW triggers are data; a segment file goes in the segments option.',
  ],
];

// Files that have no signature, or none that is published.
const EXTENSIONS: readonly [extension: RegExp, what: string][] = [
  [/\.(wvf|wdf)$/i, 'a Yokogawa waveform'],
  [/\.(mem|lsf)$/i, "a recorder's own file"],
  [/\.li$/i, 'a Liquid Instruments log'],
  [/\.(wfm|isf|trc)$/i, "an oscilloscope's own file"],
  [/\.cnt$/i, 'a WIN32 record'],
  [/\.se?gy$/i, 'a SEG-Y survey'],
  [/\.su$/i, 'a Seismic Unix survey'],
  [/\.(se?gd|fcnt|rg16)$/i, 'a SEG-D survey'],
  [/\.gcf$/i, 'a Güralp GCF recording'],
  [/\.ah$/i, 'an AH seismogram'],
  [/\.dmx$/i, 'a SUDS recording'],
  [/\.orf$/i, "a logger's own file"],
];

/** What a file is and what to do about it, as the rest of a sentence; undefined if it is none of these. */
export function foreignSignature(head: Buffer): string | undefined {
  const text = plainHead(head).toString('latin1');
  const [, what, remedy] = SIGNATURES.find(([signature]) => signature.test(text)) ?? [];
  return what && `is ${what}, which strainflow does not read. ${remedy}`;
}

export function foreignExtension(path: string): string | undefined {
  const [, what] = EXTENSIONS.find(([extension]) => extension.test(path)) ?? [];
  return (
    what && `seems to be ${what}, which strainflow does not read. Export it as CSV with the software that made it.`
  );
}
