import { reasonOf } from '../../common/log.js';
import { memberPollMs } from '../../control/index.js';
import type { LightReflector, MemberLink } from '../../engine/index.js';
import type { RunnerContext } from '../../session/context.js';
import { linksOn } from '../../session/lag/group.js';

/**
 * Keeps a STAMP reflector listening on the member links of its aggregated groups. A failure here
 * costs only micro sessions: the reflector's port is still served.
 */
export class ReflectorLinks {
  problem: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: Pick<RunnerContext, 'linkGroups' | 'log'>,
    private readonly name: string,
  ) {}

  async watch(reflector: LightReflector, devices: readonly string[]): Promise<void> {
    clearInterval(this.timer);
    const review = (): Promise<void> => this.review(reflector, devices);
    if (devices.length > 0) this.timer = setInterval(() => void review(), memberPollMs);
    await review();
  }

  stop(): void {
    clearInterval(this.timer);
    this.problem = undefined;
  }

  private async review(reflector: LightReflector, devices: readonly string[]): Promise<void> {
    let problem: string | undefined;
    const note = (error: unknown): MemberLink[] => {
      problem ??= `micro sessions are not answered: ${reasonOf(error)}`;
      return [];
    };
    const links = devices.flatMap((device) => {
      try {
        return linksOn(device, this.context.linkGroups.value);
      } catch (error) {
        return note(error);
      }
    });
    await reflector.setMembers(links).catch(note);
    if (problem && problem !== this.problem) {
      this.context.log.error({ reflector: this.name, reason: problem }, 'no micro sessions');
    }
    this.problem = problem;
  }
}
