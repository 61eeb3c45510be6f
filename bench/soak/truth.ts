// Sessions that last the whole soak, and nftables' own count of their packets.
import { kinds, type Session } from './documents.js';
import type { Site } from './site.js';

/** Each has a DSCP of its own, by which the counters know it. */
export const witnessesOf = ({ far }: Site): Session[] =>
  kinds.map((kind, index) => ({
    kind,
    name: `witness-${kind}`,
    address: far.ipv4,
    interval: '0.04',
    dscp: index + 1,
  }));

/** Counts at one of a host's hooks, in counters named `<witness>-<hook>`. */
function count(host, hook: string, witnesses: Session[]) {
  const rules = witnesses.map(
    ({ name, dscp }) =>
      `ip daddr != 127.0.0.1 ip protocol udp ip dscp ${dscp} counter name ${name}-${hook}`,
  );
  host.nft(`table ip truth {
    ${witnesses.map(({ name }) => `counter ${name}-${hook} {}`).join('\n')}
    chain at_${hook} { type filter hook ${hook} priority 0; ${rules.join('\n')}\n}
  }`);
}

/** Has the router drop a few packets each way, and returns a way to read a witness's counters. */
export function keepTruth({ router, near, far }: Site, witnesses: Session[]) {
  for (const host of [near, far]) {
    for (const hook of ['output', 'input']) count(host, hook, witnesses);
  }
  router.nft(`table ip faults {
    chain lossy {
      type filter hook forward priority 0
      iifname to-near ip protocol udp ip dscp != 0 numgen inc mod 47 == 0 drop
      iifname to-far ip protocol udp ip dscp != 0 numgen inc mod 71 == 0 drop
    }
  }`);
  return (name: string) => {
    const [here, there] = [near, far].map((host) => host.nftCounters());
    const [out, into] = [`${name}-output`, `${name}-input`];
    return { sent: here[out], arrived: there[into], sentBack: there[out], returned: here[into] };
  };
}
