// What the Network tab reads of a scan and a survey. The page imports these types, so nothing is imported here.

export interface Reading<T> {
  value?: T;
  unknown?: { cause: string; reason: string; detail: string };
}

export interface PortView {
  name: string;
  up: boolean;
  blocked?: true;
  speed: string | undefined;
  counters: Reading<{ inErrors: number; outErrors: number; inDiscards: number; outDiscards: number }>;
}

export interface MaintenanceView {
  function?: string;
  location?: string;
  installationDate?: string;
  descriptor?: string;
}

export interface ScannedStation {
  mac: string;
  name: string;
  ip: string;
  netmask: string;
  gateway: string;
  vendorId: number;
  deviceId: number;
  stationType: string;
  roles: string[];
  problems: string[];
}

export interface StationView extends ScannedStation {
  id: string;
  identity: Reading<
    { orderId: string; serialNumber: string; softwareRevision: string; hardwareRevision: number } & MaintenanceView
  >;
  diagnoses: Reading<{ slot: number; subslot: number; channel: number | undefined; severity: string; text: string }[]>;
  ports: Reading<PortView[]>;
  ring?: { role: string; domain: string; state?: string };
}

export interface LinkEndView {
  station: string;
  port: string;
  blocked?: true;
}

export interface NetworkView {
  computer: { id: string; interface: string; addresses: string[]; ports: PortView[] };
  stations: StationView[];
  links: { from: LinkEndView; to: LinkEndView }[];
  gaps: string[];
}
