// The routes of the Network tab.
import { z } from "zod";
import { invalidArgument } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { listenForNeighbours } from "../../plant/inventory/computer.js";
import { survey } from "../../plant/inventory/survey.js";
import { maintenanceShape, writeMaintenance } from "../../plant/maintenance.js";
import { forPage } from "../../plant/page-words.js";
import { Commissioner, RESET_MODES } from "../../protocols/dcp/client.js";
import { withProblems } from "../../protocols/dcp/station.js";
import { Inspector } from "../../roles/controller/inspector.js";
import { allowBorrowing } from "../../roles/controller/local-address.js";
import { readTopology } from "../../roles/controller/topology.js";
import type { NetworkView } from "./network-state.js";
import { action, type Routes, type RouteTools } from "./routes.js";

const [target, temporary] = [z.string(), z.boolean().optional()];
const community = z
  .string()
  .regex(/^[ -~]{1,64}$/, "must be 1 to 64 ASCII characters")
  .optional();

function withoutCommands(network: NetworkView): NetworkView {
  for (const { identity, diagnoses, ports } of network.stations)
    for (const { unknown } of [identity, diagnoses, ports]) if (unknown) unknown.detail = forPage(unknown.detail);
  return network;
}

export function networkRoutes({ view: { context, role }, onNetwork }: RouteTools): Routes {
  // It saves the first survey its wait.
  if (role === "commissioning") listenForNeighbours(context);
  const dcp = new Commissioner(context);
  const onStation = async (job: () => Promise<string>): Promise<object> => ({ mac: await onNetwork(job) });
  async function describe(station: string, changes: object): Promise<string> {
    const [found, job] = [await dcp.get(station), new Lifetime()];
    try {
      await writeMaintenance(await Inspector.open(context, found, job), changes);
      return found.mac;
    } finally {
      job.end();
    }
  }
  return {
    "/api/survey": action({ community, borrowIp: z.boolean().optional() }, (request): Promise<NetworkView> => {
      if (request.borrowIp && role !== "commissioning")
        throw invalidArgument("only profinet ui borrows addresses, since this station has work of its own");
      if (request.borrowIp) allowBorrowing(context);
      return onNetwork(() => survey(context, request)).then(withoutCommands);
    }),
    "/api/reset": action({ target, mode: z.enum(RESET_MODES).optional() }, (request) =>
      onStation(() => dcp.reset(request.target, request)),
    ),
    "/api/set-im": action({ target, ...maintenanceShape }, (request) =>
      onStation(() => describe(request.target, request)),
    ),
    "/api/scan": action({}, async () => withProblems(await onNetwork(() => dcp.scan()))),
    "/api/topology": action({}, () => onNetwork(() => readTopology(context))),
    "/api/flash": action({ target }, (request) => onStation(() => dcp.flash(request.target))),
    "/api/set-name": action({ target, name: z.string(), temporary }, (request) =>
      onStation(() => dcp.setName(request.target, request.name, request)),
    ),
    "/api/set-ip": action({ target, ip: z.string(), gateway: z.string().optional(), temporary }, (request) =>
      onStation(() => dcp.setIp(request.target, request.ip, request)),
    ),
  };
}
