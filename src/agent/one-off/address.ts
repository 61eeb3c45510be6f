import { familyOf, type Family } from '../address.js';
import type { Resolution, Resolver } from '../resolver.js';

/** The address that a configured session would use for this host. */
export async function addressOf(
  resolver: Resolver,
  host: string,
  family?: Family,
  senderIp?: string,
): Promise<string> {
  let unfollow = (): void => {};
  const { address, problem } = await new Promise<Resolution>((resolve) => {
    unfollow = resolver.follow(host, senderIp === undefined ? family : familyOf(senderIp), resolve);
  });
  unfollow();
  if (address === undefined) throw new Error(problem);
  if (family && familyOf(address) !== family) {
    throw new Error(`${address} is no IPv${family.at(-1)} address`);
  }
  return address;
}
