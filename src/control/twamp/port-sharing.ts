import { Endpoint } from '../../socket/index.js';
import type { AcceptSession } from '../../wire/control/accept-session.js';
import { Accept } from '../../wire/control/accept.js';
import type { Wish } from './client.js';

/** At five packets a second each, a socket's usual queue holds about half a second's packets. */
const sessionsPerPort = 100;

/** Has sessions that take any port ask for one that was granted, which spares a server sockets. */
export class PortSharing {
  private shared: Endpoint | undefined;
  private sharers = 0;
  /** The wish whose port is to be shared next. */
  private scout: Wish | undefined;
  private isRefused = false;

  /** Returns the wish itself, or one for another session's port. */
  apply(wish: Wish): Wish {
    if (this.isRefused || !wish.takesAnyPort) return wish;
    const shared = this.shared?.hasAddressOf(wish.reflector) ? this.shared : undefined;
    if (!this.scout && (!shared || this.sharers >= sessionsPerPort)) return (this.scout = wish);
    if (!shared) return wish;
    this.sharers++;
    return { ...wish, reflector: shared };
  }

  /** `asked` is what `apply` made of `wish`. */
  answered(wish: Wish, asked: Wish, { accept, port }: AcceptSession): void {
    if (asked !== wish && accept !== Accept.ok) this.isRefused = true;
    if (wish !== this.scout) return;
    this.scout = undefined;
    if (accept !== Accept.ok) return;
    this.shared = Object.assign(new Endpoint().copyFrom(wish.reflector), { port });
    this.sharers = 1;
  }
}
