import { once } from "node:events";
import { createRequire } from "node:module";
import { onTestFinished } from "vitest";
import { tempFolder } from "../../support/files.js";
import { events, helper, hooks, log, runtime } from "../../support/node-red/index.js";

const registerNodes = createRequire(import.meta.url)("../../../node-red/nodes.js");

/** Without a place, Node-RED takes a node for a configuration node. */
const ON_TAB = { z: "tab", x: 0, y: 0 };

export const config = (id, type, fields) => ({ id, type: `profinet-io-${type}`, ...fields });
export const node = (id, type, fields) => ({ ...config(id, type, fields), ...ON_TAB });

/** Each of a node's outputs gets a node that collects its messages. Other makers' nodes are left out. */
function wired(nodes) {
  const ours = nodes.filter(({ type }) => type.startsWith("profinet-io-"));
  const withSinks = (one) => {
    const sinks = [one.id, `${one.id}:2`].map((id) => ({ id: `>${id}`, type: "helper", ...ON_TAB, wires: [] }));
    return [{ ...one, ...ON_TAB, wires: sinks.map(({ id }) => [id]) }, ...sinks];
  };
  return [{ id: "tab", type: "tab" }, ...ours.flatMap((one) => (one.z ? withSinks(one) : one))];
}

/** Runs the nodes until the end of the test. `allowed` says whether the editor's user has a permission. */
export async function startFlow(nodes, { userDir = tempFolder(), allowed = () => true } = {}) {
  const [messages, statuses, errors] = [{}, {}, []];
  const onStatus = ({ id, status }) => (statuses[id] = status);
  const handler = { emit: (_, { level, id, msg }) => level <= log.WARN && id && errors.push(String(msg)) };
  events.on("node-status", onStatus);
  log.addHandler(handler);
  const register = (red) => {
    const needsPermission = (name) => (_, response, next) => (allowed(name) ? next() : response.status(401).end());
    hooks.add("preDeliver.test", ({ destination, msg }) => void (messages[destination.id.slice(1)] ??= []).push(msg));
    onTestFinished(() => hooks.remove("preDeliver.test"));
    return registerNodes({ ...red, httpAdmin: red.httpAdmin, auth: { needsPermission }, settings: { userDir } });
  };
  onTestFinished(async () => {
    await helper.unload();
    events.off("node-status", onStatus);
    log.removeHandler(handler);
  });
  await helper.load(register, wired(nodes));
  return {
    errors,
    userDir,
    messages: (id) => messages[id] ?? [],
    last: (id) => messages[id]?.at(-1),
    status: (id) => statuses[id],
    send: (id, payload, more) => helper.getNode(id).receive({ payload, ...more }),
    deploy: (next, type) => Promise.all([once(events, "flows:started"), runtime.setFlows(wired(next), {}, type)]),
    stop: () => helper.clearFlows(),
    request: () => helper.request(),
  };
}
