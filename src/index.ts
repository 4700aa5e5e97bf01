/// <reference types="node" preserve="true" />
// The whole public surface. What is exported here stays.
export { ProfinetError } from "./base/support/errors.js";
export { replayCapture } from "./formats/capture/loopback.js";
export { defineDevice, readGsdml } from "./formats/gsdml/described.js";
export { startMonitor } from "./frontends/services/start-monitor.js";
export { startPlant } from "./frontends/services/start-plant.js";
export { analyzeCapture } from "./plant/capture-analysis.js";
export { discoverDevices } from "./plant/discovery.js";
export { withDriveParameters } from "./plant/drive-tool.js";
export { readDiagnosis, readInfo, readTopology } from "./plant/inspection.js";
export { assignStations, readInventory } from "./plant/inventory/tool.js";
export { listIoLinkPorts, readIoLinkParameter, writeIoLinkParameter } from "./plant/iolink-tool.js";
export { findDriveAxes, openDriveAxis, openEncoder } from "./profiles/drive/remote/open.js";
export { virtualDriveGsdml } from "./profiles/drive/vendors.js";
export { imitateDrive } from "./profiles/drive/virtual/drive.js";
export { openIoLinkPort } from "./profiles/iolink/live-port.js";
export { imitateIoLinkSensor } from "./profiles/iolink/soft-master.js";
export { openDcpClient } from "./protocols/dcp/open.js";
export { startController } from "./roles/controller/start.js";
export { RecordError } from "./roles/device/records/access.js";
export { startDevice } from "./roles/device/start.js";
export { simulate } from "./tools/simulator/simulate.js";

export type { SubmoduleAddress } from "./base/model/address.js";
export type { Named, StartupMode } from "./base/model/catalogue.js";
export type { BitAddress } from "./base/model/bits.js";
export type { SlotChoice, SubslotChoice } from "./base/model/configuration.js";
export type { DataItem, DataType, DataTypeNames, Value, ValueOfType } from "./base/model/data-items.js";
export type { Diagnosis, ReportedDiagnosis, Severity } from "./base/model/diagnosis.js";
export type { DifferenceKind } from "./base/model/difference.js";
export type { Identity } from "./base/model/identity.js";
export type { InvalidReason, ProcessData, ProvidedData, ReceivedData } from "./base/model/process-data.js";
export type { DataEvent, SubmoduleInfo } from "./base/model/submodule.js";
export type {
  AllowedParameters,
  ChosenId,
  DataAt,
  DataTypes,
  Described,
  DeviceDescription,
  DeviceTypes,
  KnownChoice,
  KnownChoices,
  Member,
  ModuleIds,
  ModuleTypes,
  ParameterChoices,
  RackOf,
  SlotChoices,
  SlotNumber,
  SlotTypes,
  TypedModuleChoice,
  Undescribed,
  WithSubmodules,
} from "./base/model/typing.js";
export type { CyclicStatistics, NearMiss, Timing } from "./base/platform/engine.js";
export type { Loopback } from "./base/platform/open.js";
export type { IpSettings } from "./base/support/address.js";
export type { Abortable } from "./base/support/async.js";
export type { ErrorCode } from "./base/support/errors.js";
export type { Logger } from "./base/support/logger.js";
export type { Duration } from "./base/support/quantities.js";
export type { AlarmKind } from "./base/wire/blocks/alarms.js";
export type { RecordErrorReason } from "./base/wire/status.js";
export type { IncidentRecording } from "./formats/capture/incident-recorder.js";
export type { ReplayResult } from "./formats/capture/replay.js";
export type {
  Below,
  DataOf,
  DeviceDefinition,
  ItemDefinition,
  KnownKeys,
  ModuleDefinition,
  NamedDefinition,
  ParameterDefinition,
  ParameterType,
  Places,
  SubmoduleDefinition,
  TypesOf,
  ValueOfItem,
  ValuesOf,
} from "./formats/gsdml/definition.js";
export type { DefinedDevice, GsdmlFile } from "./formats/gsdml/described.js";
export type {
  GsdmlListing,
  ListedAccessPoint,
  ListedModule,
  ListedParameter,
  ListedPlaces,
  ListedSubmodule,
} from "./formats/gsdml/listing.js";
export type { MonitorOptions } from "./frontends/services/start-monitor.js";
export type { PlantOptions } from "./frontends/services/start-plant.js";
export type { DiscoveredDevice, DiscoveredPlant, DiscoveryOptions } from "./plant/discovery.js";
export type { DriveToolOptions } from "./plant/drive-tool.js";
export type { AnalyzeOptions, CaptureAnalysis } from "./plant/explain-capture.js";
export type { DeviceInfo, InspectOptions } from "./plant/inspection.js";
export type {
  PortCounters,
  Reading,
  Survey,
  SurveyedDiagnosis,
  SurveyedPort,
  SurveyedStation,
  SurveyingComputer,
  Unknown,
} from "./plant/inventory/api.js";
export type {
  AssignedRow,
  Assignment,
  PlanComparison,
  PlanDifference,
  StationSettings,
} from "./plant/inventory/results.js";
export type { AssignOptions, Inventory, InventoryOptions } from "./plant/inventory/tool.js";
export type { IoLinkMasterOptions, IoLinkParameterOptions, IoLinkPortInfo } from "./plant/iolink-tool.js";
export type {
  Monitor,
  MonitoredData,
  MonitoredDeparture,
  MonitoredDevice,
  MonitorEvents,
  MonitorStatus,
} from "./plant/monitor/api.js";
export type { ToolOptions } from "./plant/tool.js";
export type {
  DriveAxis,
  DriveAxisEvents,
  DriveAxisInfo,
  DriveAxisOptions,
  DriveFault,
  DriveFaults,
  DriveIdentification,
  DriveMove,
  DriveParameter,
  DriveParameterAddress,
  DriveParameterChange,
  DriveParameters,
  DriveStatus,
  DriveWait,
  Encoder,
  EncoderStatus,
  Motor,
  MotorFeedback,
  VirtualAxis,
  VirtualAxisState,
  VirtualDrive,
  VirtualDriveOptions,
} from "./profiles/drive/api.js";
export type { DriveState } from "./profiles/drive/wire/bits.js";
export type { TelegramKind } from "./profiles/drive/wire/telegrams.js";
export type { DriveFormat, DriveValue } from "./profiles/drive/wire/values.js";
export type {
  ImitatedSensor,
  IoLinkParameter,
  IoLinkPort,
  IoLinkPortOptions,
  IoLinkReason,
} from "./profiles/iolink/api.js";
export type { Alarm } from "./protocols/alarm/notification.js";
export type { TimingOption } from "./protocols/cyclic/service.js";
export type { DcpClient, ResetKind, ScanOptions, SetOptions } from "./protocols/dcp/client.js";
export type { Station, StationRole } from "./protocols/dcp/station.js";
export type { Neighbour } from "./protocols/lldp/neighbour.js";
export type { RingStatus } from "./protocols/mrp/node.js";
export type { RingOptions, RingRole } from "./protocols/mrp/settings.js";
export type {
  AutoAdding,
  AutoOptions,
  Controller,
  ControllerOptions,
  ModuleDifference,
  ParameterisedSubmodule,
  RecordAddress,
  RemoteDevice,
  RemoteEvents,
  RemoteOptions,
  RemoteSubmodule,
} from "./roles/controller/api.js";
export type { Maintenance, PluggedSubmodule, PortState } from "./roles/controller/inspector.js";
export type { StationRing } from "./roles/controller/ring-survey.js";
export type { LinkEnd, Topology, TopologyStation } from "./roles/controller/topology.js";
export type {
  Connection,
  Device,
  DeviceEvents,
  DeviceOptions,
  DeviceSubmodule,
  RecordHandler,
  RecordRequest,
} from "./roles/device/api.js";
export type { Analysis, ConnectionReport, Intervals, StreamReport } from "./tools/analysis/analyzer.js";
export type { StartupStep } from "./tools/analysis/connections.js";
export type { ValueSummary } from "./tools/analysis/distribution.js";
export type { DriveEvent, DriveHistory } from "./tools/analysis/drive-history.js";
export type { Finding } from "./tools/analysis/findings.js";
export type { Incident } from "./tools/analysis/incidents.js";
export type { FindingKind, FindingSeverity } from "./tools/analysis/kinds.js";
export type { DeviceLight, Light } from "./tools/analysis/lights.js";
export type { Load, LoadFigures } from "./tools/analysis/load.js";
export type { SeenInvalidReason } from "./tools/analysis/images.js";
export type { LastData, LastValues } from "./tools/analysis/last-values.js";
export type { SeenStation } from "./tools/analysis/stations.js";
export type { ComparedFlow, Comparison, Departure } from "./tools/simulator/compare.js";
export type { IntervalOverlay } from "./tools/simulator/overlay.js";
export type {
  ScenarioDrive,
  ScenarioEvent,
  ScenarioInput,
  ScenarioJitter,
  ScenarioNode,
  ScenarioTraffic,
} from "./tools/simulator/scenario-input.js";
export type { NodeProgram, SimulatedNode } from "./tools/simulator/program-api.js";
export type { FlowProtocol } from "./tools/simulator/protocols.js";
export type { SimulationOptions, SimulationResult } from "./tools/simulator/simulate.js";
