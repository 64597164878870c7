// Transmissions and tape images, built from their published layouts and with no code of the product.
import { deflateSync } from 'node:zlib';
import { ebcdic, hex, join, number } from './plain-encoder.js';

const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) || 1 }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
const ends = (at, all, first, last) => (at === 0 ? first : 0) | (at === all.length - 1 ? last : 0);

/** Each file is `{ name, records }`, and may be `fixed`, a `message` or from another `utility`. */
export function xmit(...files) {
  const segments = (record, control = 0) =>
    pieces(record, 253).map((part, at, all) => [Buffer.of(part.length + 2, control | ends(at, all, 0x80, 0x40)), part]);
  const unit = (key, ...values) => [
    number(key, 2),
    number(values.length, 2),
    values.map((value) => [number(value.length, 2), value]),
  ];
  const control = (name, ...parts) => segments(join([ebcdic(name), parts]), 0x20);
  const all = join([
    control('INMR01', unit(0x42, hex('50')), unit(0x102f, number(files.length, 1))),
    files.map(({ name, fixed, message, utility = 'INMCOPY' }, at) =>
      control(
        'INMR02',
        number(at + 1, 4),
        unit(0x1028, ebcdic(utility)),
        unit(0x49, hex(fixed ? '9000' : '5002')),
        message ? unit(0x28) : unit(2, ...name.split('.').map(ebcdic)),
      ),
    ),
    files.map(({ records }) => [control('INMR03', unit(0x49, hex('0001'))), records.map((record) => segments(record))]),
    control('INMR06'),
  ]);
  return join([all, Buffer.alloc(80 - (all.length % 80), 0x40)]);
}

/** Each data set is `{ name, blocks }`; `count` and `trailer` override what its trailer label says. */
export function tape(dataSets, { labels = true, size = 65_535, zlib = false } = {}) {
  const label = (kind, { name = '', count = 0, volume = 1 }) =>
    ebcdic(
      `${kind}${name.slice(-17).padEnd(17)}TAPE01000${volume}0001${' '.repeat(19)}${String(count).padStart(6, '0')}`.padEnd(
        80,
      ),
    );
  const MARK = null;
  const blocks = labels
    ? [
        ebcdic('VOL1TAPE01'.padEnd(80)),
        ...dataSets.flatMap(({ blocks: data, trailer = 'EOF', count = data.length, ...set }) => [
          label('HDR1', set),
          label('HDR2', {}),
          MARK,
          ...data,
          MARK,
          label(`${trailer}1`, { ...set, count }),
          label(`${trailer}2`, {}),
          MARK,
        ]),
      ]
    : dataSets.flatMap((set) => [...set.blocks, MARK]);
  let before = 0;
  const piece = (bytes, flags) => [
    number(bytes.length, 2, true),
    number(before, 2, true),
    Buffer.of(flags, ((before = bytes.length), 0)),
    bytes,
  ];
  return join(
    [...blocks, MARK].map((block) =>
      block
        ? pieces(zlib ? deflateSync(block) : block, size).map((part, at, all) =>
            piece(part, ends(at, all, 0x80, 0x20) | Number(zlib)),
          )
        : piece(hex(''), 0x40),
    ),
  );
}
