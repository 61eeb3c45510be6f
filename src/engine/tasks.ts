import { ReceiverTask } from './receiver/task.js';
import { LightReflectorTask } from './reflector/light-task.js';
import { MicroReflectorTask } from './reflector/micro-task.js';
import { SessionReflectorTask } from './reflector/session-task.js';
import { SenderTask } from './sender/task.js';

/** Every kind of task. */
export const tasks = {
  sender: SenderTask,
  receiver: ReceiverTask,
  sessionReflector: SessionReflectorTask,
  microReflector: MicroReflectorTask,
  lightReflector: LightReflectorTask,
};

export type TaskKind = keyof typeof tasks;
export type TaskOf<Kind extends TaskKind> = InstanceType<(typeof tasks)[Kind]>;
export type OptionsOf<Kind extends TaskKind> = ConstructorParameters<(typeof tasks)[Kind]>[1];
