const formats = [0, 1, 2, 3].map((maximumFractionDigits) => new Intl.NumberFormat("en", { maximumFractionDigits }));

/** Fewer decimals the larger it is, unless they are given. */
export function amount(value: number, decimals = Math.abs(value) >= 1000 ? 0 : Math.abs(value) >= 10 ? 1 : 2): string {
  return formats[decimals].format(value).replace(/^-0$/, "0").replace("-", "−");
}

export function percent(share: number | null): string {
  return share === null ? "–" : `${Math.round(share * 100)}%`;
}

export function counted(count: number, noun: string): string {
  return `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** The server's messages begin in lower case. */
export function sentence(text: string): string {
  return text.replace(/^[a-z]+(?=[ ,]|$)/, (word) => word[0].toUpperCase() + word.slice(1));
}

export const byName = new Intl.Collator("en", { numeric: true }).compare;
