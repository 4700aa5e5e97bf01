// What a POST can do.
import { z } from "zod";
import { checked, settings } from "../../base/support/validation.js";
import type { LiveView } from "../../plant/live-view.js";
import { applyRequest } from "../../plant/outside-writes.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import { withProblems } from "../../protocols/dcp/station.js";
import { readTopology } from "../../roles/controller/topology.js";
import { HttpError } from "./access.js";

type Action = (body: unknown) => unknown;

/** Each of these sends frames, so a client cannot be allowed to pile them up. */
const MAX_NETWORK_ACTIONS = 4;

export function actionsFor(view: LiveView): Map<string, Action> {
  const dcp = new Commissioner(view.context);
  const [target, temporary] = [z.string(), z.boolean().optional()];
  let busy = 0;
  function onNetwork<Shape extends z.ZodRawShape>(
    shape: Shape,
    act: (request: z.output<z.ZodObject<Shape>>) => Promise<unknown>,
  ): Action {
    return async (body) => {
      const request = checked(settings(shape), body);
      if (busy >= MAX_NETWORK_ACTIONS)
        throw new HttpError(429, `${MAX_NETWORK_ACTIONS} network actions are running already`);
      busy++;
      return act(request).finally(() => busy--);
    };
  }
  return new Map<string, Action>([
    ["/api/values", (body) => (applyRequest(view, body), {})],
    ["/api/scan", onNetwork({}, async () => withProblems(await dcp.scan()))],
    ["/api/topology", onNetwork({}, () => readTopology(view.context))],
    ["/api/flash", onNetwork({ target }, async (request) => ({ mac: await dcp.flash(request.target) }))],
    [
      "/api/set-name",
      onNetwork({ target, name: z.string(), temporary }, async (request) => ({
        mac: await dcp.setName(request.target, request.name, request),
      })),
    ],
    [
      "/api/set-ip",
      onNetwork({ target, ip: z.string(), gateway: z.string().optional(), temporary }, async (request) => ({
        mac: await dcp.setIp(request.target, request.ip, request),
      })),
    ],
  ]);
}
