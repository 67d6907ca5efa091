// Reads one dictionary in a process of its own, and prints the time and the memory that this took.
import { GCProfiler } from "node:v8";
import { LocalResource } from "../../provider/pulumi/local-resource";
import { millisecondsOf } from "../sampling";

async function main(count: number): Promise<void> {
  const names = Array.from({ length: count }, (_, index) => `/bench/p${index}`);
  const dictionary = (region?: string) => new LocalResource({ type: "SsmParseDict" }, { region });
  // This loads the modules, and spends another region's quota.
  await dictionary("us-east-1").up({ names: names.slice(0, 1), onMissing: "skip" });

  gc!();
  const idle = process.memoryUsage().heapUsed;
  const profiler = new GCProfiler();
  profiler.start();
  const time = await millisecondsOf(() => dictionary(process.env.AWS_REGION).up({ names }));
  const peaks = profiler.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize);
  console.log(JSON.stringify({ time, memory: Math.max(...peaks, process.memoryUsage().heapUsed) - idle }));
}

void main(Number(process.argv[2]));
