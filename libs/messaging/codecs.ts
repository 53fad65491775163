import { decompress as unzstd } from "fzstd";
import kafkajs from "kafkajs";
import lz4 from "lz4js";
import snappy from "snappyjs";

const { CompressionCodecs, CompressionTypes } = kafkajs;

/** The Java client wraps snappy blocks in this header and two version numbers. Others send one bare block. */
const SNAPPY_HEADER = Buffer.from("\x82SNAPPY\0", "latin1");

export function unsnappy(bytes: Buffer): Buffer {
  if (!bytes.subarray(0, SNAPPY_HEADER.length).equals(SNAPPY_HEADER)) return snappy.uncompress(bytes);
  const blocks: Buffer[] = [];
  for (let at = SNAPPY_HEADER.length + 8; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappy.uncompress(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** Walks the frame here, because lz4js misreads one with block checksums. Kafka's blocks never refer to each other. */
export function unlz4(bytes: Buffer): Buffer {
  const [hasChecksums, hasSize] = [bytes[4] & 0x10, bytes[4] & 0x08];
  const room = Buffer.alloc(2 ** (8 + 2 * ((bytes[5] >> 4) & 7)));
  const blocks: Buffer[] = [];
  for (let at = hasSize ? 15 : 7; bytes.readUInt32LE(at) !== 0;) {
    const [isPlain, length] = [bytes.readInt32LE(at) < 0, bytes.readUInt32LE(at) & 0x7fffffff];
    const block = bytes.subarray(at + 4, at + 4 + length);
    blocks.push(isPlain ? block : Buffer.from(room.subarray(0, lz4.decompressBlock(block, room, 0, length, 0))));
    at += 4 + length + (hasChecksums ? 4 : 0);
  }
  return Buffer.concat(blocks);
}

/** kafkajs knows only gzip, and a batch that it cannot read would stop the consumer. We only ever send gzip. */
export function registerCodecs(): void {
  CompressionCodecs[CompressionTypes.Snappy] = () => ({ decompress: unsnappy });
  CompressionCodecs[CompressionTypes.LZ4] = () => ({ decompress: unlz4 });
  CompressionCodecs[CompressionTypes.ZSTD] = () => ({ decompress: (bytes: Buffer) => Buffer.from(unzstd(bytes)) });
}
