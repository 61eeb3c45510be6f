import type { MemberLink } from '../../engine/index.js';

interface Bound {
  readonly port: number;
  close(): Promise<void>;
}

/** What sends or receives on a session's port: one end, or one on each link (RFC 9533 section 3). */
export interface Ends<End> extends Bound {
  readonly each: readonly { end: End; member?: string }[];
}

/** Given links, `bound` only holds the port. After a throw, nothing is left open. */
export async function endsOf<End extends Bound>(
  bound: End,
  links: readonly MemberLink[] | undefined,
  openOn: (place: { port: number; member: MemberLink }) => Promise<End>,
): Promise<Ends<End>> {
  const { port } = bound;
  if (!links) return { port, each: [{ end: bound }], close: () => bound.close() };
  const each: { end: End; member: string }[] = [];
  const close = async (): Promise<void> => {
    await Promise.all([...each.map(({ end }) => end.close()), bound.close()]);
  };
  try {
    for (const member of links) {
      each.push({ end: await openOn({ port, member }), member: member.name });
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { port, each, close };
}
