import type { MemberLink } from '../../../engine/index.js';

interface BoundSocket {
  readonly port: number;
  close(): Promise<void>;
}

/**
 * The engine's senders or receivers on one session's port: a single one, or for micro sessions one
 * on each member link (RFC 9533 section 3).
 */
export interface SessionSockets<Socket> extends BoundSocket {
  readonly links: readonly { socket: Socket; member?: string }[];
}

/**
 * Without `members`, the session uses `bound`. With them, `bound` only reserves the port, and
 * `openOn` opens a socket on each member. If that throws, every socket is closed, `bound` included.
 */
export async function openSessionSockets<Socket extends BoundSocket>(
  bound: Socket,
  members: readonly MemberLink[] | undefined,
  openOn: (where: { port: number; member: MemberLink }) => Promise<Socket>,
): Promise<SessionSockets<Socket>> {
  const { port } = bound;
  if (!members) return { port, links: [{ socket: bound }], close: () => bound.close() };
  const links: { socket: Socket; member: string }[] = [];
  const close = async (): Promise<void> => {
    await Promise.all([...links.map(({ socket }) => socket.close()), bound.close()]);
  };
  try {
    for (const member of members) {
      links.push({ socket: await openOn({ port, member }), member: member.name });
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { port, links, close };
}
