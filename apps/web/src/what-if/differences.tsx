import type { Term } from "#model/scenario";
import type { Comparison, WhatIfReport } from "#twin/what-if/report";
import type { Estimate } from "#twin/what-if/statistics";
import { NOTHING, verdictOf, type Verdict } from "#twin/what-if/verdict";
import type { ReactNode } from "react";
import { useScene } from "../plant/scene";
import { Badge, Card, type Tone } from "../ui/parts";
import { amount } from "../ui/words";

const TERMS: Record<Term, { title: string; isTime?: true }> = {
  tardiness: { title: "Tardiness, weighted", isTime: true },
  maxTardiness: { title: "Worst tardiness", isTime: true },
  flowTime: { title: "Flow time, weighted", isTime: true },
  makespan: { title: "Makespan", isTime: true },
  deviation: { title: "Deviation from due dates", isTime: true },
  dueDateCost: { title: "Due-date cost" },
  holdingCost: { title: "Holding cost" },
  setupCost: { title: "Setup cost" },
  transportCost: { title: "Transport cost" },
  productionCost: { title: "Production cost" },
  overtimeCost: { title: "Overtime cost" },
  interestLoss: { title: "Interest lost" },
};
const VERDICTS: Record<Verdict, { word: string; tone: Tone }> = {
  unclear: { word: "Unclear", tone: "plain" },
  same: { word: "Same", tone: "plain" },
  better: { word: "Better", tone: "good" },
  worse: { word: "Worse", tone: "bad" },
};

interface Measure extends Comparison {
  title: string;
  show(size: number): string;
  isMoreBetter?: boolean;
}

export function Conclusion({ report: { verdict, conclusion } }: { report: WhatIfReport }): ReactNode {
  return (
    <p className={`notice ${VERDICTS[verdict].tone}`} role="status">
      <strong>{conclusion}</strong>
    </p>
  );
}

export function Differences({ report }: { report: WhatIfReport }): ReactNode {
  const { time } = useScene();
  // A stored report has only the terms that there were in its time.
  const terms = (Object.keys(TERMS) as Term[])
    .filter((term) => term in report.terms)
    .map((term): Measure => ({
      ...report.terms[term],
      title: TERMS[term].title,
      show: (size) => (TERMS[term].isTime ? time.total(size) : amount(size)),
    }));
  const { lateOrders, timeLate, money } = report;
  const plain = (size: number): string => amount(size);
  const measures: Measure[] = [
    ...(lateOrders ? [{ ...lateOrders, title: "Late orders", show: plain }] : []),
    ...(timeLate ? [{ ...timeLate, title: "Time late, in all", show: (size: number) => time.total(size) }] : []),
    ...(money?.baseline.mean || money?.variant.mean ? [{ ...money, title: "Costs", show: plain }] : []),
    {
      ...report.onTimeShare,
      title: "Orders on time",
      show: (share) => `${amount(100 * share, 1)}%`,
      isMoreBetter: true,
    },
    ...terms.filter(({ baseline, variant }) => baseline.mean !== 0 || variant.mean !== 0),
    { ...report.objective, title: "Overall, by the plant's weights", show: plain },
  ];
  return (
    <Card title="Differences" note="Means over the runs. A difference is clear if its 95% interval leaves out zero.">
      <div className="table" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>Measure</th>
              <th className="numeric">Baseline</th>
              <th className="numeric wide">Variant</th>
              <th className="numeric">Difference</th>
              <th className="numeric wide">95% interval</th>
              <th className="minor">
                <span className="unseen">The interval against zero</span>
              </th>
              <th>Verdict</th>
            </tr>
          </thead>
          <tbody>
            {measures.map((measure) => {
              const { title, baseline, variant, difference, show } = measure;
              const signed = (value: number): string =>
                Math.abs(value) < NOTHING ? "0" : (value < 0 ? "−" : "+") + show(Math.abs(value));
              const { word, tone } = VERDICTS[verdictOn(measure)];
              const { low, high } = difference;
              return (
                <tr key={title}>
                  <th scope="row">{title}</th>
                  <td className="numeric">{show(baseline.mean)}</td>
                  <td className="numeric wide">{show(variant.mean)}</td>
                  <td className="numeric">
                    <strong>{signed(difference.mean)}</strong>
                  </td>
                  <td className="numeric muted wide">
                    {low === null || high === null ? "needs 2 runs" : `${signed(low)} to ${signed(high)}`}
                  </td>
                  <td className="minor">
                    <Whisker difference={difference} tone={tone} />
                  </td>
                  <td>
                    <Badge tone={tone}>{word}</Badge>
                  </td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
    </Card>
  );
}

function verdictOn({ difference, isMoreBetter }: Measure): Verdict {
  const verdict = verdictOf(difference);
  return isMoreBetter && verdict === "better" ? "worse" : isMoreBetter && verdict === "worse" ? "better" : verdict;
}

function Whisker({ difference: { low, mean, high }, tone }: { difference: Estimate; tone: Tone }): ReactNode {
  if (low === null || high === null) return null;
  const x = (value: number): number => (58 * value) / Math.max(NOTHING, -low, high);
  return (
    <svg className={`whisker ${tone}`} width={128} height={20} viewBox="-64 -10 128 20" aria-hidden>
      <line className="zero" y1={-10} y2={10} />
      <line x1={x(low)} x2={x(high)} />
      <circle cx={x(mean)} r={4} />
    </svg>
  );
}
