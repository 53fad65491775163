import { LogOut, Moon, Sun } from "lucide-react";
import type { ReactNode } from "react";
import { currentToken, setToken } from "../api/token";
import { IconButton } from "../ui/parts";
import { toggleTheme, useTheme } from "../ui/theme";

export function Brand(): ReactNode {
  return (
    <span className="brand">
      <img src="icon.svg" alt="" width={26} height={26} />
      <span>shoptwin</span>
    </span>
  );
}

export function TopBar({ children }: { children?: ReactNode }): ReactNode {
  const isDark = useTheme() === "dark";
  return (
    <header className="top-bar">
      <Brand />
      {children ?? <span className="grow" />}
      <IconButton icon={isDark ? Sun : Moon} label={isDark ? "Light theme" : "Dark theme"} onClick={toggleTheme} />
      {currentToken() && <IconButton icon={LogOut} label="Forget the token" onClick={() => setToken(undefined)} />}
    </header>
  );
}
