import { refuse } from "../../diagnostics/diagnostic.ts";

export interface ServerUrl {
  /** The host and the database, for messages. */
  readonly place: string;
  readonly parameters: URLSearchParams;
  readonly password: string | undefined;
  /** The URL without its password and its parameters. */
  readonly address: string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function readUrl(url: string): ServerUrl {
  // The URL class refuses a user with no host, which is how a socket is named.
  const [, scheme, user = "", password, host, path = "", query] =
    /^([a-z]+:\/\/)(?:([^:/?#]*)(?::([^/?#]*))?@)?((?:\[[^\]]*\]|[^:/?#@]*)(?::\d+)?)(\/[^?#@]*)?(?:\?([^#]*))?$/i.exec(
      url,
    ) ??
    refuse({
      code: "config",
      message: "the PostgreSQL URL is not valid",
      hint: "write postgres://user:password@host:5432/database, with each / ? # or % in the password percent-encoded",
    });
  const parameters = new URLSearchParams(query);
  return {
    place: `${host || parameters.get("host") || "localhost"}${path}`,
    parameters,
    password: parameters.get("password") ?? (password ? decoded(password) : undefined),
    address: `${scheme}${user && `${user}@`}${host}${path}`,
  };
}

/** For text from a driver or a tool, which may quote what it was given. */
export function withoutPassword(text: string, url: string): string {
  const { password } = readUrl(url);
  const hidden = text.replaceAll(url, "the URL");
  return password ? hidden.replaceAll(password, "***").replaceAll(encodeURIComponent(password), "***") : hidden;
}
