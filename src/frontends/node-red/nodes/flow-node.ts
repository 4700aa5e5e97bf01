// What the nodes of a flow have in common: a lifetime, a status, and errors that reach a Catch node.
import { hasCode } from "../../../base/support/errors.js";
import { Lifetime } from "../../../base/support/lifetime.js";
import { printable } from "../../../base/support/text.js";
import type { SharedDevice } from "../devices/shared-device.js";
import { withFix } from "../rights.js";
import { type Message, onClose, type RedNode, type Send } from "../runtime.js";
import { failed, StatusLine } from "../status.js";

type Handle = (message: Message, send: Send) => Promise<void>;

export class FlowNode {
  readonly lifetime = new Lifetime();
  readonly status: StatusLine;
  #mistake: Error | undefined;
  #handle: Handle = () => (this.#mistake ? Promise.reject(this.#mistake) : Promise.resolve());

  constructor(readonly node: RedNode) {
    this.status = new StatusLine(node);
    onClose(node, () => {
      this.lifetime.end();
      node.status({});
    });
    node.on("input", (message, send, done) => {
      this.#handle(message, send).then(
        () => done(),
        (error: unknown) => done(this.lifetime.ended && hasCode(error, "closed") ? undefined : withFix(error)),
      );
    });
  }

  onInput(handle: Handle): void {
    this.#handle = handle;
  }

  /** A mistake in the node's settings is shown, and logged once. It never reaches the stack or another node. */
  guarded(step: () => void): void {
    try {
      step();
    } catch (thrown) {
      const error = withFix(thrown);
      if (error.message !== this.#mistake?.message) this.node.error(printable(error.message));
      this.#mistake = error;
      this.status.show(failed(error));
    }
  }

  /** Keeps the device running, and calls `refresh` whenever it may have changed. */
  follow(shared: SharedDevice, refresh: () => void): void {
    const guarded = (): void => this.guarded(refresh);
    this.status.simulated = shared.simulated;
    shared.use(this.lifetime);
    // The nodes that it is wired to may not exist yet, and a start can fail before they do.
    const first = setImmediate(() => {
      this.lifetime.defer(shared.changed.subscribe(guarded));
      guarded();
    });
    this.lifetime.defer(() => clearImmediate(first));
  }
}
