import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { createContext } from "../../../src/base/platform/context.js";
import { checked } from "../../../src/base/support/validation.js";
import { Cabling } from "../../../src/frontends/cli/demo/cabling.js";
import { graphOf } from "../../../src/frontends/web/page/network/graph.js";
import { extentOf, layOut, WIDTH } from "../../../src/frontends/web/page/network/layout.js";
import { survey } from "../../../src/plant/inventory/survey.js";
import { SoftController } from "../../../src/roles/controller/controller.js";
import { controllerSettings } from "../../../src/roles/controller/options.js";
import { LONG } from "../../support/needs.js";
import { newWorld } from "../../support/world.js";
import { PLANTS, surveyOf } from "./plants.js";

const pairsOf = (all) => all.flatMap((one, at) => all.slice(at + 1).map((other) => [one, other]));
const areaOf = ({ x, y, height }) => ({ x: [x, x + WIDTH], y: [y, y + height] });
const overlap = (one, other, slack) =>
  ["x", "y"].every(
    (axis) =>
      Math.max(...one[axis]) > Math.min(...other[axis]) + slack &&
      Math.max(...other[axis]) > Math.min(...one[axis]) + slack,
  );

/** All that would make the picture say something that is not so. */
function liesIn(survey) {
  const { boxes, wires } = layOut(graphOf(survey));
  const areas = new Map(boxes.map((box) => [box.id, areaOf(box)]));
  const named = (ends) =>
    ends
      .map((end) => `${end.thing ?? end.station} ${end.port}`)
      .sort()
      .join();
  expect(boxes.map(({ id }) => id).sort()).toEqual([survey.computer, ...survey.stations].map(({ id }) => id).sort());
  expect(wires.map(({ cable }) => named(cable)).sort()).toEqual(
    survey.links.map(({ from, to }) => named([from, to])).sort(),
  );
  const pieces = wires.flatMap(({ cable, points }) =>
    points.slice(1).map(({ x, y }, at) => ({ cable, x: [points[at].x, x], y: [points[at].y, y] })),
  );
  const plugs = wires.flatMap(({ cable, points }) =>
    [points[0], points.at(-1)].map(({ x, y }, at) => ({ ...cable[at], x: [x], y: [y] })),
  );
  const level = pieces.filter(({ y }) => y[0] === y[1]);
  const found = {
    "outside the picture": pieces.filter(({ x, y }) => !(Math.min(...x, ...y) >= -0.01)),
    "boxes overlap": pairsOf([...areas.values()]).filter(([one, other]) => overlap(one, other, -1)),
    "a cable misses its box": plugs.filter((plug) => !overlap(plug, areas.get(plug.thing), -0.01)),
    "a cable passes through a box": pieces.filter((piece) =>
      [...areas.values()].some((area) => overlap(piece, area, 0.01)),
    ),
    "cables share a plug": pairsOf(plugs).filter(([one, other]) => overlap(one, other, -10)),
    "cables run together": pairsOf(level).filter(
      ([one, other]) => one.cable !== other.cable && overlap(one, other, -4),
    ),
  };
  return Object.keys(found).filter((lie) => found[lie].length > 0);
}

test.each(Object.keys(PLANTS))("a hundred stations as a %s are drawn truly, and lines are folded", (name) => {
  expect(liesIn(PLANTS[name])).toEqual([]);
  expect(extentOf(layOut(graphOf(PLANTS[name]))).width).toBeLessThan(name === "mixed" ? 3200 : 1800);
});

test("so is any cabling, with islands, double cables and a cable from a station to itself", () => {
  const cabling = fc.integer({ min: 1, max: 24 }).chain((count) => {
    const station = fc.nat(count - 1);
    const parents = fc.array(fc.oneof(fc.constant(0), fc.constant(0), station), {
      minLength: count - 1,
      maxLength: count - 1,
    });
    return fc.tuple(fc.constant(count), parents, fc.array(fc.tuple(station, station), { maxLength: 4 }));
  });
  const property = fc.property(cabling, ([count, steps, more]) => {
    const tree = steps.flatMap((back, at) => (back > at ? [] : [[at - back, at + 1]]));
    expect(liesIn(surveyOf(count, [...tree, ...more]))).toEqual([]);
  });
  fc.assert(property, { numRuns: LONG ? 1000 : 15, seed: 1 });
}, 300_000);

test("what nobody has seen is drawn as unknown, and a blocked port as blocked", () => {
  const survey = surveyOf(5, [
    [0, 1],
    [2, 3],
    [3, 4],
  ]);
  const [first, second] = survey.links;
  survey.links = [
    first,
    { from: second.from, to: { ...first.to, blocked: true } },
    { from: second.to, to: { station: "pc", port: "1" } },
  ];
  const { things, cables } = graphOf(survey);
  const kindOf = (id) => things.find((thing) => thing.id === id).kind;
  expect(cables.map(([near, far]) => [near.thing, kindOf(far.thing), near.blocked]).sort()).toEqual(
    [
      ["s-1", "hidden-switch", true],
      ["s-0", "hidden-switch", false],
      ["s-2", "hidden-switch", false],
      ["s-3", "stranger", false],
      ["s-3", "silent", false],
      ["s-4", "silent", false],
    ].sort(),
  );
});

test("a controller that manages a ring is drawn once, as this computer, with its blocked port", async () => {
  const world = newWorld({ record: false });
  const cabling = new Cabling(world.wire);
  const [host, ...others] = [0, 1, 2].map(() => cabling.station(2, true));
  [host, ...others].forEach((one, at, all) => cabling.join(one, 2, all[(at + 1) % 3], 1));
  const ring = (role) => ({ role, recovery: "500ms" });
  for (const [at, host] of others.entries())
    await world.device({ host, name: `dev-${at}`, ip: `10.0.0.${at + 2}/24`, mrp: ring("client") });
  const controller = await world.run(
    SoftController.start(
      createContext(host),
      checked(controllerSettings, { name: "plc", ip: "10.0.0.1/24", mrp: ring("manager") }),
    ),
  );
  onTestFinished(() => world.run(controller.close()));
  await world.advance(1000);
  const found = await world.run(survey(controller.context, { community: false }));
  const { things, cables } = graphOf(found);
  expect([things.map(({ kind }) => kind), cables.length, found.gaps]).toEqual([
    ["computer", "station", "station"],
    3,
    [],
  ]);
  expect(cables.flat().flatMap(({ thing, blocked }) => (blocked ? thing : []))).toEqual([found.computer.id]);
});
