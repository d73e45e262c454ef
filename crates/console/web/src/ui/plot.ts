// The planned and the measured margin over the last 20 seconds.
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { PALETTE } from "../palette.ts";
import type { Frame, Model } from "../protocol.ts";

/** In seconds. */
const [SPAN, STEP] = [20, 0.1];

export class MarginPlot {
  private readonly chart: uPlot;
  private samples: [time: number, planned: number | null, measured: number | null][] = [];
  private run = -1;

  constructor(
    holder: HTMLElement,
    private readonly model: Model,
  ) {
    const axis = { stroke: PALETTE.muted, font: "10px Inter, system-ui, sans-serif", ticks: { show: false }, gap: 4 };
    const size = (): { width: number; height: number } => ({ width: holder.clientWidth, height: holder.clientHeight });
    const options: uPlot.Options = {
      ...size(),
      padding: [6, 10, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: [-SPAN, 0] }, y: { range: (_, low, high) => [Math.min(0, low), Math.max(10, 1.1 * high)] } },
      axes: [
        { ...axis, size: 18, grid: { show: false }, splits: [-15, -10, -5, 0], values: (_, splits) => splits.map((time) => (time ? `−${-time} s` : "now")) },
        { ...axis, size: 22, space: 22, incrs: [5, 10, 20, 50, 100, 500], grid: { stroke: PALETTE.line, width: 1 } },
      ],
      series: [
        {},
        { stroke: PALETTE.region, fill: `${PALETTE.region}22`, width: 2, points: { show: false } },
        { stroke: PALETTE.target, width: 1, points: { show: false } },
        { stroke: PALETTE.danger, dash: [4, 4], width: 1, points: { show: false } },
      ],
    };
    this.chart = new uPlot(options, [[], [], [], []], holder);
    new ResizeObserver(() => this.chart.setSize(size())).observe(holder);
  }

  add({ run, ticks, planned_margin, measured_margin, min_margin }: Frame): void {
    const now = ticks * this.model.period;
    if (run !== this.run) [this.run, this.samples] = [run, []];
    if (Math.abs(now - (this.samples.at(-1)?.[0] ?? Infinity)) < STEP) return;
    this.samples = [...this.samples.filter(([time]) => time > now - SPAN && time < now), [now, planned_margin && 100 * planned_margin, measured_margin && 100 * measured_margin]];
    const times = [-SPAN - 1, ...this.samples.map(([time]) => time - now)];
    const line = (column: 1 | 2): (number | null)[] => [null, ...this.samples.map((sample) => sample[column])];
    this.chart.setData([times, line(1), line(2), times.map(() => 100 * min_margin)]);
  }
}
