import { Search } from "lucide-react";
import { useState, type ReactNode } from "react";

interface Props {
  label: string;
  initial?: string;
  onChange(text: string): void;
  onEnter?(text: string): void;
}

/** It keeps its own text, because the address follows too late for someone who types. */
export function SearchBox({ label, initial = "", onChange, onEnter }: Props): ReactNode {
  const [text, setText] = useState(initial);
  return (
    <label className="search">
      <Search size={15} />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={text}
        onChange={({ target }) => {
          setText(target.value);
          onChange(target.value);
        }}
        onKeyDown={({ key }) => key === "Enter" && onEnter?.(text)}
      />
    </label>
  );
}

export function matches(search: string, ...texts: (string | undefined)[]): boolean {
  const wanted = search.trim().toLowerCase();
  return texts.some((text) => text?.toLowerCase().includes(wanted));
}
