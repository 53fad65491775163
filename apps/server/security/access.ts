import { InputError } from "#model/input-error";
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { BlockList, isIP } from "node:net";
import type { Settings } from "../settings.js";

/** "report" reads, and sends what someone at a machine can tell. */
export type Right = "write" | "report" | "read" | "none";

const loopback = new BlockList();
loopback.addSubnet("127.0.0.0", 8);
loopback.addAddress("::1", "ipv6");

function isLoopback(host: string): boolean {
  return host === "localhost" || (isIP(host) > 0 && loopback.check(host, isIP(host) === 6 ? "ipv6" : "ipv4"));
}

/** Digests have one length, so comparing them tells nothing of a token's length either. */
function digest(token: string): Buffer {
  return createHash("sha256").update(token).digest();
}

export function bearerIn({ authorization }: IncomingHttpHeaders): string | undefined {
  return /^bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
}

/** Who may do what. HTTP and the socket both ask here. */
export class Access {
  readonly needsToken: boolean;
  private readonly tokens: { right: Right; digest: Buffer }[] = [];
  private readonly names: string[];

  /** Refuses settings that would leave the twin open to a network by accident. */
  constructor(
    private readonly settings: Pick<
      Settings,
      "host" | "token" | "readToken" | "floorToken" | "origins" | "allowAnonymous"
    >,
  ) {
    const { host, token, readToken, floorToken, origins, allowAnonymous } = settings;
    if (token) this.tokens.push({ right: "write", digest: digest(token) });
    if (readToken) this.tokens.push({ right: "read", digest: digest(readToken) });
    if (floorToken) this.tokens.push({ right: "report", digest: digest(floorToken) });
    this.needsToken = this.tokens.length > 0;
    this.names = ["localhost", host.toLowerCase(), ...origins.map((origin) => new URL(origin).hostname)];
    if (!this.needsToken && !allowAnonymous && !isLoopback(host)) {
      const ways = "set SHOPTWIN_TOKEN, or pass --allow-anonymous if something else guards it";
      throw new InputError([], `anyone who can reach "${host}" could read and drive the twin; ${ways}`);
    }
  }

  rightOf(token: unknown): Right {
    if (!this.needsToken) return "write";
    if (typeof token !== "string") return "none";
    const given = digest(token);
    return this.tokens.filter((own) => timingSafeEqual(own.digest, given))[0]?.right ?? "none";
  }

  /**
   * Why a request may come from a foreign web page, if so. Such a page can send from its own origin, or point a name
   * of its own at this machine. With a token neither matters, since the page does not have it.
   */
  objectionTo({ host = "", origin }: IncomingHttpHeaders): string | undefined {
    if (this.needsToken) return undefined;
    const advice = "add it to SHOPTWIN_ORIGINS, or set SHOPTWIN_TOKEN";
    const name = host.toLowerCase().replace(/:\d+$/, "");
    const isOurs = this.names.includes(name) || name.endsWith(".localhost") || isIP(name.replace(/^\[|\]$/g, "")) > 0;
    if (!isOurs) return `this twin does not answer to the name "${name}"; ${advice}`;
    if (origin === undefined || [`http://${host}`, `https://${host}`, ...this.settings.origins].includes(origin))
      return undefined;
    return `a page from ${origin} may not use this twin; ${advice}`;
  }
}
