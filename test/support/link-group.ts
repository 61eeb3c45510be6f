import { slowCable } from './delay.js';
import { cable, Host } from './namespace.js';

/** A bridge whose ports are isolated stands in for a bond: no frame passes between its members. */
export const enslave = (host: Host, link: string) =>
  host.ip(
    `link set ${link} master lag0 addrgenmode none`,
    `link set ${link} type bridge_slave isolated on`,
    `link set ${link} up`,
  );

function hostWithMaster(n: number) {
  const host = Object.assign(new Host(), { ipv4: `192.0.2.${n}`, ipv6: `2001:db8::${n}` });
  host.ip(`link add lag0 address 02:00:00:00:00:0${n} type bridge mcast_snooping 0`);
  host.raise('lag0', `${host.ipv4}/24`, `${host.ipv6}/64`);
  return host;
}

/** A cable with a switch in it, as a packet socket sees a frame before its own host's nftables. */
function lossyCable(a: Host, b: Host, link: string) {
  const line = new Host();
  line.sysctl('net.ipv6.conf.default.disable_ipv6=1');
  cable(a, link, line, 'near');
  cable(b, link, line, 'far');
  line.ip('link add br0 up type bridge mcast_snooping 0 ageing_time 0');
  line.ip('link set near master br0 up', 'link set far master br0 up');
  return line;
}

/** Two hosts whose `lag0` has three links: `plain`, `lossy`, and `slow` by so many seconds each way. */
export async function linkGroup(delay: number) {
  const [near, far] = [hostWithMaster(1), hostWithMaster(2)];
  // The two ends give each link a different index, and so a different ID.
  far.ip('link add spare0 type veth peer name spare1');
  cable(near, 'plain', far, 'plain');
  const line = lossyCable(near, far, 'lossy');
  await slowCable(near, 'slow', far, 'slow', { forward: delay, reverse: delay });
  for (const host of [near, far]) {
    for (const link of ['plain', 'lossy', 'slow']) enslave(host, link);
  }

  /** Replaces what happens to test packets on `lossy`. The rules may count in `forward` and `reverse`. */
  function tamper(rules: { forward?: string; reverse?: string }) {
    const rule = (from: string, text?: string) =>
      text ? `iifname ${from} udp dport != 9 ${text}` : '';
    line.nft(`flush ruleset
      table bridge faults {
        counter forward {}
        counter reverse {}
        chain passing {
          type filter hook forward priority 0;
          ${rule('near', rules.forward)}
          ${rule('far', rules.reverse)}
        }
      }`);
  }
  return { near, far, tamper, counted: () => line.nftCounters() };
}
