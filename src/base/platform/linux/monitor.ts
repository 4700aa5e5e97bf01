// One listener to the kernel's news of interfaces, for all of a process's links.
import { Topic, type Unsubscribe } from "../../support/events.js";
import { addon, type NativeMonitor } from "./addon.js";

/** In place of an index: routes and rules. */
export const ROUTING = 0;
const ALL = -1;
const changes = new Topic<[concerns: (interfaceIndex: number) => boolean]>();
let monitor: NativeMonitor | undefined;
let listeners = 0;

function publish(): void {
  const indices = new Set(monitor?.takeChanges());
  changes.publish((index) => indices.has(index) || indices.has(ALL));
}

export function watchInterfaces(listener: (concerns: (interfaceIndex: number) => boolean) => void): Unsubscribe {
  monitor ??= new (addon().Monitor)(publish);
  listeners++;
  const unsubscribe = changes.subscribe(listener);
  return () => {
    unsubscribe();
    if (--listeners > 0) return;
    monitor?.close();
    monitor = undefined;
  };
}
