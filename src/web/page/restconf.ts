const mediaType = 'application/yang-data+json';

/**
 * The URL is relative to the page, for proxies that add a prefix, and without a user name, which
 * fetch refuses.
 */
export const urlOf = (path: string): URL =>
  new URL(`restconf/${path}`, location.origin + location.pathname);

let clockOffsetMs = 0;

/** The time on the agent's clock, which stamps its history and may differ from the browser's. */
export const agentNowMs = (): number => Date.now() + clockOffsetMs;

async function send(path: string, request: RequestInit): Promise<unknown> {
  const headers = { accept: mediaType, 'content-type': mediaType };
  const response = await fetch(urlOf(path), { ...request, headers, cache: 'no-store' });
  clockOffsetMs = Date.parse(response.headers.get('date') ?? '') - Date.now() || 0;
  if (response.status === 204 || response.status === 404) return undefined;
  if (!response.ok) throw new Error(await refusalOf(response));
  return response.json();
}

async function refusalOf(response: Response): Promise<string> {
  const body = (await response.json().catch(() => ({}))) as {
    'ietf-restconf:errors'?: { error?: { 'error-message'?: string }[] };
  };
  const message = body['ietf-restconf:errors']?.error?.[0]?.['error-message'];
  return message ?? `the agent answered ${response.status} ${response.statusText}`;
}

export const readResource = (
  path: string,
  signal = AbortSignal.timeout(60_000),
): Promise<unknown> => send(path, { signal });

export async function invokeOperation(
  rpc: string,
  input: object,
  signal: AbortSignal,
): Promise<unknown> {
  const body = JSON.stringify({ 'twamp-agent:input': input });
  const reply = await send(`operations/twamp-agent:${rpc}`, { method: 'POST', body, signal });
  return (reply as { 'twamp-agent:output'?: unknown } | undefined)?.['twamp-agent:output'] ?? {};
}
