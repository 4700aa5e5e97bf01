// Every route that a station's page has besides its state, from one file for each tab.
import type { LiveView } from "../../plant/live-view.js";
import { applyRequest } from "../../plant/outside-writes.js";
import { HttpError } from "./access.js";
import { ioTestRoutes } from "./iotest-routes.js";
import { networkRoutes } from "./network-routes.js";
import { planRoutes } from "./plan-routes.js";
import type { Route, Routes, RouteTools } from "./routes.js";

/** Each of these sends frames, so a client cannot be allowed to pile them up. */
const MAX_NETWORK_ACTIONS = 4;

const liveRoutes = ({ view }: RouteTools): Routes => ({
  "/api/values": { kind: "action", answer: (body) => (applyRequest(view, body), {}) },
});

export function routesFor(view: LiveView, onClose: RouteTools["onClose"]): Map<string, Route> {
  let busy = 0;
  async function onNetwork<Result>(job: () => Promise<Result>): Promise<Result> {
    if (busy >= MAX_NETWORK_ACTIONS)
      throw new HttpError(429, `${MAX_NETWORK_ACTIONS} network actions are running already`);
    busy++;
    try {
      return await job();
    } finally {
      busy--;
    }
  }
  const tabs = [liveRoutes, networkRoutes, planRoutes, ioTestRoutes];
  return new Map(tabs.flatMap((routesOf) => Object.entries(routesOf({ view, onNetwork, onClose }))));
}
