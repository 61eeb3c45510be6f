import type { Task } from './task.js';
import type { Thread } from './thread.js';

type MethodOf<T> = {
  [Name in keyof T]: T[Name] extends (...args: never[]) => unknown ? Name : never;
}[keyof T] &
  string;
type ArgumentsOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type ResultOf<Method> = Method extends (...args: never[]) => infer Result ? Result : never;

/** The main thread's end of a task. */
export class TaskHandle<T extends Task> {
  private closed: Promise<void> | undefined;

  constructor(
    readonly thread: Thread,
    readonly id: number,
    readonly opened: T['opened'],
  ) {}

  /** Runs one of the task's methods on its thread. */
  call<Name extends MethodOf<T>>(
    method: Name,
    ...args: ArgumentsOf<T[Name]>
  ): Promise<ResultOf<T[Name]>> {
    const answer = this.thread.ask({ verb: 'call', task: this.id, method, args });
    return answer as Promise<ResultOf<T[Name]>>;
  }

  /** Resolves once the task's sockets are closed and its last events are in. Never rejects. */
  close(): Promise<void> {
    const forget = (): void => void this.thread.load--;
    // It can fail only if the thread is gone, and the task with it.
    return (this.closed ??= this.thread.ask({ verb: 'close', task: this.id }).then(forget, forget));
  }
}
