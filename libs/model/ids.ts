const PLAIN = /^[\w.:/-]+( [\w.:/-]+)*$/;

/**
 * An id, or any cell of a table, without what nobody sees in it or means by it: padding, doubled and unusual spaces,
 * invisible characters, accents stored apart from their letters, and a spreadsheet's marks for text. Case and leading
 * zeros count. Tables store ids in this form, so an id from elsewhere that matches none is worth trying in it.
 */
export function tidyId(text: string): string {
  if (PLAIN.test(text)) return text;
  return (
    text
      .replace(/[\0\u200B\uFEFF]/g, "")
      .normalize("NFC")
      .replace(/[\s\p{Cc}]+/gu, " ")
      .trim()
      // Two ways to tell a spreadsheet that a value is text: ="004711" and '004711.
      .replace(/^="(.*)"$|^'(?=[\d=+\-@])/, "$1")
  );
}
