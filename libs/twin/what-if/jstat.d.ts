declare module "jstat" {
  const jStat: {
    normal: Record<"pdf" | "cdf" | "inv", (value: number, mean: number, deviation: number) => number>;
    studentt: { inv(probability: number, degreesOfFreedom: number): number };
  };
  export default jStat;
}
