// The routes of the IO test tab.
import type { Routes, RouteTools } from "./routes.js";

export const ioTestRoutes: (tools: RouteTools) => Routes = () => ({});
