import type { TabView } from "../tabs.js";

export const Tab: TabView = () => <p class="card quiet">Not available yet.</p>;
