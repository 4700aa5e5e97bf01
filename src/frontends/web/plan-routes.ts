// The routes of the Plan tab.
import type { Routes, RouteTools } from "./routes.js";

export const planRoutes: (tools: RouteTools) => Routes = () => ({});
