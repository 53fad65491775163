/** A file's name and content, wherever it came from. */
export interface Source {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const ZIP = [0x50, 0x4b, 0x03, 0x04];
const COMPOUND_FILE = [0xd0, 0xcf, 0x11, 0xe0];

/** Told by the first bytes, since exports often have the wrong ending. .xlsx and .ods are archives; .xls is not. */
export function isWorkbook({ bytes }: Source): boolean {
  return [ZIP, COMPOUND_FILE].some((mark) => mark.every((byte, at) => bytes[at] === byte));
}

export function hasTableEnding(name: string): boolean {
  return /\.(csv|tsv|tab|xlsx|xlsm|xls|ods)$/i.test(name);
}
