// The node profinet-io-scan: each message lists the stations on a network.
import { createContext } from "../../../base/platform/context.js";
import { openForCommissioning } from "../../../base/platform/open.js";
import { SerialQueue } from "../../../base/support/async.js";
import { ProfinetError } from "../../../base/support/errors.js";
import { Commissioner } from "../../../protocols/dcp/client.js";
import { type Station, withProblems } from "../../../protocols/dcp/station.js";
import { SIMULATED, type Simulation } from "../devices/simulation.js";
import { withFix } from "../rights.js";
import { type Config, loggerOf } from "../runtime.js";
import { fieldsOf, interfaceName } from "../settings.js";
import { doubtful, failed, good } from "../status.js";
import type { FlowNode } from "./flow-node.js";

const MAX_WAITING = 4;

export function startScan(flow: FlowNode, config: Config, simulation: Simulation): void {
  const { interface: port } = fieldsOf(config, { interface: interfaceName });
  const { node, status } = flow;
  const { signal } = flow.lifetime;
  const scans = new SerialQueue("scans", MAX_WAITING);
  status.simulated = port === SIMULATED;

  async function scan(): Promise<Station[]> {
    const host = port === SIMULATED ? simulation.attach(node.id) : await openForCommissioning(port);
    const context = createContext(host, loggerOf(node));
    try {
      // An empty list would say that nobody is there.
      if (!host.link.state.up) throw new ProfinetError("interface", `the link of ${port} is down`);
      return await new Commissioner(context).scan({ signal });
    } finally {
      context.lifetime.end();
    }
  }

  flow.onInput((message, send) =>
    scans.run(async () => {
      signal.throwIfAborted();
      status.show(doubtful("scanning"));
      const stations = await scan().catch((error: unknown) => {
        if (!signal.aborted) status.show(failed(withFix(error)));
        throw error;
      });
      status.show(good(`${stations.length} found`));
      message.payload = withProblems(stations);
      send(message);
    }),
  );
}
