// From a list of jobs to a printed plan, in five statements.
//
// From the project's root, with `mixshop serve` running:
//
//     npm install --prefix examples/node
//     node examples/node/client.mjs

import { fileURLToPath } from "node:url";
import { credentials, loadPackageDefinition } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const jobs = [
  ["Shaft", "Steel", 70, 12, 45],
  ["Flange", "Steel", 60, 8, 30],
  ["Bushing", "Brass", 60, 6, 20],
].map(([name, family, due, sawing, turning]) => ({
  name,
  kind: "JOB_KIND_FLOW",
  family,
  due,
  operations: [
    { machine: "Saw", duration: sawing },
    { machine: "Lathe", duration: turning },
  ],
}));
const instance = {
  jobs,
  unit: "min",
  objective: "OBJECTIVE_TOTAL_TARDINESS",
  // There are two lathes, and the saw takes 5 minutes to get ready for another metal.
  groups: [{ name: "Lathe", count: 2 }],
  setups: [{ machine: "Saw", duration: 5 }],
};
const { SchedulerService } = loadPackageDefinition(
  loadSync("mixshop/v1/scheduler.proto", {
    includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
    defaults: true,
    // No time reaches 2^53, so each is exact as a number.
    longs: Number,
  }),
).mixshop.v1;
const daemon = new SchedulerService(
  process.env.MIXSHOP_SERVER ?? "127.0.0.1:50051",
  credentials.createInsecure(),
);
console.table(
  await daemon
    .solve({ instance, includeTimetable: true })
    .flatMap((response) => response.operations)
    .toArray(),
  ["job", "machine", "startText", "endText"],
);
