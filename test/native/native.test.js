import { describe, expect, test } from "vitest";
import { tempFolder } from "../support/files.js";
import { Program } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { vethPair } from "../support/veth.js";

const ENGINE = "delay engine inbox packet_socket receiver relation roster send_queue sender thread worker"
  .split(" ")
  .map((name) => `native/${name}.cc`);

async function compile(compiler, ...flags) {
  const binary = `${tempFolder()}/engine_test`;
  const { status, stderr } = await new Program([
    compiler,
    "-std=c++17",
    "-O1",
    "-g",
    "-Wall",
    "-Wextra",
    "-Wno-psabi",
    "-pthread",
    ...flags,
    "-o",
    binary,
    // As one file, the headers are compiled once.
    ...ENGINE.flatMap((source) => ["-include", source]),
    "test/native/engine_test.cc",
  ]).ended;
  expect([stderr, status]).toEqual(["", 0]);
  return binary;
}

needing("namespaces")("the addon", () => {
  test.each(["address,undefined", "thread"])(
    "its engine passes under -fsanitize=%s",
    { timeout: 180_000 },
    async (sanitizers) => {
      const binary = await compile("g++", `-fsanitize=${sanitizers}`, "-fno-sanitize-recover=all");
      // Sanitizers need the address space where they expect it.
      expect(await new Program(["setarch", "-R", binary, ...vethPair()]).ended).toMatchObject({
        status: 0,
        stdout: "all passed\n",
        stderr: "",
      });
    },
  );

  test("closing, garbage collection and worker exit in any order never crash it", { timeout: 120_000 }, async () => {
    const { status, signal, stdout, stderr } = await new Program([
      process.execPath,
      "--expose-gc",
      "test/native/lifetimes.js",
      ...vethPair(),
    ]).ended;
    expect({ status, signal, stdout, stderr }).toEqual({ status: 0, signal: null, stdout: "survived\n", stderr: "" });
  });
});

describe.each([
  ["aarch64-linux-gnu", "qemu-aarch64"],
  ["arm-linux-gnueabihf", "qemu-arm"],
])("%s", (target, emulator) => {
  needing(
    "namespaces",
    `g++-${target}`,
    "qemu-user",
  )("under qemu", () => {
    test("the engine's tests pass", { timeout: 180_000 }, async () => {
      const binary = await compile(`${target}-g++`);
      expect(await new Program([emulator, "-L", `/usr/${target}`, binary, ...vethPair()]).ended).toMatchObject({
        status: 0,
        stdout: "all passed\n",
        stderr: "",
      });
    });
  });
});
