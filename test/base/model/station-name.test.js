import fc from "fast-check";
import { expect, test } from "vitest";
import { legalStationName, stationNameFault } from "../../../src/base/model/station-name.js";

test.each(["", "a", "pump-1.hall-2", "1.2.3", "port-1", "a.port-001", "xn--bcher-kva", `${"a".repeat(63)}.b`])(
  "%j is legal",
  (name) => {
    expect(stationNameFault(name)).toBeUndefined();
  },
);

test.each([
  ["PLC_1", /capital/, "plc-1"],
  ["förder band", /not "ö"/, "forder-band"],
  ["-pump", /hyphen/, "pump"],
  ["a..b.", /dot/, "a.b"],
  ["a".repeat(64), /at most 63/, "a".repeat(63)],
  ["10.0.0.1", /IP address/, "device-10-0-0-1"],
  ["port-001-00002.x", /port name/, "device-port-001-00002.x"],
  ["a.".repeat(121), /at most 240/, `${"a.".repeat(116)}a`],
])("%j breaks a rule", (name, rule, suggestion) => {
  expect([stationNameFault(name), legalStationName(name)]).toEqual([expect.stringMatching(rule), suggestion]);
});

test("the suggestion is always legal", () => {
  const pieces = fc.array(
    fc.oneof(fc.constantFrom(".", "-", "port-001", "1", "a".repeat(62), "_"), fc.string({ unit: "grapheme" })),
    { maxLength: 12 },
  );
  fc.assert(
    fc.property(pieces, (parts) => stationNameFault(legalStationName(parts.join(""))) === undefined),
    { seed: 1, numRuns: 2000 },
  );
});
