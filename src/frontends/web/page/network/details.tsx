// All about one station, under its row.
import type { FunctionComponent } from "preact";
import type { NetworkView, PortView, Reading } from "../../network-state.js";
import { count, position } from "../dom.js";
import { type EditorProps, MaintenanceTexts, NameAndAddress, Reset } from "./editors.js";
import { errorsOf, ringWords, shortPort, toneOf } from "./words.js";

const hex = (value: number): string => `0x${value.toString(16).padStart(4, "0")}`;

const Unread: FunctionComponent<{ of: Reading<unknown> | undefined }> = ({ of }) =>
  of?.value ? null : <p class="quiet">{of?.unknown?.detail ?? "Not read yet."}</p>;

function neighboursOf(id: string | undefined, port: string, network: NetworkView | undefined): string {
  const others = (network?.links ?? []).flatMap(({ from, to }) =>
    [to, from].filter((_, at) => [from, to][at]!.station === id && [from, to][at]!.port === port),
  );
  const words = others.map(
    (end) => `${end.station === network?.computer.id ? "this computer" : end.station} ${shortPort(end.port)}`,
  );
  return words.join(", ");
}

const PortRow: FunctionComponent<{ port: PortView; neighbours: string }> = ({ port, neighbours }) => {
  const { value, unknown } = port.counters;
  return (
    <tr>
      <th>{shortPort(port.name)}</th>
      <td>
        {port.speed ?? (port.up ? "up" : <span class="quiet">no link</span>)}
        {port.blocked && <span class="badge warn">blocked</span>}
        <small>{neighbours}</small>
      </td>
      {value ? (
        <>
          <td class={errorsOf(port) > 0 ? "faulty" : undefined}>
            {count(value.inErrors)} / {count(value.outErrors)}
          </td>
          <td>
            {count(value.inDiscards)} / {count(value.outDiscards)}
          </td>
        </>
      ) : (
        <td colSpan={2} class="quiet" title={unknown?.detail}>
          {unknown?.reason}
        </td>
      )}
    </tr>
  );
};

export const Details: FunctionComponent<EditorProps & { network: NetworkView | undefined }> = ({
  network,
  ...editor
}) => {
  const { id, vendorId, deviceId, roles, identity, diagnoses, ports, ring } = editor.row;
  const facts = [
    `Vendor ${hex(vendorId)}, device ${hex(deviceId)}`,
    roles.length > 0 && `IO ${roles.join(" and ")}`,
    identity?.value && `hardware ${identity.value.hardwareRevision}`,
    ring && `${ringWords(ring)} (${ring.domain})`,
  ];
  return (
    <div class="sheets">
      <section>
        <h3>Name and address</h3>
        <NameAndAddress {...editor} />
        <h3>Reset</h3>
        <Reset {...editor} />
      </section>
      <section>
        <h3>Identification (I&M)</h3>
        <Unread of={identity} />
        {identity?.value && <MaintenanceTexts {...editor} />}
        <p class="quiet">{facts.filter(Boolean).join(" · ")}</p>
      </section>
      <section>
        <h3>Diagnosis</h3>
        <Unread of={diagnoses} />
        {diagnoses?.value?.length === 0 && <p class="quiet">None.</p>}
        {diagnoses?.value?.map((one, at) => (
          <p key={at} class={`diagnosis ${toneOf(one.severity)}`}>
            <strong>
              {position(one)}
              {one.channel !== undefined && `, channel ${one.channel}`}
            </strong>
            {one.text}
          </p>
        ))}
        <h3>Ports</h3>
        <Unread of={ports} />
        {ports?.value && (
          <table class="ports">
            <thead>
              <tr>
                <th />
                <th>Link</th>
                <th>Errors in / out</th>
                <th>Discards</th>
              </tr>
            </thead>
            <tbody>
              {ports.value.map((port) => (
                <PortRow key={port.name} port={port} neighbours={neighboursOf(id, port.name, network)} />
              ))}
            </tbody>
          </table>
        )}
      </section>
    </div>
  );
};
