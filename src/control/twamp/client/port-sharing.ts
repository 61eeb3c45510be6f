import { Endpoint } from '../../../socket/index.js';
import { Accept } from '../../../wire/control/accept.js';
import type { AcceptSession } from '../../../wire/control/accept-session.js';
import type { TwampSessionRequest } from './client.js';

/**
 * At five packets a second per session, a default socket buffer holds about half a second's
 * packets.
 */
const sessionsPerPort = 100;

/**
 * Makes sessions that accept any reflector port ask for a port that the server has already granted,
 * so that the server needs fewer sockets.
 */
export class PortSharing {
  private shared: Endpoint | undefined;
  private sessionsOnPort = 0;
  /** The unanswered request whose granted port will be shared next. */
  private pendingOwner: TwampSessionRequest | undefined;
  /** Set once the server has refused a shared port, which ends all sharing. */
  private isRefused = false;

  /** Returns the request unchanged, or a copy that asks for the shared port. */
  apply(request: TwampSessionRequest): TwampSessionRequest {
    if (this.isRefused || !request.takesAnyPort) return request;
    const shared = this.shared?.hasAddressOf(request.reflector) ? this.shared : undefined;
    if (!this.pendingOwner && (!shared || this.sessionsOnPort >= sessionsPerPort)) {
      return (this.pendingOwner = request);
    }
    if (!shared) return request;
    this.sessionsOnPort++;
    return { ...request, reflector: shared };
  }

  /** Takes note of the server's answer. `sent` is what `apply` returned for `request`. */
  answered(
    request: TwampSessionRequest,
    sent: TwampSessionRequest,
    { accept, port }: AcceptSession,
  ): void {
    if (sent !== request && accept !== Accept.ok) this.isRefused = true;
    if (request !== this.pendingOwner) return;
    this.pendingOwner = undefined;
    if (accept !== Accept.ok) return;
    this.shared = Object.assign(new Endpoint().copyFrom(request.reflector), { port });
    this.sessionsOnPort = 1;
  }
}
