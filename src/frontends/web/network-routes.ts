// The routes of the Network tab.
import { z } from "zod";
import { Commissioner } from "../../protocols/dcp/client.js";
import { withProblems } from "../../protocols/dcp/station.js";
import { readTopology } from "../../roles/controller/topology.js";
import { action, type Routes, type RouteTools } from "./routes.js";

const [target, temporary] = [z.string(), z.boolean().optional()];

export function networkRoutes({ view: { context }, onNetwork }: RouteTools): Routes {
  const dcp = new Commissioner(context);
  const onStation = async (job: () => Promise<string>): Promise<object> => ({ mac: await onNetwork(job) });
  return {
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
